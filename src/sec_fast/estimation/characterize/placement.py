"""Where each standard of a set elutes, and the calibration through those places."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from sec_fast.errors import EstimationError, InputError, Notice
from sec_fast.estimation.characterize.matching import Assignment, match
from sec_fast.estimation.local_broadening import LocalBroadening
from sec_fast.estimation.single.peak_fit import PeakSolution
from sec_fast.model.calibration import Calibration
from sec_fast.model.checks import Array, Limits
from sec_fast.model.chromatogram import Chromatogram
from sec_fast.model.standard import Standard, cocktails, label
from sec_fast.survey.narrow_peaks import Candidate, NarrowPeaks, find_narrow_peaks

USED, WIDE, CALIBRATION_ONLY, LEFT_OUT = "used", "wide", "calibration only", "left out"
_OUTLIER_LOG_M, _OUTLIER_SCORE = 0.1, 7.0
_PARTABLE = 0.25  # two standards' distance, over the half-height width of the peak they share
_SCATTERS = np.geomspace(0.002, 0.2, 21)  # of ln M: how far listed masses may lie off the curve


@dataclass
class StandardState:
    """What is known so far about one standard."""

    standard: Standard
    status: str = USED
    code: str = ""  # of the warning, for a standard that cannot be fully used
    reason: str = ""
    peak: Candidate | None = None
    inferred: bool = False  # the peak is where the calibration puts it, and was not seen
    elution: float = 0.0  # of the true peak, once that is known, and until then of the apex
    error: float = 0.0  # of that elution, in ln M
    window: Limits | None = None
    local: LocalBroadening | None = None
    residual: float | None = None
    misfit: float = 0.0
    solution: PeakSolution | None = None

    def demote(self, status: str, code: str, reason: str) -> None:
        if self.status != LEFT_OUT and (self.status != CALIBRATION_ONLY or status == LEFT_OUT):
            self.status, self.code, self.reason = status, code, reason

    def infer(self, peak: Candidate) -> None:
        self.status, self.code, self.reason = USED, "", ""
        self.peak, self.elution, self.inferred = peak, peak.apex, True


@dataclass
class Injection:
    """One run, upright, and its standards from the heaviest down."""

    run: NarrowPeaks
    entries: list[StandardState] = field(default_factory=list)


def place(
    standards: Sequence[Standard],
    traces: Sequence[Chromatogram | InputError],
    degree: int,
    unit: str,
) -> tuple[list[StandardState], list[Injection]]:
    """Find each standard's peak. Those without a credible one are marked as left out."""
    entries = [StandardState(standard) for standard in standards]
    injections = []
    for group in cocktails(standards):
        try:
            if isinstance(trace := traces[group[0]], InputError):
                raise trace
            injections.append(
                Injection(
                    find_narrow_peaks(trace.elution, trace.signal), [entries[i] for i in group]
                )
            )
        except InputError as error:
            for index in group:
                entries[index].demote(LEFT_OUT, "standard-left-out", error.cause)
    for injection, chosen in zip(injections, _upright_match(injections), strict=True):
        for entry, found in zip(injection.entries, chosen, strict=True):
            if found is None:
                reason = "no peak lies where the other standards put this mass; check mass and file"
                entry.demote(LEFT_OUT, "standard-left-out", reason)
            else:
                entry.peak = injection.run.up[found]
                entry.elution = entry.peak.apex
    _drop_outliers(entries, degree)
    _infer_hidden(injections, calibrate(entries, degree, unit))
    return entries, injections


def calibrate(entries: Sequence[StandardState], degree: int, unit: str) -> Calibration:
    """The falling polynomial of the highest degree, up to `degree`, that the standards allow."""
    usable = [entry for entry in entries if entry.status != LEFT_OUT]
    degree = min(degree, len({entry.standard.mp for entry in usable}) - 1)
    widths = [entry.peak.width for entry in usable if entry.peak]
    if widths and np.ptp([entry.elution for entry in usable]) < _PARTABLE * min(widths):
        degree = 0  # all are matched to one peak, such as the solvent's
    for trial in range(degree, 0, -1):
        try:
            return _weighted_fit(usable, trial, unit)
        except InputError:
            continue
    raise EstimationError(
        "a calibration needs two or more standards of different mass, the heavier eluting first"
        + "".join(f"\n  {notice.message}" for notice in notices(entries))
    )


def _weighted_fit(entries: Sequence[StandardState], degree: int, unit: str) -> Calibration:
    """Each standard is weighted by its own error and by the least scatter that explains the rest.

    Real listed masses scatter so much that the weights come out nearly equal.
    """
    elution, masses, errors = np.array([(e.elution, e.standard.mp, e.error) for e in entries]).T
    for scatter in _SCATTERS:
        weights = 1 / np.hypot(errors, scatter)
        fit = Calibration.fit(elution, masses, degree, unit=unit, weights=weights)
        misses = np.log(masses / fit.molar_mass(elution)) * weights
        if misses @ misses <= max(len(entries) - degree - 1, 1):
            break
    return fit


