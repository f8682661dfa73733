"""The ratio of two corrected signals along the axis, which is the calibration (2001, Eq. 5)."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from sec_fast.correction.solvers.inverse import Inverse
from sec_fast.model.calibration import Calibration
from sec_fast.model.checks import Array, Limits
from sec_fast.model.polynomial import from_reduced


@dataclass(frozen=True)
class Basis:
    """Powers of (elution - centre) / width, continued along their tangents outside `limits`.

    The shape of a `guide`, which may be no low polynomial, takes the place of the first power.
    """

    centre: float
    width: float
    limits: Limits
    terms: int = 2
    guide: Calibration | None = None

    def __call__(self, elution: Array) -> Array:
        """One row for each term."""
        reduced = (elution - self.centre) / self.width
        inside = (elution.clip(*self.limits) - self.centre) / self.width
        powers = np.arange(self.terms)[:, None]
        tangents = powers * inside ** np.maximum(powers - 1, 0)
        rows: Array = inside**powers + tangents * (reduced - inside)
        if (guide := self.guide) is not None:
            change = guide.log_molar_mass(elution) - guide.log_molar_mass(self.centre)
            rows[1] = change / (self.width * min(float(guide.slope(self.centre)), -1e-12))
        return rows

    def in_elution(self, coefficients: Array) -> Array:
        return np.asarray(from_reduced(coefficients.size, self.centre, self.width) @ coefficients)


@dataclass(frozen=True, kw_only=True)
class PairInverse(ABC):
    """Two solutions on one grid, with ln(second / first) = `coefficients` @ `basis`.

    The ratio is in the solutions' own scales. `slope_error` belongs to `coefficients[1]`.
    """

    first: Inverse
    second: Inverse
    basis: Basis
    coefficients: Array
    slope_error: float

    @property
    def alone(self) -> Inverse:
        """The first solution as it would be without the second signal."""
        return self.first

    @abstractmethod
    def sensitivity(self, by_solution: Array, by_curve: Array) -> tuple[Array, Array, Array]:
        """From figures' gradients in the first solution and the coefficients, one figure a row,
        their gradients in each signal, and their bias."""


def mean_and_deviation(elution: Array, signal: Array) -> tuple[float, float]:
    """Of the positive part; a peak of one point counts as half a step wide."""
    shares = np.maximum(signal, 0) / np.maximum(signal, 0).sum()
    mean = float(shares @ elution)
    deviation = float(np.sqrt(shares @ (elution - mean) ** 2))
    return mean, max(deviation, float(elution[1] - elution[0]) / 2)


def equivalent_variance(residual: Array) -> float:
    """That of white noise which would mislead a fit as much as these residuals, smooth or not."""
    power = float(residual @ residual) + 1e-300
    correlation = min(max(float(residual[1:] @ residual[:-1]) / power, 0.0), 0.9)
    return power / residual.size * (1 + correlation) / (1 - correlation)


def where_both_exceed(share: float, first: Array, second: Array) -> slice:
    """From the first to the last point at which both signals are above a share of their height."""
    level = np.minimum(first / first.max(), second / second.max())
    above = np.flatnonzero(level >= share * level.max())
    return slice(max(above[0] - (above.size < 3), 0), above[-1] + 1 + (above.size < 3))
