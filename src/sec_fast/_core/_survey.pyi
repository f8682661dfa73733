import numpy as np
from numpy.typing import NDArray

_Array = NDArray[np.float64]

def trimmed_rms(signal: _Array, order: int) -> float:
    """The rms of the smallest 80% of the differences of this order, each of unit norm."""

def drift(elution: _Array, step: float) -> float:
    """How far the axis strays from even steps, lowest to highest."""

def moving_mean(values: _Array, reach: int) -> _Array: ...
def refine(values: _Array, factor: int) -> _Array: ...
def turning_points(signal: _Array, swing: float) -> list[int]:
    """Alternating maxima and minima at least `swing` apart, with both ends."""

def closeness_to_baseline(position: _Array, signal: _Array, noise: float) -> _Array:
    """From 0 to 1, to the line that most points follow. `position` runs from 0 to 1."""
