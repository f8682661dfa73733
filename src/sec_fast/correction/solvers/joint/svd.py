"""The procedure of Vega and Meira (2001): invert both signals, and fit a line to their ratio."""

from dataclasses import dataclass

import numpy as np

from sec_fast.correction.solvers.inverse import Inverse
from sec_fast.correction.solvers.joint.curve import (
    Basis,
    PairInverse,
    mean_and_deviation,
    where_both_exceed,
)
from sec_fast.errors import EstimationError
from sec_fast.model.checks import Array

# The paper's "adjustment range": below this share of the heights, ripple rules the ratio.
_MIDDLE = 0.2


@dataclass(frozen=True, kw_only=True)
class SeparateInverse(PairInverse):
    def sensitivity(self, by_solution: Array, by_curve: Array) -> tuple[Array, Array, Array]:
        solutions = np.array([self.first.solution, self.second.solution])
        middle, floored, weights = _ratio_terms(*solutions)
        weighted = self.basis(self.first.grid.elution)[:, middle] * weights
        by_ratio = by_curve @ np.linalg.pinv(weighted).T * weights
        by_both = np.zeros((2, *by_solution.shape))
        by_both[:, :, middle] = by_ratio / floored[:, None]
        by_first = self.first.sensitivity(by_solution - by_both[0])
        return by_first, self.second.sensitivity(by_both[1]), np.zeros(len(by_first))


def fit_ratio(first: Inverse, second: Inverse) -> SeparateInverse:
    elution = first.grid.elution
    if np.minimum(first.solution, second.solution).max() <= 0.05 * max(first.solution.max(), 0):
        raise EstimationError(
            "the two corrected peaks hardly overlap; check the inter-detector volume"
        )
    middle = elution[where_both_exceed(_MIDDLE, first.solution, second.solution)]
    basis = Basis(*mean_and_deviation(elution, first.solution), (middle[0], middle[-1]))
    coefficients, error = _line(basis(elution), first.solution, second.solution)
    return SeparateInverse(
        first=first, second=second, basis=basis, coefficients=coefficients, slope_error=error
    )


def _ratio_terms(first: Array, second: Array) -> tuple[slice, Array, Array]:
    """Where the line is fitted, both solutions there, and the weight of their log ratio."""
    middle = where_both_exceed(_MIDDLE, first, second)
    heights = np.array([[first.max()], [second.max()]])
    shares = np.maximum([first[middle], second[middle]] / heights, 1e-6)
    return middle, shares * heights, 1 / np.hypot(*(1 / shares))


def _line(design: Array, first: Array, second: Array) -> tuple[Array, float]:
    """The coefficients, and the slope's error from the scatter of the ratio about the line."""
    middle, (one, other), weights = _ratio_terms(first, second)
    ratio = weights * np.log(other / one)
    weighted = design[:, middle] * weights
    inverse = np.linalg.pinv(weighted)
    coefficients = ratio @ inverse
    # The ripple is smooth, so all its points count as little more than one.
    return coefficients, float(
        np.linalg.norm(ratio - coefficients @ weighted) * np.linalg.norm(inverse[:, 1]) / 2
    )
