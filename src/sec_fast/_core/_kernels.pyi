import numpy as np
from numpy.typing import ArrayLike, NDArray

_Array = NDArray[np.float64]

D_SIGMA: int
D_TAU: int
D_SHARE: int
D_DECAY: int

def check(status: int) -> int:
    """Raise the exception that stands for a status of the C core."""

def version() -> str: ...
def simd() -> str: ...
def emg(x: _Array, sigma: float, tau: float, out: _Array) -> None: ...
def emg_modes(sigma: _Array, tau: _Array) -> _Array: ...
def emg_gradient(points: _Array, sigma: float, tau: float) -> _Array: ...
def emg_band(
    sigma: _Array,
    tau: _Array,
    step: float,
    tail: float,
    mode: bool,
    slow: tuple[float, float] | None = None,
    remainder: tuple[_Array, _Array] | None = None,
    derivative: int = 0,
    stretch: _Array | None = None,
) -> tuple[int, int]: ...
def bin_masses(molar_mass: _Array, amount: _Array, log_m: _Array) -> tuple[_Array, float]:
    """The amounts shared onto an axis of falling log M, and the amount that misses it."""

def is_finite_float64(array: object) -> bool: ...

class Matrix:
    """The banded G. Products run along the last axis."""

    @staticmethod
    def of_emg(
        sigma: _Array,
        tau: _Array,
        points: int,
        step: float,
        before: int,
        after: int,
        cutoff: float,
        mode: bool,
        same_axis: bool,
        derivative: int = 0,
        slow: tuple[float, float] | None = None,
        remainder: tuple[_Array, _Array] | None = None,
        stretch: _Array | None = None,
    ) -> Matrix: ...
    @staticmethod
    def of_kernel(kernel: _Array, points: int, before: int, same_axis: bool) -> Matrix: ...
    @property
    def shape(self) -> tuple[int, int]: ...
    def apply(self, signals: ArrayLike, out: _Array | None = None) -> _Array: ...
    def apply_transposed(self, signals: ArrayLike, out: _Array | None = None) -> _Array: ...
    def apply_columns(self, signals: _Array, transposed: bool) -> _Array: ...
    def entries(self) -> _Array:
        """One row for each column's band."""
    def toarray(self) -> _Array: ...

class Smoother:
    def __init__(self, matrix: Matrix, weight: float) -> None: ...
    def apply(self, signals: ArrayLike, out: _Array | None = None) -> _Array: ...

class BandedSystem:
    """H = normal + weight * penalty, each with its entry (j + k, j) at [j, k]."""

    def __init__(self, normal: _Array, penalty: _Array, slack: float = 0) -> None: ...
    def nonnegative(self, weight: float, rhs: _Array, start: ArrayLike) -> _Array:
        """The x >= 0 that minimises xᵀHx/2 - rhsᵀx, trying the positive part of `start` first."""
