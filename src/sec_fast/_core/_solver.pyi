import numpy as np
from numpy.typing import NDArray

from sec_fast._core._kernels import Matrix

_Array = NDArray[np.float64]

def apex(elution: _Array, signal: _Array) -> float:
    """Where the highest peak tops out, between the points and through their noise."""

def log_mass_at_apex(elution: _Array, signal: _Array, log_m: _Array) -> float:
    """On an even axis, by a parabola through the nearest three slices."""

def width_at_half_height(signal: _Array) -> float:
    """In points, between the outermost crossings, so that noise cannot make it narrower."""

def minor_peaks(
    signal: _Array, start: int, stop: int, share: float
) -> tuple[list[tuple[int, int]], _Array]:
    """The peaks, but for the highest, that stand over `share` of it above their valleys.

    Gives the index of each and of its valley, and rows that take the one from the other.
    """

def box_peak(signal: _Array, factor: int) -> tuple[_Array, float, int]:
    """Means of whole runs of `factor` points over the highest; that one's value and its index."""

def sharpness(signal: _Array, width: float) -> float:
    """The largest change in the signal that a kernel's variance can account for; in points."""

def support(signal: _Array, noise: float, width: float) -> tuple[int, int]:
    """Start and stop of what stands out of the noise, as far out as it stays above zero."""

def deconvolve(
    matrix: Matrix,
    measured: _Array,
    offset: int,
    free: slice,
    noise: float,
    kernel_width: float,
    slack: float,
) -> tuple[_Array, _Array, _Array, _Array, _Array, _Array, float]:
    """The smooth non-negative solution in `free`, for data from row `offset` on.

    Gives the data, the rows that count, the solution and the fit, all on the matrix's axis; then
    the normal matrix, the penalty and the weight that was chosen.
    """

def refine_positive(solution: _Array, factor: int, scale: float) -> _Array:
    """At the points of its boxes, times `scale`, with its area and never below zero."""

def misfit(measured: _Array, fitted: _Array) -> float:
    """The rms of their difference, over the highest measured point."""

def respond(
    normal: _Array,
    penalty: _Array,
    weight: float,
    support: _Array | None,
    rows: _Array,
) -> _Array:
    """H⁻¹ times each row, where `support` is positive or None."""

def response(
    matrix: Matrix,
    normal: _Array,
    penalty: _Array,
    weight: float,
    free: slice,
    rows: _Array,
    changes: _Array,
) -> tuple[_Array, _Array]:
    """H⁻¹ Gᵀ times each change in the `rows` that count, and H⁻¹'s diagonal; zero beyond `free`."""

def sensitivity(
    matrix: Matrix,
    normal: _Array,
    penalty: _Array,
    weight: float,
    free: slice,
    solution: _Array,
    rows: _Array,
    gradients: _Array,
) -> _Array:
    """G H⁻¹ times each gradient, on the points above zero and in the `rows` that count."""

def averages(
    signal: _Array, log_m: _Array
) -> tuple[float, float, float, float, bool, float] | None:
    """The sum, Mn, Mw, Mz, whether negative slices were cut, and their share in Mn or Mw.

    None unless log M falls all along.
    """

def end_levels(signal: _Array, count: int) -> tuple[float, float]:
    """The means of the first and the last `count` points, over the highest."""

def beyond(
    signal: _Array,
    log_m: _Array,
    start: int,
    stop: int,
    total: float,
    highest: float,
    lowest: float,
) -> tuple[float, float, float]:
    """The share before `start` and from `stop` on; and its sums over M and times M, each slice
    weighted by how far its log M lies above `highest` or below `lowest`."""

def distribution(signal: _Array, log_m: _Array, slope: _Array, total: float, step: float) -> _Array:
    """Rows of log M, shares, dw/dlog M and the cumulative share, by ascending mass."""

def gradients(signal: _Array, log_m: _Array) -> tuple[_Array, _Array]:
    """How the logarithm of each average, one a row, follows each slice's height and its ln M."""

def stencilled(stencils: _Array, before: int, signal: _Array) -> _Array:
    """For each row of weights, the sum of copies of the signal, delayed by place - `before`."""

def spreads(gradients: _Array, changes: _Array | None = None) -> list[float]:
    """Each row's standard error from these independent changes, or from unit white noise."""

def variance_of(changes: _Array) -> _Array:
    """At each point, from independent changes by one standard error, one a row."""

def widened(
    elution: _Array,
    signal: _Array,
    inside: slice,
    first: float,
    step: float,
    half: _Array,
    floor: float,
) -> tuple[_Array, _Array]:
    """The signal less and plus `half`, which lies on an even grid, at the points `inside`."""

def slow_tail(signal: _Array) -> tuple[int, int]:
    """The last point above zero, and by how many points the peak's tail outruns its front."""
