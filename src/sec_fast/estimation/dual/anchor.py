"""The inter-detector volume anchored on Poisson standards.

To first order, mean(DR) - mean(LS) = volume + B x the standard's own variance, B = -d ln M / dV.
No standard is narrower than Poisson, so taking one for Poisson can only overstate the volume:
those that agree on the lowest value are the Poisson ones.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from sec_fast.errors import EstimationError, Notice
from sec_fast.estimation.dual.fit import fit_notices, misses_noise
from sec_fast.estimation.dual.model import (
    CELL,
    COLUMN,
    JointModel,
    JointSolution,
    cell_values,
    centre_and_width,
)
from sec_fast.estimation.dual.peak_basis import LN10, Shape
from sec_fast.estimation.dual.transfer import moments_of, sigma_and_tau, width_errors
from sec_fast.model.broadening import Broadening
from sec_fast.survey.pair import Pair

_SHORTEST_CHAIN = 20
# The calibration's local slope, and so the Poisson shift, is seldom known better than this.
_SLOPE_ERROR = 0.02


@dataclass(frozen=True)
class Anchor:
    volume: float
    error: float
    poisson: tuple[int, ...]
    cell: tuple[float, float] | None
    warnings: tuple[Notice, ...]
    cell_error: tuple[float, float] | None = None


@dataclass(frozen=True)
class _Candidate:
    """One standard, fitted as Poisson. `shift` is the part of the delay due to its own width."""

    solution: JointSolution
    errors: Mapping[str, float]
    shift: float
    exact: bool
    warnings: tuple[Notice, ...]

    @property
    def volume(self) -> float:
        return self.solution.values["delay 1"]

    @property
    def error(self) -> float:
        return float(np.hypot(self.errors["delay 1"], _SLOPE_ERROR * self.shift))


def anchor(
    pairs: Mapping[int, Pair],
    repeat_unit: float,
    *,
    cell: bool | tuple[float, float] | None,
    trend: Broadening | None = None,
) -> Anchor:
    """The volume that is left between the pairs' signals.

    `cell` says whether to fit the cell, or gives it; with None the data say whether there is one.
    """
    models = {}
    for index, pair in pairs.items():
        model = JointModel(pair.reference_first, pair.calibration, trend)
        if pair.calibration.molar_mass(model.middle) >= _SHORTEST_CHAIN * repeat_unit:
            models[index] = model
    if not models:
        raise EstimationError(
            f"no standard is {_SHORTEST_CHAIN} repeat units long; check repeat_unit and the "
            "calibration"
        )
    if cell is None or cell is True:
        candidates = {i: _as_poisson(model, repeat_unit, CELL) for i, model in models.items()}
        group = _lowest_group(candidates)
        found = _pooled_cell([candidates[i] for i in group], only_if_clear=cell is None)
        if found is not None:
            errors = _cell_errors([candidates[i] for i in group], found)
            return replace(_combined(candidates, group, found), cell_error=errors)
    known = cell if isinstance(cell, tuple) else None
    candidates = {i: _as_poisson(model, repeat_unit, (), known) for i, model in models.items()}
    return _combined(candidates, _lowest_group(candidates), known)


def _as_poisson(
    model: JointModel,
    repeat_unit: float,
    cell: tuple[str, ...],
    known: tuple[float, float] | None = None,
) -> _Candidate:
    other_middle, other_width = centre_and_width(model.traces[1])
    start = model.start(variance=0.8 * min(model.width, other_width) ** 2, **cell_values(known))
    start["delay 1"] = model.middle - other_middle
    if cell:
        start["cell variance"] = max(model.width**2 - other_width**2, 0.02 * model.width**2)
        start["cell skew"] = 0.3
    shape, sought = Shape(repeat_unit=repeat_unit), (*COLUMN, "delay 1", *cell)
    solution = model.fit(shape, start, sought)
    model.reweigh(solution)
    solution = model.fit(shape, solution.values, sought)
    errors = np.sqrt(np.diag(model.covariance(solution)))
    centre = solution.values["centre"]
    power = model.channels[1].exponent - model.channels[0].exponent
    length = model.calibration.molar_mass(centre) / repeat_unit
    return _Candidate(
        solution,
        dict(zip(solution.free, errors.tolist(), strict=True)),
        float(-power / (length * LN10 * model.calibration.slope(centre))),
        not misses_noise(model, solution),
        fit_notices(model, solution),
    )


def _lowest_group(candidates: Mapping[int, _Candidate]) -> tuple[int, ...]:
    """Those that agree with the tightest bound; for an osmometer that is the highest value."""
    usable = (
        {i: c for i, c in candidates.items() if c.exact}
        or {i: c for i, c in candidates.items() if not c.warnings}
        or candidates
    )
    sign = np.sign(next(iter(usable.values())).shift)
    best = min(usable.values(), key=lambda c: sign * c.volume + 2 * c.error)
    return tuple(
        i
        for i, c in usable.items()
        if sign * (c.volume - best.volume) <= 3 * np.hypot(c.error, best.error)
        # An error many times the Poisson shift would let any standard in.
        and (c is best or c.error < max(5 * best.error, abs(c.shift)))
    )


def _pooled_cell(group: list[_Candidate], only_if_clear: bool) -> tuple[float, float] | None:
    weights = np.array([max(c.errors["cell variance"], 1e-150) ** -2 for c in group])
    variance, skew, column = (
        float(np.average([c.solution.values[name] for c in group], weights=weights))
        for name in (*CELL, "variance")
    )
    if only_if_clear and variance < max(4 / np.sqrt(weights.sum()), 0.005 * column):
        return None
    sigma, tau = sigma_and_tau(variance, skew)
    return float(sigma), float(tau)


def _cell_errors(group: list[_Candidate], cell: tuple[float, float]) -> tuple[float, float]:
    by_variance, by_skew = (
        sum(max(c.errors[name], 1e-150) ** -2 for c in group) ** -0.5 for name in CELL
    )
    covariance = np.diag([by_variance**2, by_skew**2])
    return width_errors(*moments_of(*cell), covariance)


def _combined(
    candidates: Mapping[int, _Candidate], group: tuple[int, ...], cell: tuple[float, float] | None
) -> Anchor:
    members = [candidates[i] for i in group]
    weights = np.array([c.error**-2 for c in members])
    volume = float(np.average([c.volume for c in members], weights=weights))
    error = float(weights.sum() ** -0.5)
    warnings = members[0].warnings
    if len(members) == 1:
        error = float(np.hypot(error, members[0].shift / 2))
        message = (
            "The inter-detector volume rests on one standard, and is off if that one is wider "
            "than Poisson. Add a second narrow standard of low molar mass to confirm it."
        )
        warnings += (Notice("one-anchor", message),)
    return Anchor(volume, error, group, cell, warnings)
