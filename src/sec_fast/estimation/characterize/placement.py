"""Where each standard of a set elutes, and the calibration through those places."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from sec_fast.errors import EstimationError, InputError, Notice
from sec_fast.estimation.characterize.curve import Curve, Points, fit_curve
from sec_fast.estimation.characterize.matching import Assignment, least_cost, match
from sec_fast.estimation.characterize.states import Injection, StandardState, notices, usable_of
from sec_fast.model.calibration import Calibration
from sec_fast.model.checks import Array
from sec_fast.model.standard import LEFT_OUT, Standard, cocktails, label
from sec_fast.survey.narrow_peaks import Candidate, NarrowPeaks, find_narrow_peaks
from sec_fast.survey.signal_checks import check_between

_OUTLIER_LOG_M, _OUTLIER_SCORE = 0.1, 7.0
_PARTABLE = 0.25  # two standards' distance, over the half-height width of the peak they share


def place(
    standards: Sequence[Standard], degree: int, unit: str
) -> tuple[list[StandardState], list[Injection]]:
    """Find each standard's peak. Those without a credible one are marked as left out."""
    entries = [StandardState(standard) for standard in standards]
    injections = []
    for number, group in enumerate(cocktails(standards)):
        for index in group:
            entries[index].run = number
        try:
            trace = standards[group[0]].run.concentration
            run = find_narrow_peaks(trace)
            injections.append(Injection(trace, run, [entries[i] for i in group]))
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
    _infer_hidden(injections, through_apexes(entries, degree, unit))
    return entries, injections


def through_apexes(entries: Sequence[StandardState], degree: int, unit: str) -> Calibration:
    """The conventional calibration: plain least squares, of the highest falling degree allowed."""
    placed = [(e.apex, e.standard.mp, e.peak.width) for e in usable_of(entries) if e.peak]
    apexes, masses, widths = np.reshape(placed, (-1, 3)).T
    # Or else all are matched to one peak, such as the solvent's.
    if apexes.size and np.ptp(apexes) >= _PARTABLE * widths.min():
        for trial in range(min(degree, np.unique(masses).size - 1), 0, -1):
            with suppress(InputError):
                return Calibration.fit(apexes, masses, trial, unit=unit)
    raise _no_calibration(entries)


def calibrate(
    entries: Sequence[StandardState], degree: int | None, unit: str, aligned: bool
) -> Curve:
    """The curve through the standards' true peaks."""
    rows = [(e.elution, e.standard.mp, e.error, e.run) for e in usable_of(entries)]
    curve = fit_curve(Points(*np.reshape(rows, (-1, 4)).T), unit, degree, aligned=aligned)
    if curve is None:
        raise _no_calibration(entries)
    return curve


def check_signals(injections: Sequence[Injection]) -> list[Notice]:
    """Mark the readings that the fit must not trust, and say what was found."""
    found: dict[str, list[str]] = {}
    said = []
    for injection in injections:
        run, trace = injection.run, injection.trace
        polarity = 1 if run.signal @ trace.signal > 0 else -1
        for entry in usable_of(injection.entries):
            assert entry.peak is not None
            limits = entry.peak.apex - 2 * entry.peak.front, entry.peak.apex + 2 * entry.peak.back
            for notice in check_between(trace, limits, polarity):
                found.setdefault(notice.code, []).append(label(entry.standard))
                if notice.code == "saturated":
                    top = run.signal[slice(*run.elution.searchsorted(limits))].max()
                    injection.ceiling = min(injection.ceiling, top - 0.03 * entry.peak.height)
                elif notice.code == "non-linear-detector":
                    said.append(notice)
        steps = np.diff(run.elution)
        lost = np.flatnonzero(steps > 2.5 * steps.mean())
        injection.gaps = [(run.elution[k], run.elution[k + 1]) for k in lost[:100]]
    for theirs, ours, what in (
        ("saturated", "standard-saturated", "The detector cut off the tops of"),
        ("gap-in-trace", "standard-gap", "Readings are missing from"),
    ):
        if names := found.get(theirs):
            said.append(Notice(ours, f"{what} {'; '.join(names)}. The rest of each is fitted."))
    return list(dict.fromkeys(said))


def _no_calibration(entries: Sequence[StandardState]) -> EstimationError:
    return EstimationError(
        "a calibration needs two or more standards of different mass, the heavier eluting first"
        + "".join(f"\n  {notice.message}" for notice in notices(entries))
    )


def _upright_match(injections: list[Injection]) -> Assignment:
    """Match peaks that point up or down, whichever suits better, and turn the runs upright."""
    masses = [[entry.standard.mp for entry in injection.entries] for injection in injections]
    trials: list[tuple[float, list[NarrowPeaks], Assignment]] = []
    for runs in ([i.run for i in injections], [i.run.flipped() for i in injections]):
        peaks = [run.up for run in runs]
        if trials and least_cost(masses, peaks) >= trials[0][0]:
            break
        cost, assignment = match(masses, peaks)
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
