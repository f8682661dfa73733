"""The default correction: non-negative, with the smoothing chosen from the data."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from sec_fast._core._kernels import BandedSystem, Matrix
from sec_fast._core._solver import respond, solve_by_evidence
from sec_fast.correction.solvers.boxes import BoxGrid, grid_within_limits, noise_on_grid
from sec_fast.correction.solvers.inverse import Inverse, kernel_width
from sec_fast.correction.solvers.support import find_support
from sec_fast.model.assembly import Band, assemble, natural_band
from sec_fast.model.broadening import Broadening
from sec_fast.model.checks import Array
from sec_fast.survey.steps import Survey

_MOST_POINTS = 1200
# Grids end on multiples of this, so that files with nearly the same limits share one matrix.
_SNAP = 16
# No real column is exactly its EMG. Fitting the data more closely than this share of
# width² × the signal's curvature would turn the kernel's own error into false peaks.
_KERNEL_ERROR = 0.01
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

    @property
    def matrix(self) -> Matrix:
        return _operators(self.broadening, self.grid, _tail(self.noise))[0]

    def sharp(self, window: slice) -> Array:
        return self.on_points(self.solution, window, non_negative=self.grid.factor > 1)

    def sensitivity(self, gradients: Array) -> tuple[Array, Array]:
        by_data = self.matrix.apply(self._inverted(gradients, self.solution)[0]) * self.rows
        # At the optimum the penalty's pull equals the residual's.
        return by_data, by_data @ (self.data - self.fitted)

    def response(self, changes: Array) -> tuple[Array, Array]:
        # Points held at zero are let go, as other data would let them. The variance is the
        # posterior's, which includes the smoothing's bias.
        back = self.matrix.apply_transposed(changes * self.rows)
        moved, diagonal = self._inverted(back, None, with_diagonal=True)
        variance = np.zeros(self.grid.size)
        variance[self.free] = self.assumed**2 * diagonal
        return moved, variance

    def _inverted(
        self, rows: Array, support: Array | None, *, with_diagonal: bool = False
    ) -> tuple[Array, Array]:
        free, inverted = self.free, np.zeros(rows.shape)
        kept = None if support is None else support[free]
        inverted[:, free], diagonal = respond(
            self.normal, self.penalty, self.weight, kept, rows[:, free], with_diagonal
        )
        return inverted, diagonal

    def solve_again(self, data: Array) -> Array:
        matrix = _operators(self.broadening, self.grid, _tail(self.noise))[0]
        system = BandedSystem(self.normal, self.penalty, _SLACK * self.noise)
        solutions = np.zeros(data.shape)
        for solution, rhs in zip(solutions, matrix.apply_transposed(data * self.rows), strict=True):
            solution[self.free] = system.nonnegative(
                self.weight, rhs[self.free], self.solution[self.free]
            )
        return solutions


def invert_smooth(trace: Survey, broadening: Broadening) -> SmoothInverse:
    inner = grid_within_limits(trace, broadening, _MOST_POINTS)
    measured = inner.means(trace.signal)
    scale = float(measured.max())
    measured = measured / scale
    width = kernel_width(broadening, float(inner.elution[measured.argmax()]))
    noise = noise_on_grid(trace, inner, width) / scale
    # Where a limit cuts the peak, chains from beyond it explain part of the signal within.
    cut = [abs(edge) > 0.01 + 3 * noise for edge in (float(measured[0]), float(measured[-1]))]
    reach = min(math.ceil(4 * width / inner.step), inner.size)
    first, last = inner.start - reach * cut[0], inner.stop + reach * cut[1]
    grid = inner.between(first // _SNAP * _SNAP, -(-last // _SNAP) * _SNAP)
    within = slice(inner.start - grid.start, inner.stop - grid.start)
    points = width / grid.step
    start, stop = find_support(measured, noise, points)
    free = slice(
        within.start + start if start else first - grid.start,
        within.start + stop if stop < inner.size else last - grid.start,
    )
    data, rows = np.zeros(grid.size), np.ones(grid.size)
    data[within] = measured
    matrix, normal, band = _operators(broadening, grid, _tail(noise))
    if any(cut):
        rows[: within.start], rows[within.stop :] = not cut[0], not cut[1]
        normal = matrix.normal(rows)
    assumed = math.hypot(noise, _KERNEL_ERROR * _curvature(measured, points), _NOISE_FLOOR)
    rhs = matrix.apply_transposed(data)
    solution = np.zeros(grid.size)
    solution[free], weight, penalty = solve_by_evidence(
        normal[free], rhs[free], assumed, points, _SLACK * noise
    )
    return SmoothInverse(
        grid=grid,
        scale=scale,
        noise=noise,
        data=data,
        solution=solution,
        fitted=matrix.apply(solution),
        band=band,
        weight=weight,
        assumed=assumed,
        broadening=broadening,
        rows=rows,
        free=free,
        normal=normal[free],
        penalty=penalty,
    )


def _tail(noise: float) -> float:
    """The share of the kernel to leave out: far below the noise, as cost goes with band²."""
    return 1e-4 if noise > 1e-3 else 1e-5 if noise > 1e-4 else 1e-6


@lru_cache(maxsize=128)
def _operators(broadening: Broadening, grid: BoxGrid, tail: float) -> tuple[Matrix, Array, Band]:
    elution = grid.elution
    before, after = natural_band(broadening, elution, grid.step, tail)
    band = min(before, 4 * grid.size), min(after, 4 * grid.size)
    matrix = assemble(broadening, elution, band, same_axis=True, added_variance=grid.added_variance)
    return matrix, matrix.normal(), band


def _curvature(signal: Array, width: float) -> float:
    """The largest change in the signal that a kernel's variance, in points, can account for."""
    lag = min(max(round(width), 1), (signal.size - 1) // 2)
    bend = signal[2 * lag :] - 2 * signal[lag:-lag] + signal[: -2 * lag]
    return float(np.abs(bend).max()) * min(width / lag, 1.5) ** 2
