import numpy as np
from numpy.typing import NDArray

_Array = NDArray[np.float64]
_Limits = tuple[float, float]

TRIMMED_RMS: float
"""The rms of the smallest 80% of a normal sample, in standard deviations."""

def even_step(elution: _Array) -> float | None:
    """The step of an ascending axis, or None if it is uneven by more than rounded printing is."""

def even_axis(first: float, last: float, points: int) -> _Array:
    """numpy.linspace, at a tenth of its cost."""

def points_between(elution: _Array, limits: _Limits, steps: float = 1e-6) -> slice:
    """Those of an ascending axis that lie between the limits, or within `steps` beyond them."""

def mean(values: _Array) -> float:
    """numpy.mean, at a tenth of its overhead."""

def box_means(values: _Array, factor: int) -> _Array: ...
def refine(values: _Array, factor: int) -> _Array: ...
def polynomial(
    coefficients: _Array, points: _Array, limits: _Limits | None = None, tangents: bool = False
) -> _Array:
    """Of ascending coefficients. Outside the limits it is level, or follows its end tangents."""

def value_at(coefficients: _Array, point: float, limits: _Limits | None = None) -> float:
    """The polynomial at one point; level outside the limits."""

def outline(
    elution: _Array, signal: _Array, sign: float, near: float
) -> tuple[int, float, float, int, int, int, float]:
    """Of `sign` times the signal: its top's index, its lower end, and its height over that.

    Then how many points reach half that height, come within `near` of it, and equal the top; and
    the axis's longest step over its mean one.
    """

def peak_noise(signal: _Array, window: slice, factor: int, beside: bool) -> float:
    """Of means of `factor` points, about a peak or only `beside` it: inf if little lies there."""
