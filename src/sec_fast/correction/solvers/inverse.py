"""What every method of inversion returns."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from sec_fast.correction.solvers.boxes import BoxGrid
from sec_fast.model.assembly import Band, assemble
from sec_fast.model.broadening import Broadening
from sec_fast.model.checks import Array


@dataclass(frozen=True, kw_only=True)
class Inverse(ABC):
    """A solution on `grid`, in units of `scale`, and the means to solve again for other data.

    `noise` is that of one box of the grid.
    """

    grid: BoxGrid
    scale: float
    noise: float
    data: Array
    solution: Array
    fitted: Array
    band: Band
    cutoff: float = 0.0

    @abstractmethod
    def solve_again(self, data: Array) -> Array:
        """The solution for each row of `data`, with the same smoothing or rank."""

    def fitted_with(self, broadening: Broadening) -> Array:
        """The solution as another broadening would smear it."""
        grid = self.grid
        matrix = assemble(
            broadening,
            grid.elution,
            self.band,
            self.cutoff,
            same_axis=True,
            added_variance=grid.added_variance,
        )
        return matrix.apply(self.solution)


def kernel_width(broadening: Broadening, elution: float) -> float:
    """The broadening's standard deviation."""
    return float(np.hypot(broadening.sigma(elution), broadening.tau(elution)))