def notices(entries: Sequence[StandardState]) -> list[Notice]:
    """A warning for each standard that could not be fully used."""
    outcome = {LEFT_OUT: "is left out", CALIBRATION_ONLY: "serves for the calibration only"}
    return [
        Notice(entry.code, f"{label(entry.standard)} {outcome[entry.status]}: {entry.reason}.")
        for entry in entries
        if entry.status in outcome
    ]


def _upright_match(injections: list[Injection]) -> Assignment:
    """Match peaks that point up or down, whichever suits better, and turn the runs upright."""
    masses = [[entry.standard.mp for entry in injection.entries] for injection in injections]
    trials = []
    for runs in ([i.run for i in injections], [i.run.flipped() for i in injections]):
        cost, assignment = match(masses, [run.up for run in runs])
        for run, chosen in zip(runs, assignment, strict=True):
            # Polymer comes first, so a sizeable dip ahead of a standard counts against a match.
            for peak in (run.up[j] for j in chosen if j is not None):
                cost += any(p.apex < peak.apex and p.height > 0.3 * peak.height for p in run.down)
        trials.append((cost, runs, assignment))
    _, runs, assignment = min(trials, key=lambda trial: trial[0])
    for injection, run in zip(injections, runs, strict=True):
        injection.run = run
    return assignment


def _drop_outliers(entries: Sequence[StandardState], degree: int) -> None:
    """Leave out a standard whose mass the others clearly contradict, as a mistyped one is."""
    while len(usable := [e for e in entries if e.status != LEFT_OUT]) >= 5:
        elution = np.array([entry.elution for entry in usable])
        log_m = np.log10([entry.standard.mp for entry in usable])
        terms = min(max(degree, 3), len(usable) - 4) + 1
        basis = np.linalg.qr(np.vander((elution - elution.mean()) / (np.ptp(elution) or 1), terms))[
            0
        ]
        residual: Array = log_m - basis @ (basis.T @ log_m)
        free = np.maximum(1 - (basis**2).sum(axis=1), 1e-9)
        others = np.maximum(residual @ residual - residual**2 / free, 0) / (len(usable) - terms - 1)
        scores = np.abs(residual) / np.sqrt(free * (others + 0.005**2))
        # The end standards may bend away for real, at the column's limits, so they get more room.
        ends = (elution == elution.min()) | (elution == elution.max())
        worst = int(np.argmax(scores))
        miss = residual[worst] / free[worst]
        if scores[worst] < _OUTLIER_SCORE or abs(miss) < _OUTLIER_LOG_M * (1 + 3 * ends[worst]):
            return
        expected = 10 ** (log_m[worst] - miss)
        reason = f"the other standards put its peak at {expected:,.0f} g/mol; check the listed mass"
        usable[worst].demote(LEFT_OUT, "standard-left-out", reason)


def _infer_hidden(injections: list[Injection], calibration: Calibration) -> None:
    """A mass with no peak of its own may lie on a neighbour's flank or share its top."""
    for injection in injections:
        for hidden in [entry for entry in injection.entries if entry.peak is None]:
            seen = [entry.peak for entry in injection.entries if entry.peak]
            expected = float(calibration.elution(hidden.standard.mp))
            if host := _host(injection, expected):
                _share_top(injection, host, hidden, calibration)
            elif peak := injection.run.between(seen, expected):
                hidden.infer(peak)


def _host(injection: Injection, elution: float) -> StandardState | None:
    """The standard whose peak is still above about a third of its height at `elution`."""
    hosts = [
        (abs(peak.apex - elution), index)
        for index, entry in enumerate(injection.entries)
        if (peak := entry.peak) and -1.2 * peak.front < elution - peak.apex < 1.2 * peak.back
    ]
    return injection.entries[min(hosts)[1]] if hosts else None


def _share_top(
    injection: Injection, host: StandardState, hidden: StandardState, calibration: Calibration
) -> None:
    """Part one peak between two standards, unless they are so close that neither is of use."""
    assert host.peak is not None
    peak, pair = host.peak, (host, hidden)
    places = calibration.elution([entry.standard.mp for entry in pair])
    if np.ptp(places) > _PARTABLE * peak.width:
        half = max(peak.width - np.ptp(places), peak.width / 3) / 2
        others = tuple(other for other in injection.run.up if other is not peak)
        injection.run = replace(injection.run, up=others)
        for entry, place in zip(pair, places.tolist(), strict=True):
            entry.infer(Candidate(place, 0.7 * peak.height, half, half, True))
        return
    hidden.reason = f"it is not resolved from {label(host.standard)}; run them apart"
    if host.standard.mp != hidden.standard.mp:
        reason = f"it is not resolved from {label(hidden.standard)}; run them apart"
        host.demote(LEFT_OUT, "standard-left-out", reason)
