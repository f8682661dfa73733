"""What every method of inversion returns."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from sec_fast._core._kernels import Matrix
from sec_fast.correction.solvers.boxes import BoxGrid, widths_at
from sec_fast.model.assembly import Band, assemble
from sec_fast.model.broadening import Broadening
from sec_fast.model.checks import Array, Limits
from sec_fast.model.emg import emg_mode
from sec_fast.survey.resample import refine

_CACHED_POINTS = 256


@dataclass(frozen=True, kw_only=True)
class Inverse(ABC):
    """A solution on `grid`, in units of `scale`, and how it follows small changes of the data.

    `noise` is that of one box of the grid, and `points` the kernel's width at the apex, in boxes.
    `set_aside` is what the solution would also hold, had it not been taken for an echo's residue.
    """

    grid: BoxGrid
    scale: float
    noise: float
    points: float
    data: Array
    solution: Array
    fitted: Array
    broadening: Broadening
    band: Band
    cutoff: float = 0.0
    set_aside: Array | None = None

    @abstractmethod
    def sensitivity(self, gradients: Array) -> Array:
        """From figures' gradients in the solution, one a row, those in the data."""

    @abstractmethod
    def bias(self, gradients: Array, by_data: Array) -> Array:
        """How far the method itself moves each of those figures."""

    @abstractmethod
    def response(self, changes: Array) -> tuple[Array, Array]:
        """The solution's change for each row of changes in the data, and its variance by noise."""

    @property
    def kernel_changes(self) -> Array | None:
        """What one standard error of the broadening does to the fit, a row for each direction."""
        return None if self.broadening.covariance is None else self._kernel_changes

    @cached_property
    def _kernel_changes(self) -> Array | None:
        if not _variations(self.broadening):
            return None
        assembled = _varied_matrices if self.grid.size > _CACHED_POINTS else _cached_matrices
        reference, *varied = assembled(self.broadening, self.grid, self.band, self.cutoff)
        changes = np.array([matrix.apply(self.solution) for matrix in varied])
        changes -= reference.apply(self.solution)
        changes *= [[scale] for _, scale in _variations(self.broadening)]
        return changes

    def fitted_with(self, broadening: Broadening) -> Array:
        """The solution as another broadening would smear it."""
        return matrix_on(self.grid, broadening, self.band, self.cutoff).apply(self.solution)

    def span_of(self, limits: Limits) -> Limits:
        """Where the solution holds the chains that elute, on average, between the limits.

        They are the same chains whichever point of the kernel is its origin.
        """
        b = self.broadening
        if b.origin != "mode":
            return limits
        low, high = (at - origin_ahead(b, at - origin_ahead(b, at)) for at in limits)
        return low, high

    def sharp(self, window: slice) -> Array:
        """The solution at these points of the trace, in the signal's unit."""
        return self._within(self._refined(), window)

    def fitted_at(self, window: slice) -> Array:
        return self._within(refine(self.scale * self.fitted, self.grid.factor), window)

    def _refined(self) -> Array:
        return refine(self.scale * self.solution, self.grid.factor)

    def _within(self, fine: Array, window: slice) -> Array:
        first = self.grid.start * self.grid.factor
        start, stop = window.start - first, window.stop - first
        if start < 0 or stop > fine.size:
            before, after = max(-start, 0), max(stop - fine.size, 0)
            fine = np.concatenate([np.zeros(before), fine, np.zeros(after)])
            start, stop = start + before, stop + before
        return fine[start:stop]


def matrix_on(grid: BoxGrid, broadening: Broadening, band: Band, cutoff: float = 0.0) -> Matrix:
    """G from the grid to its own boxes."""
    return assemble(
        broadening, grid.elution, band, cutoff, same_axis=True, added_variance=grid.added_variance
    )


def kernel_width(broadening: Broadening, elution: float) -> float:
    """The standard deviation of the broadening's EMG."""
    return math.hypot(*widths_at(broadening, elution))


def origin_ahead(broadening: Broadening, elution: float) -> float:
    """How far the kernel's origin lies before the mean of its EMG."""
    if broadening.origin != "mode":
        return 0.0
    return -float(emg_mode(*widths_at(broadening, elution)))


@lru_cache(maxsize=16)
def _variations(broadening: Broadening) -> list[tuple[Broadening, float]]:
    return broadening.variations()


def _varied_matrices(
    broadening: Broadening, grid: BoxGrid, band: Band, cutoff: float
) -> list[Matrix]:
    kernels = broadening, *(varied for varied, _ in _variations(broadening))
    return [matrix_on(grid, kernel, band, cutoff) for kernel in kernels]


_cached_matrices = lru_cache(maxsize=16)(_varied_matrices)
