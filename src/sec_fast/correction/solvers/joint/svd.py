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
    def solve_again(self, first: Array, second: Array) -> tuple[Array, Array, Array]:
        solutions = self.first.solve_again(first), self.second.solve_again(second)
        design = self.basis(self.first.grid.elution)
        return *solutions, np.array(
            [_line(design, *pair)[0] for pair in zip(*solutions, strict=True)]
        )


def fit_ratio(first: Inverse, second: Inverse) -> SeparateInverse:
    elution = first.grid.elution
    if np.minimum(first.solution, second.solution).max() < 0.05 * first.solution.max():
        raise EstimationError(
            "the two corrected peaks hardly overlap; check the inter-detector volume"
        )
    middle = elution[where_both_exceed(_MIDDLE, first.solution, second.solution)]
    basis = Basis(*mean_and_deviation(elution, first.solution), (middle[0], middle[-1]))
    coefficients, error = _line(basis(elution), first.solution, second.solution)
    return SeparateInverse(
        first=first, second=second, basis=basis, coefficients=coefficients, slope_error=error
    )


def _line(design: Array, first: Array, second: Array) -> tuple[Array, float]:
    """The coefficients, and the slope's error from the scatter of the ratio about the line."""
    middle = where_both_exceed(_MIDDLE, first, second)
    one, other = (np.maximum(signal[middle] / signal.max(), 1e-6) for signal in (first, second))
    weights = 1 / np.hypot(1 / one, 1 / other)
    ratio = weights * np.log(other / one * second.max() / first.max())
    weighted = design[:, middle] * weights
    inverse = np.linalg.pinv(weighted)
    coefficients = ratio @ inverse
    # The ripple is smooth, so all its points count as little more than one.
    return coefficients, float(
        np.linalg.norm(ratio - coefficients @ weighted) * np.linalg.norm(inverse[:, 1]) / 2
    )
