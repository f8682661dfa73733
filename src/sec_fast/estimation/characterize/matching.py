"""Which peak belongs to which listed molar mass."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import Polynomial
from numpy.polynomial.polynomial import polyval

from sec_fast.model.checks import Array
from sec_fast.survey.narrow_peaks import Candidate

Assignment = tuple[tuple[int | None, ...], ...]  # a run, a mass: the index of its peak

# Costs, roughly in units of log-likelihood.
_SCATTER = 0.06  # of log10 M about the calibration
_MISSING = 6.0  # a listed mass with no peak
_STRAY = 3.5  # a full-sized peak that elutes before a standard and is none itself
_MINOR = 2.25  # a standard dwarfed by its neighbours; twice that if it is tiny
_RECURRING = 4.0  # a standard where every other run has a peak too
_TERM = 1.5  # one more term of the calibration
_LATER = 0.02  # each place further back in a run, which settles ties for the earlier peak
_SAME_LINE = 0.12  # in log10 M
_MAX_LINES = 120


@dataclass(frozen=True)
class _Run:
    log_masses: Array  # descending
    apexes: Array  # ascending
    take: Array  # the cost of each peak being a standard
    skip: Array  # and of being passed over


def match(
    masses: Sequence[Sequence[float]], peaks: Sequence[Sequence[Candidate]]
) -> tuple[float, Assignment]:
    """Give each run's masses, in descending order, the peaks that suit one smooth calibration.

    Solvent peaks elute last and cost nothing to leave out. Trial calibrations start as lines
    through two plausible matches and are refined in turn with the assignment. Its cost comes
    first, and is infinite if no two peaks make a falling calibration.
    """
    runs = [_costs(index, masses, peaks) for index in range(len(masses))]
    plain = tuple(_in_order(run) for run in runs)
    pairs = [
        (run.apexes[j], log_mass)
        for run, chosen in zip(runs, plain, strict=True)
        for log_mass, j in zip(run.log_masses, chosen, strict=True)
        if j is not None
    ]
    if len(runs) <= 2:  # with few runs, a missing or stray peak can spoil every plain match
        pairs += [
            (run.apexes[j], log_mass)
            for run in runs
            for i, log_mass in enumerate(run.log_masses)
            for j in (i - 1, i + 1)
            if 0 <= j < run.apexes.size
        ]
    first, last = (end((v for v, _ in pairs), default=0.0) for end in (min, max))
    # Lines that nearly agree at both ends would make the same match.
    lines = {}
    for (v, m), (w, n) in itertools.combinations(pairs, 2):
        if (n - m) * (w - v) < 0:
            slope = (n - m) / (w - v)
            ends = tuple(round((m + slope * (end - v)) / _SAME_LINE) for end in (first, last))
            lines[ends] = v, m, slope
    trials = [plain]
    for apex, log_mass, slope in list(lines.values())[:: 1 + len(lines) // _MAX_LINES]:
        masses_on = ((run, log_mass + slope * (run.apexes - apex)) for run in runs)
        trials.append(tuple(_assign(run, line, 3 * _SCATTER)[1] for run, line in masses_on))
    best, seen = (math.inf, plain), set()
    while trials:
        if (trial := trials.pop()) in seen:
            continue
        seen.add(trial)
        for curve in _curves(runs, trial):
            costs, chosen = zip(*(_assign(r, curve(r.apexes), _SCATTER) for r in runs), strict=True)
            best = min(best, (sum(costs) + _TERM * curve.degree(), chosen), key=lambda b: b[0])
            trials.append(chosen)
    return best


def least_cost(masses: Sequence[Sequence[float]], peaks: Sequence[Sequence[Candidate]]) -> float:
    """What no match can undercut, for want of peaks."""
    return _MISSING * sum(max(len(m) - len(p), 0) for m, p in zip(masses, peaks, strict=True))


def _costs(
    index: int, masses: Sequence[Sequence[float]], peaks: Sequence[Sequence[Candidate]]
) -> _Run:
    own = peaks[index]
    apexes, heights = np.array([p.apex for p in own]), np.array([p.height for p in own])
    # Dimers and tail bumps are small beside a peak close by; ripples, beside the standards.
    typical = np.sort(heights)[::-1][: len(masses[index]) + 2].min(initial=math.inf)
    minor = np.zeros(len(own))
    for j, peak in enumerate(own):
        beside = [p.height for p in own if abs(p.apex - peak.apex) < 3 * p.width]
        earlier = heights[: j + 1].max()
        dwarfed = max(*beside, earlier, typical, 0.1 * heights.max()) / peak.height
        minor[j] = np.clip(math.log(dwarfed / 2.5) / math.log(3), 0, 2)
    others = [
        found for listed, found in zip(masses, peaks, strict=True)
        if found and not set(listed) & set(masses[index])
    ]  # fmt: skip
    recurring = np.array(
        [
            bool(others)
            and all(any(abs(p.apex - peak.apex) < 0.15 * peak.width for p in run) for run in others)
            for peak in own
        ],
        dtype=float,
    ) * min(len(others) / 2, 1)
    return _Run(
        np.log10(masses[index]),
        apexes,
        _MINOR * minor + _RECURRING * recurring + _LATER * np.arange(len(own)),
        _STRAY * (1 - np.minimum(minor, 1)) * (1 - recurring),
    )


def _in_order(run: _Run) -> tuple[int | None, ...]:
    """The assignment that needs no calibration: the first full-sized peaks."""
    return _assign(run, np.zeros(run.apexes.size), math.inf)[1]


def _assign(run: _Run, predicted: Array, scatter: float) -> tuple[float, tuple[int | None, ...]]:
    """The cheapest match that keeps the order, given log10 M predicted at each peak."""
    miss = (run.log_masses[:, None] - predicted) / scatter
    pair = (1.2 * np.log1p(miss**2) + run.take).tolist()
    passed = np.append(0, np.cumsum(run.skip)).tolist()
    # states[j]: the best way to deal with the masses so far, with j the first peak still free.
    states: dict[int, tuple[float, tuple[int | None, ...]]] = {0: (0.0, ())}
    for row in pair:
        following = {j: (cost + _MISSING, (*path, None)) for j, (cost, path) in states.items()}
        lead = (math.inf, states[0][1])  # the best of the states up to j, less what it has passed
        for j, own in enumerate(row):
            if j in states and states[j][0] - passed[j] < lead[0]:
                lead = (states[j][0] - passed[j], states[j][1])
            total = lead[0] + own + passed[j]
            if j + 1 not in following or total < following[j + 1][0]:
                following[j + 1] = (total, (*lead[1], j))
        states = following
    return min(states.values(), key=lambda state: state[0])


def _curves(runs: Sequence[_Run], assignment: Assignment) -> list[Polynomial]:
    """Falling polynomials through an assignment, little moved by a wrong match."""
    points = [
        (run.apexes[j], log_mass)
        for run, chosen in zip(runs, assignment, strict=True)
        for log_mass, j in zip(run.log_masses, chosen, strict=True)
        if j is not None
    ]
    distinct = len({apex for apex, _ in points})
    if distinct < 2:
        return []
    apexes, log_masses = np.array(points).T
    domain = np.array([apexes.min(), apexes.max()])
    reduced = (2 * apexes - domain.sum()) / np.ptp(domain)
    curves = []
    for terms in range(2, min(3, max(distinct - 2, 1)) + 2):
        design, weight = np.vander(reduced, terms, increasing=True), np.ones(apexes.size)
        for _ in range(3):
            fit = np.linalg.lstsq(design * weight[:, None], log_masses * weight, rcond=None)[0]
            weight = (1 + ((log_masses - design @ fit) / _SCATTER) ** 2) ** -0.5
        if np.all(np.diff(polyval(np.linspace(-1, 1, 30), fit)) < 0):
            curves.append(Polynomial(fit, domain))
    return curves
