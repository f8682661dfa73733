"""Molar mass as a function of elution."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from sec_fast.errors import InputError
from sec_fast.model import checks, polynomial
from sec_fast.model.axis import unit_factor, unit_name
from sec_fast.model.checks import Array, Limits


@dataclass(frozen=True, init=False, eq=False)
class Calibration:
    """log10 M (g/mol) as a polynomial in elution, with ascending coefficients.

    Outside `limits` it continues along its end tangents, and results say how much of the sample
    lies there. After `fit`, `residuals` holds each standard's log10 M minus the curve.

    `errors` is the curve's covariance as a table (elution, rows): each row is an independent change
    in log10 M of one standard error, at those ascending elutions. None means that it is unknown.
    `reach` is a range round `limits` over which the polynomial itself goes on before the tangents.
    """

    coefficients: Array
    limits: Limits | None
    unit: str
    residuals: Array | None
    errors: tuple[Array, Array] | None = None  # the first release's pickles lack these
    reach: Limits | None = None

    def __init__(
        self,
        coefficients: ArrayLike,
        limits: Limits | None = None,
        unit: str = "mL",
        *,
        residuals: ArrayLike | None = None,
        errors: tuple[ArrayLike, ArrayLike] | None = None,
        reach: Limits | None = None,
    ) -> None:
        checks.set_fields(
            self,
            coefficients=checks.vector(coefficients, "the calibration's coefficients"),
            limits=None if limits is None else checks.interval(limits, "the calibration's limits"),
            unit=unit_name(unit),
            residuals=None if residuals is None else checks.vector(residuals, "residuals"),
            errors=None if errors is None else _error_table(errors),
            reach=None if reach is None else checks.interval(reach, "the calibration's reach"),
        )
        if not 2 <= self.coefficients.size <= 16:
            raise InputError("a calibration needs 2 to 16 coefficients, in ascending powers")
        slope = polynomial.derivative(self.coefficients)
        if ends := self.reach or self.limits:
            require_falling(self, polynomial.extreme_points(slope, ends))
        elif (slope >= 0).all():
            raise InputError(
                "the calibration rises or is flat, but log M must fall with elution; "
                "coefficients go in ascending powers, the constant first"
            )

    @classmethod
    def fit(
        cls,
        elution: ArrayLike,
        molar_mass: ArrayLike,
        degree: int = 3,
        *,
        unit: str = "mL",
        weights: ArrayLike | None = None,
    ) -> "Calibration":
        """The least-squares curve through standards, with their range as its limits.

        `weights` are inverse standard deviations of log10 M. The scatter about the curve gives its
        `errors`, if two or more standards are to spare.
        """
        x, log_m = checks.vector(elution, "elution"), _log_mass(molar_mass)
        w = np.ones(x.size) if weights is None else checks.vector(weights, "weights")
        if not x.shape == log_m.shape == w.shape:
            raise InputError("elution, molar_mass and any weights must have one length")
        distinct = np.unique(x[w > 0]).size
        if distinct <= checks.whole_number(degree, "degree"):
            raise InputError(
                f"too few points: a calibration of degree {degree} needs {degree + 1} standards "
                f"at different elutions, not {distinct}"
            )
        middle, half = float(x.max() + x.min()) / 2, float(np.ptp(x)) / 2
        design = np.vander((x - middle) / half, degree + 1, increasing=True)
        reduced = np.linalg.lstsq(design * w[:, None], log_m * w, rcond=None)[0]
        coefficients = polynomial.from_reduced(degree + 1, middle, half) @ reduced
        residuals = log_m - design @ reduced
        errors = _fit_errors(x, w, residuals, degree)
        return cls(coefficients, (x.min(), x.max()), unit, residuals=residuals, errors=errors)

    def log_molar_mass(self, elution: ArrayLike) -> Array:
        """log10 M."""
        x = checks.finite_array(elution, "elution")
        ends = self.reach or self.limits
        return polynomial.evaluate(self.coefficients, x, ends, tangents=True)[()]

    def molar_mass(self, elution: ArrayLike) -> Array:
        """M in g/mol."""
        return np.power(10.0, self.log_molar_mass(elution))

    def slope(self, elution: ArrayLike) -> Array:
        """d log10 M / d elution, which is negative."""
        x = checks.finite_array(elution, "elution")
        slope = polynomial.derivative(self.coefficients)
        return polynomial.evaluate(slope, x, self.reach or self.limits)[()]

    def variations(self, elution: ArrayLike) -> Array | None:
        """Rows of independent one-standard-error changes in log10 M, or None if unknown."""
        if self.errors is None:
            return None
        x, (places, rows) = checks.finite_array(elution, "elution"), self.errors
        left = np.searchsorted(places[1:-1], x)  # the end pieces continue as lines
        share = (x - places[left]) / (places[left + 1] - places[left])
        return np.asarray(rows[:, left] * (1 - share) + rows[:, left + 1] * share)

    def elution(self, molar_mass: ArrayLike) -> Array:
        """Where each molar mass elutes."""
        log_m = _log_mass(molar_mass)
        if log_m.size == 0:
            return log_m
        low, high = self.reach or self.limits or self._falling_range(log_m.max(), log_m.min())
        grid = np.linspace(high, low, 1025)
        x = np.interp(log_m, self.log_molar_mass(grid), grid)
        for _ in range(30):
            miss = self.log_molar_mass(x) - log_m
            x = x - miss / self.slope(x)
            if np.abs(miss).max() < 1e-9:
                break
        return x

    def convert(self, standard: tuple[float, float], sample: tuple[float, float]) -> "Calibration":
        """The calibration for another polymer, from the Mark-Houwink (K, alpha) of each.

        Chains of equal K M**(1 + alpha) elute together. Both K must be in one unit.
        """
        k_from, a_from = _mark_houwink(standard, "the standard")
        k_to, a_to = _mark_houwink(sample, "the sample")
        coefficients = self.coefficients * (1 + a_from)
        coefficients[0] += np.log10(k_from / k_to)
        errors = self.errors and (self.errors[0], self.errors[1] * (1 + a_from) / (1 + a_to))
        return Calibration(
            coefficients / (1 + a_to), self.limits, self.unit, errors=errors, reach=self.reach
        )

    def to_unit(self, unit: str, flow_rate: float | None = None) -> "Calibration":
        """The same curve on an axis in `unit`; `flow_rate` is in mL/min."""
        factor = unit_factor(self.unit, unit, flow_rate)
        if unit == self.unit:
            return self
        limits = self.limits and (self.limits[0] * factor, self.limits[1] * factor)
        reach = self.reach and (self.reach[0] * factor, self.reach[1] * factor)
        coefficients = polynomial.stretched(self.coefficients, factor)
        errors = self.errors and (self.errors[0] * factor, self.errors[1])
        return Calibration(
            coefficients, limits, unit, residuals=self.residuals, errors=errors, reach=reach
        )

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Calibration) and self._key() == other._key()

    def __hash__(self) -> int:
        return hash(self._key())

    def __repr__(self) -> str:
        reach = f", reach={self.reach}" if self.reach else ""
        return f"Calibration({self.coefficients.tolist()}, {self.limits}, {self.unit!r}{reach})"

    def _key(self) -> tuple[object, ...]:
        return tuple(self.coefficients.tolist()), self.limits, self.unit, self.reach

    def _falling_range(self, highest: float, lowest: float) -> Limits:
        """With no limits, the first falling stretch that spans these values of log10 M."""
        ends = []
        for log_m in (highest, lowest):
            shifted = self.coefficients.copy()
            shifted[0] -= log_m
            roots = polynomial.real_roots(shifted)
            roots = roots[self.slope(roots) < 0]
            if roots.size == 0:
                raise InputError(f"the calibration never falls through {10**log_m:.4g} g/mol")
            ends.append(float(roots[np.argmax(roots > 0)]))
        require_falling(self, np.linspace(ends[0], ends[1], 257))
        return ends[0], ends[1]


def require_falling(calibration: Calibration, elution: Array) -> Array:
    """The calibration's slope at `elution`, all of it negative."""
    slope = calibration.slope(elution)
    if slope.max() >= 0:
        raise InputError(
            f"the calibration rises at {elution[np.argmax(slope)]:.4g} {calibration.unit}, but "
            "log M must fall with elution; check its unit and the order of its coefficients "
            "(constant first), or keep the limits to where it holds"
        )
    return slope


