"""A baseline given point by point, as the review page saves it."""

from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from sec_fast.errors import InputError
from sec_fast.model import checks
from sec_fast.model.checks import Array


class DrawnBaseline(tuple[float, float]):
    """Straight lines through points of (elution, signal), continued beyond the first and last.

    It does not depend on the trace's noise, so a page and a batch draw the same one. As a tuple it
    is the first and last elution, like any baseline between two points.
    """

    points: Array

    def __new__(cls, points: ArrayLike) -> Self:
        table = checks.finite_array(points, "the baseline's points")
        if table.ndim != 2 or table.shape[1] != 2 or len(table) < 2:
            raise InputError("a drawn baseline needs two or more points of elution and signal")
        if (np.diff(table[:, 0]) <= 0).any():
            raise InputError("the baseline's points must be in ascending order of elution")
        baseline = super().__new__(cls, (float(table[0, 0]), float(table[-1, 0])))
        baseline.points = checks.read_only(table.copy())
        return baseline

    @classmethod
    def parse(cls, text: str) -> Self:
        """From a cell of overrides.csv, such as "14.2 0.31; 19.8 0.35"."""
        try:
            points = np.array([point.split() for point in text.split(";")], dtype=np.float64)
        except ValueError:
            raise InputError(
                'baseline_points must be pairs of elution and signal, as in "14.2 0.31; 19.8 0.35"'
            ) from None
        return cls(points)

    def __call__(self, elution: Array) -> Array:
        x, y = self.points.T
        segment = np.searchsorted(x[1:-1], elution)
        level: Array = y[segment] + (np.diff(y) / np.diff(x))[segment] * (elution - x[segment])
        return level

    def __reduce__(self) -> tuple[type[Self], tuple[Array]]:
        return type(self), (self.points,)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, DrawnBaseline) and np.array_equal(self.points, other.points)

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __hash__(self) -> int:
        return hash(self.points.tobytes())
