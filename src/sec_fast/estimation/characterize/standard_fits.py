"""Fitting the peaks of one run of standards; those that overlap are fitted together."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from sec_fast.errors import EstimationError
from sec_fast.estimation.characterize.global_fit import tau_doubt
from sec_fast.estimation.characterize.placement import (
    CALIBRATION_ONLY,
    LEFT_OUT,
    USED,
    WIDE,
    Injection,
    StandardState,
)
from sec_fast.estimation.local_broadening import LocalBroadening
from sec_fast.estimation.single import peak_fit
from sec_fast.estimation.single.estimate import POOR_FIT
from sec_fast.estimation.single.peak_fit import Component, PeakSolution
from sec_fast.estimation.single.true_peak import RELIABLE_CHAIN_LENGTH, TruePeak
from sec_fast.model.broadening import Broadening
from sec_fast.model.checks import Limits
from sec_fast.model.emg import emg_mode
from sec_fast.survey.narrow_peaks import Candidate
from sec_fast.survey.stretch import Stretch

Assumption = Callable[[StandardState], TruePeak]
_CUT_LEVEL = 0.6  # of the height; a peak cut off above it shows too little of its tail
_DISTORTED, _LOST = 0.02, 0.1  # errors of ln M: a misshapen peak's least, and a hidden one's most
_NO_PEAK = "it has no peak of its own among its neighbours; run them apart"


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


def measure(injection: Injection, assumed: Assumption, so_far: Broadening | None) -> None:
    """Give each standard the sigma and tau that its peak shows, or the reason why it shows none.

    The broadening found `so_far` tells how much it changes across each peak. Standards already
    found wide keep their figures and get a free shape, lest their misfit blur their neighbours.
    """
    for cluster in _clusters(injection):
        peaks = [assumed(entry) for entry, _ in cluster.members]
        components = [
            _polymer(entry, peak, true, so_far)
            if so_far is not None and entry.status == WIDE
            else peak_fit.unknown_broadening(true, peak.apex, (peak.front, peak.back))
            for true, (entry, peak) in zip(peaks, cluster.members, strict=True)
        ]
        try:
            solution = cluster.solve(components)
        except EstimationError as error:
            for entry, _ in cluster.members:
                entry.demote(CALIBRATION_ONLY, "too-few-points", str(error))
            continue
        for index, (entry, _) in enumerate(cluster.members):
            wide = entry.status == WIDE
            entry.status, entry.code, entry.reason = USED, "", ""
            if wide:
                continue
            entry.solution = solution
            entry.residual, entry.misfit = solution.misfit(index)
            entry.local = solution.broadening(index)
            if so_far is not None:
                entry.local = _without_trend(entry.local, so_far, peaks[index])
            curve = solution.peaks[index]
            if max(curve[0], curve[-1]) > _CUT_LEVEL * curve.max():
                reason = "a solvent peak or the end of the run cuts it off near its top"
                entry.demote(CALIBRATION_ONLY, "peak-cut", reason)
            elif peak_fit.vanished(components[index], solution.parameters[index]):
                reason = "it is narrower than its assumed distribution; check the repeat unit or Đ"
                entry.demote(CALIBRATION_ONLY, "too-narrow", reason)
            elif solution.covariances[index, 1, 1] > 0.3**2 or curve.max() <= 0:
                reason = "noise, overlap or its own width leave the broadening undetermined"
                entry.demote(CALIBRATION_ONLY, "uncertain-broadening", reason)
            else:
                _doubt_short_chains(entry, peaks[index])


def flag_poor_fits(entries: list[StandardState]) -> None:
    """No real peak is quite an EMG, so a standard is judged against the others of its set."""
    misfits = [entry.misfit for entry in entries if entry.status == USED]
    usual = float(np.median(misfits)) if misfits else 0.0
    for entry in entries:
        if entry.status == USED and entry.misfit > max(POOR_FIT, min(2.5 * usual, 4 * POOR_FIT)):
            reason = (
                f"the model misses its shape by {entry.misfit:.1%} of the height (usually "
                f"{usual:.1%}), as happens near the exclusion limit, on overload or with a "
                "second peak"
            )
            entry.demote(CALIBRATION_ONLY, "poor-fit", reason)


def locate(injection: Injection, assumed: Assumption, broadening: Broadening) -> None:
    """Move each standard to where its peak lies once the global broadening is taken out."""
    for cluster in _clusters(injection):
        components = [
            _polymer(entry, peak, assumed(entry), broadening) for entry, peak in cluster.members
        ]
        for (entry, _), component in zip(cluster.members, components, strict=True):
            entry.elution = component.start[0]
        try:
            solution = cluster.solve(components)
        except EstimationError:
            continue
        for index, (entry, _) in enumerate(cluster.members):
            true, (position, log_spread, _) = assumed(entry), solution.parameters[index]
            # Mp is read at the chromatogram's top, which a curved calibration moves off the peak
            # of dw/dlog M.
            entry.elution = float(position - true.curvature * math.exp(2 * log_spread))
            entry.error = math.sqrt(abs(solution.covariances[index, 0, 0])) / abs(true.slope)
            if entry.inferred and (entry.error > _LOST or not _stands_out(solution, index)):
                entry.demote(LEFT_OUT, "standard-left-out", _NO_PEAK)
            elif entry.code in ("poor-fit", "peak-cut"):
                entry.error = max(entry.error, _DISTORTED)


def _polymer(
    entry: StandardState, peak: Candidate, true: TruePeak, broadening: Broadening
) -> Component:
    """The standard as a polymer of unknown width and skew, seen through a known broadening."""
    if entry.status != CALIBRATION_ONLY and (own := entry.local):
        # Its own fit is a better start than an apex that neighbours have moved.
        at, width = own.elution, 2.355 * math.hypot(own.sigma, 0.7 * own.tau, true.deviation)
    else:
        shift = emg_mode(broadening.sigma(peak.apex), broadening.tau(peak.apex))
        at, width = peak.apex - float(shift), peak.width
    kernel = float(broadening.sigma(at)), float(broadening.tau(at)), _trend(broadening, at)
    return peak_fit.unknown_polymer(true, at, kernel, width, rigid=entry.code == "peak-cut")


def _stands_out(solution: PeakSolution, index: int) -> bool:
    """Whether the fit found a sizeable peak where only the calibration put one."""
    areas = solution.peaks.sum(axis=1)
    return bool(areas[index] > 0.1 * areas.max())


def _without_trend(local: LocalBroadening, kernel: Broadening, true: TruePeak) -> LocalBroadening:
    """The broadening at the peak's own elution, from its average over the true peak."""
    sigma, tau = peak_fit.with_trend(local.sigma, local.tau, -_trend(kernel, local.elution), true)
    return replace(local, sigma=sigma, tau=tau)


def _trend(kernel: Broadening, elution: float) -> float:
    """The slope of the kernel's variance, seen from within its limits."""
    low, high = kernel.limits or (elution - 1, elution + 1)
    step = 1e-3 * (high - low)
    places = min(max(elution, low + step), high - step) + step * np.array([-1, 1])
    return float(np.diff(kernel.sigma(places) ** 2 + kernel.tau(places) ** 2)[0] / (2 * step))


def _doubt_short_chains(entry: StandardState, true: TruePeak) -> None:
    """Short chains make much of the width themselves, and seldom exactly as Poisson says."""
    if (local := entry.local) is None or (true.poisson or math.inf) >= RELIABLE_CHAIN_LENGTH:
        return
    doubt = math.hypot(local.sigma, local.tau, 0.7 * true.deviation) - math.hypot(
        local.sigma, local.tau
    )
    skewed = max(doubt, float(tau_doubt(local.tau, true.deviation**2)))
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