def _fit_errors(
    elution: Array, weights: Array, residuals: Array, degree: int
) -> tuple[Array, Array] | None:
    if (spare := int(np.count_nonzero(weights)) - degree - 1) < 2:
        return None
    middle, half = (elution.max() + elution.min()) / 2, np.ptp(elution) / 2
    # The short end pieces carry the tangents on beyond the standards.
    reduced = np.concatenate([[-1], np.linspace(-0.999, 0.999, 8 * degree - 6), [1]])
    design = np.vander((elution - middle) / half, degree + 1) * weights[:, None]
    _, singular, right = np.linalg.svd(design, full_matrices=False)
    # Few residuals tell the scatter poorly: this is Student's t over the normal at 95%.
    scatter = np.linalg.norm(residuals * weights) / spare**0.5 * (1 + 1.2 / spare + 2.4 / spare**2)
    rows = scatter / singular[:, None] * right @ np.vander(reduced, degree + 1).T
    return middle + half * reduced, rows


def _error_table(table: tuple[ArrayLike, ArrayLike]) -> tuple[Array, Array]:
    if not isinstance(table, tuple | list) or len(table) != 2:
        raise InputError("the calibration's errors must be (elution, rows)")
    places = checks.vector(table[0], "the elution of the calibration's errors")
    rows = np.array(checks.finite_array(table[1], "the calibration's errors"), ndmin=2)
    if places.size < 2 or (np.diff(places) <= 0).any() or rows.shape[1:] != places.shape:
        raise InputError(
            "the calibration's errors need two or more ascending elutions, and in each row a "
            "value for each"
        )
    return places, checks.read_only(rows)


def _log_mass(molar_mass: ArrayLike) -> Array:
    masses = checks.finite_array(molar_mass, "molar_mass")
    if (masses <= 0).any():
        raise InputError(f"molar masses must be positive, not {masses.min():g}")
    return np.asarray(np.log10(masses))


def _mark_houwink(constants: tuple[float, float], polymer: str) -> tuple[float, float]:
    k, alpha = checks.two_numbers(constants, f"(K, alpha) of {polymer}")
    if not 0 <= alpha <= 2:
        raise InputError(f"alpha of {polymer} must lie between 0 and 2, not {alpha:g}")
    return checks.positive(k, f"K of {polymer}"), alpha
