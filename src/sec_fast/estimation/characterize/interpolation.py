"""The way of Yossen et al. (2012): an EMG for each standard, and quadratics through those."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from sec_fast.errors import EstimationError
from sec_fast.estimation.characterize.global_fit import interpolate_global
from sec_fast.estimation.characterize.ideals import Assumption
from sec_fast.estimation.characterize.states import (
    CUT_LEVEL,
    Fitted,
    Injection,
    StandardState,
    flag_poor_fits,
    require_broadening,
)
from sec_fast.estimation.single import peak_fit
from sec_fast.estimation.single.peak_fit import Component, PeakSolution
from sec_fast.estimation.single.true_peak import RELIABLE_CHAIN_LENGTH, TruePeak
from sec_fast.model.broadening import Broadening
from sec_fast.model.calibration import Calibration
from sec_fast.model.checks import Limits
from sec_fast.model.standard import CALIBRATION_ONLY, LEFT_OUT, USED
from sec_fast.survey.narrow_peaks import Candidate
from sec_fast.survey.stretch import Stretch

_POLYMER_SKEW = 0.8  # the most that a narrow distribution's skew may differ from that assumed


@dataclass(frozen=True)
class _Cluster:
    """Overlapping standards, the small stray peaks among them, and the points they cover."""

    members: list[tuple[StandardState, Candidate]]
    strays: list[Candidate]
    stretch: Stretch

    def solve(self, components: list[Component]) -> PeakSolution:
        anything = TruePeak(-1.0, 0.0)
        strays = [
            peak_fit.unknown_broadening(anything, p.apex, (p.front, p.back)) for p in self.strays
        ]
        return peak_fit.solve(self.stretch, components + strays)


def interpolate(
    entries: Sequence[StandardState],
    injections: Sequence[Injection],
    calibration: Calibration,
    assumed: Assumption,
) -> tuple[Broadening, Assumption]:
    """The broadening, and the assumption that held: peaks may belie their certificates."""
    for injection in injections:
        for cluster in _clusters(injection):
            _measure(cluster, calibration, assumed)
    if any(e.code == "too-narrow" and assumed.dispersity(e.standard) for e in entries):
        return interpolate(entries, injections, calibration, replace(assumed, certified=False))
    flag_poor_fits(entries)
    require_broadening(entries)
    points = []
    for entry in entries:
        if entry.status == USED and entry.local:
            mass = entry.standard.mw or entry.standard.mp
            entry.local = replace(entry.local, elution=float(calibration.elution(mass)))
            points.append(entry.local)
    return interpolate_global(points, unit=calibration.unit), assumed


def _measure(cluster: _Cluster, calibration: Calibration, assumed: Assumption) -> None:
    """Give each standard the sigma and tau that its peak shows, or the reason why it shows none."""
    peaks = [_true_peak(entry, calibration, assumed) for entry, _ in cluster.members]
    components = [
        peak_fit.unknown_broadening(true, peak.apex, (peak.front, peak.back))
        for true, (_, peak) in zip(peaks, cluster.members, strict=True)
    ]
    try:
        solution = cluster.solve(components)
    except EstimationError as error:
        for entry, _ in cluster.members:
            entry.demote(CALIBRATION_ONLY, "too-few-points", str(error))
        return
    for index, (entry, _) in enumerate(cluster.members):
        curve, stretch = solution.peaks[index], cluster.stretch
        entry.status, entry.code, entry.reason = USED, "", ""
        entry.fitted = Fitted(stretch.elution, stretch.signal, solution.model, curve)
        entry.residual, entry.misfit = solution.misfit(index)
        entry.local = solution.broadening(index)
        if max(curve[0], curve[-1]) > CUT_LEVEL * curve.max():
            entry.set_aside_as_cut()
        elif peak_fit.vanished(components[index], solution.parameters[index]):
            entry.set_aside_as_too_narrow()
        elif solution.covariances[index, 1, 1] > 0.3**2 or curve.max() <= 0:
            entry.set_aside_as_uncertain()
        else:
            _doubt_short_chains(entry, peaks[index])


def _true_peak(entry: StandardState, calibration: Calibration, assumed: Assumption) -> TruePeak:
    peak = TruePeak.uniform(calibration, entry.elution)
    if dispersity := assumed.dispersity(entry.standard):
        return peak.as_log_normal(dispersity)
    length = assumed.chain_length(entry.standard)
    return peak.as_poisson(length) if 3 <= length <= 1e8 else peak


def _doubt_short_chains(entry: StandardState, true: TruePeak) -> None:
    """Short chains make much of the width themselves, and seldom exactly as Poisson says."""
    if (local := entry.local) is None or (true.poisson or math.inf) >= RELIABLE_CHAIN_LENGTH:
        return
    doubt = math.hypot(local.sigma, local.tau, 0.7 * true.deviation) - math.hypot(
        local.sigma, local.tau
    )
    # Third moments add, and the EMG's is 2 tau³.
    size = abs(local.tau)
    skewed = max(doubt, size - math.cbrt(size**3 - _POLYMER_SKEW / 2 * true.deviation**3))
    errors = math.hypot(local.sigma_error, doubt), math.hypot(local.tau_error, skewed)
    entry.local = replace(local, sigma_error=errors[0], tau_error=errors[1], correlation=0.0)
    entry.reason = f"only {true.poisson:.0f} repeat units, so it carries less weight"


def _clusters(injection: Injection) -> Iterator[_Cluster]:
    run = injection.run
    members = [(e, e.peak) for e in injection.entries if e.peak and e.status != LEFT_OUT]
    if not members:
        return
    own = [peak for _, peak in members]
    unused = [e.peak for e in injection.entries if e.peak and e.status == LEFT_OUT]
    foreign = [p for p in run.up if p not in own + unused and not p.shoulder] + unused
    # Dimers and the like are modelled. Solvent peaks have no simple shape and are cut off.
    smallest = min(peak.height for peak in own)
    strays = [
        p for p in foreign if p in unused or p.apex < own[-1].apex or p.height < 0.2 * smallest
    ]
    barriers = [p for p in foreign if p not in strays] + list(run.down)
    groups: list[tuple[list[tuple[StandardState, Candidate]], Limits]] = []
    for entry, peak in members:
        entry.window = run.window(peak, [p for p in own + foreign if p is not peak] + barriers)
        low, high = run.window(peak, barriers)
        group = [(entry, peak)]
        while groups and low < groups[-1][1][1]:
            earlier, (start, stop) = groups.pop()
            group, low, high = earlier + group, min(start, low), max(stop, high)
        groups.append((group, (low, high)))
    for group, (low, high) in groups:
        floor = 0.01 * min(peak.height for _, peak in group)
        near = [p for p in strays if low - p.back < p.apex < high + p.front and p.height > floor]
        near = sorted(near, key=lambda p: -p.height)[: len(group) + 2]
        for stray in near:  # a stray is fitted well only if it is seen whole
            start, stop = run.window(stray, barriers)
            low = min(low, max(start, stray.apex - 3 * stray.front))
            high = max(high, min(stop, stray.apex + 3 * stray.back))
        width = min(peak.width for _, peak in group)
        yield _Cluster(group, near, Stretch.cut(run.elution, run.signal, (low, high), width))
