import numpy as np
from numpy.typing import NDArray

_Array = NDArray[np.float64]

def apex(elution: _Array, signal: _Array) -> float:
    """Where the highest peak tops out, between the points and through their noise."""

def width_at_half_height(signal: _Array) -> float:
    """In points, between the outermost crossings, so that noise cannot make it narrower."""

def polynomial(
    coefficients: _Array, points: _Array, limits: tuple[float, float] | None = None
) -> _Array:
    """Of ascending coefficients, held at its end values outside the limits."""

def support(signal: _Array, threshold: float) -> tuple[int, int]:
    """What lies above the threshold, and outward as far as zero; (size, 0) if nothing does."""

def solve_by_evidence(
    normal: _Array, rhs: _Array, noise: float, kernel_width: float, slack: float
) -> tuple[_Array, float, _Array]:
    """The smooth non-negative solution, and the weight and penalty that were chosen for it."""

def respond(
    normal: _Array,
    penalty: _Array,
    weight: float,
    support: _Array | None,
    rows: _Array,
    with_diagonal: bool = False,
) -> tuple[_Array, _Array]:
    """H⁻¹ times each row, and H⁻¹'s diagonal if asked for, where `support` is positive or None."""

def averages(
    signal: _Array, log_m: _Array
) -> tuple[float, float, float, float, bool, float] | None:
    """The sum, Mn, Mw, Mz, whether negative slices were cut, and their share in Mn or Mw.

    None unless log M falls all along.
    """

def distribution(signal: _Array, log_m: _Array, slope: _Array, total: float, step: float) -> _Array:
    """Rows of log M, shares, dw/dlog M and the cumulative share, by ascending mass."""
