"""The default correction: non-negative, with the smoothing chosen from the data."""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache

from sec_fast._core._kernels import Matrix
from sec_fast._core._solver import (
    deconvolve,
    refine_positive,
    response,
    sensitivity,
    sharpness,
    support,
)
from sec_fast.correction.solvers.boxes import BoxGrid, grid_within_limits, noise_on_grid
from sec_fast.correction.solvers.inverse import Inverse, kernel_width, matrix_on, origin_ahead
from sec_fast.model.assembly import Band, natural_band
from sec_fast.model.broadening import Broadening
from sec_fast.model.checks import Array
from sec_fast.model.deferred import built
from sec_fast.survey.steps import Survey

_MOST_POINTS = 1200
# Grids end on multiples of this, so that files with nearly the same limits share one matrix.
_SNAP = 16
# No real column is exactly its EMG. Fitting the data more closely than this share of
# width² × the signal's curvature would turn the kernel's own error into false peaks.
_KERNEL_ERROR = 0.01
# A signal that bends by more than this share of its height, over one kernel, gets the finer grid.
_SHARP = 0.3
_NOISE_FLOOR = 1e-5
# Slopes of the objective under this share of the noise are not worth another factorisation.
_SLACK = 0.01


@dataclass(frozen=True, kw_only=True)
class SmoothInverse(Inverse):
    """`rows` is 1 where the data count, and the solution may be above zero only in `free`."""

    weight: float
    assumed: float  # the noise that the smoothing allows for
    rows: Array
    free: slice
    normal: Array
    penalty: Array

    @property
    def trace_weight(self) -> float:
        """The weight that smooths as much on the trace's own, finer steps."""
        return self.weight * self.grid.factor**4

    @cached_property
    def matrix(self) -> Matrix:
        return _operator(self.broadening, self.grid, _tail(self.noise))[0]

    def __getstate__(self) -> dict[str, object]:
        return {name: value for name, value in vars(self).items() if name != "matrix"}

    def _refined(self) -> Array:
        return refine_positive(self.solution, self.grid.factor, self.scale)

    def sensitivity(self, gradients: Array) -> Array:
        return sensitivity(
            self.matrix,
            self.normal,
            self.penalty,
            self.weight,
            self.free,
            self.solution,
            self.rows,
            gradients,
        )

    def bias(self, gradients: Array, by_data: Array) -> Array:
        # At the optimum the penalty's pull equals the residual's.
        return by_data @ (self.data - self.fitted)

    def response(self, changes: Array) -> tuple[Array, Array]:
        # Points held at zero are let go, as other data would let them. The variance is the
        # posterior's, which includes the smoothing's bias.
        moved, variance = response(
            self.matrix, self.normal, self.penalty, self.weight, self.free, self.rows, changes
        )
        return moved, self.assumed**2 * variance


def invert_smooth(trace: Survey, broadening: Broadening, end: int | None = None) -> SmoothInverse:
    """From box `end` of its grid on, the solution is held at zero."""
    for points_per_sigma in (2, 3):
        inner = grid_within_limits(trace, broadening, _MOST_POINTS, points_per_sigma)
        measured, scale, top = inner.peak(trace.signal)
        apex = inner.centre(top)
        width = kernel_width(broadening, apex)
        points = width / inner.step
        bend = sharpness(measured, points)
        if bend < _SHARP:
            break
    noise = noise_on_grid(trace, inner, width) / scale
    # Left free over bare baseline, a non-negative solution follows the positive half of the noise,
    # and the extreme masses there carry it into Mn and Mz.
    start, stop = support(measured, noise, points)
    # Where a limit cuts the peak, chains from beyond it explain part of the signal within.
    reach, level = min(math.ceil(4 * points), inner.size), 0.01 + 3 * noise
    if start == 0 and abs(measured[0]) > level:
        start -= reach
    if stop == inner.size and abs(measured[-1]) > level:
        stop += reach
    ahead = min(round(origin_ahead(broadening, apex) / inner.step), inner.size)
    start, stop = inner.start + start - ahead, inner.start + stop - ahead
    first, last = min(start, inner.start), max(stop, inner.stop)
    grid = inner.between(first // _SNAP * _SNAP, -(-last // _SNAP) * _SNAP)
    free = slice(start - grid.start, min(stop - grid.start, end or grid.size))
    matrix, band = _operator(broadening, grid, _tail(noise))
    assumed = math.hypot(noise, _KERNEL_ERROR * bend, _NOISE_FLOOR)
    slack = _SLACK * max(noise, assumed / 10)
    data, rows, solution, fitted, normal, penalty, weight = deconvolve(
        matrix, measured, inner.start - grid.start, free, assumed, points, slack
    )
    return built(
        SmoothInverse,
        matrix=matrix,
        grid=grid,
        scale=scale,
        noise=noise,
        points=points,
        data=data,
        solution=solution,
        fitted=fitted,
        broadening=broadening,
        band=band,
        weight=weight,
        assumed=assumed,
        rows=rows,
        free=free,
        normal=normal,
        penalty=penalty,
    )


def _tail(noise: float) -> float:
    """The share of the kernel to leave out: far below the noise, as cost goes with band²."""
    return 1e-4 if noise > 1e-3 else 1e-5


@lru_cache(maxsize=64)
def _operator(broadening: Broadening, grid: BoxGrid, tail: float) -> tuple[Matrix, Band]:
    elution = grid.elution
    before, after = natural_band(broadening, elution, grid.step, tail)
    band = min(before, 4 * grid.size), min(after, 4 * grid.size)
    return matrix_on(grid, broadening, band), band
