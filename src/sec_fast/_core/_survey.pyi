import numpy as np
from numpy.typing import NDArray

_Array = NDArray[np.float64]

def trimmed_rms(signal: _Array, order: int) -> float:
    """The rms of the smallest 80% of the differences of this order, each of unit norm."""

def moving_mean(values: _Array, reach: int) -> _Array: ...
def turning_points(signal: _Array, swing: float) -> list[int]:
    """Alternating maxima and minima at least `swing` apart, with both ends."""

def subtract(signal: _Array, knots: _Array, levels: _Array, sign: float) -> _Array:
    """`sign` times the signal less a broken line, whose knots are in points."""

def tidy_masses(log_m: _Array) -> tuple[_Array, float, tuple[int, int]]:
    """log M made to fall throughout, the points to a decade (or 0), and where it fell by itself."""

class Bins:
    """Means of runs of points: raw = `offset` + `scale` * `signal`, which spans 0 to 1.

    Places are in bins, and heights in units of `scale`; only `largest_jump`, from one raw point to
    the next, is in the raw unit. csrc/python/survey/survey.h describes the methods.
    """

    signal: _Array
    floor: _Array
    relief: _Array
    offset: float
    scale: float
    largest_jump: float
    noise: float
    size: int
    rests: list[float]
    def __init__(self, raw: _Array, factor: int) -> None: ...
    def lay_floor(self, height: float, decade: float, reach: int) -> None:
        """Set `floor`, `rests`, and the `relief` over the floor, averaged `reach` bins each way."""

    def excursions(
        self, swing: float, least: float
    ) -> list[tuple[int, int, int, float, float, float, float]]: ...
    def wander(self, lag: int, quiet: float, bare: int) -> float | None: ...
    def first_below(self, start: int, end: int, sign: float, level: float) -> int: ...
    def lowest(self, start: int, end: int, sign: float) -> int: ...
    def foot(
        self,
        apex: int,
        end: int,
        half_width: float,
        ceiling: float,
        slope: float,
        wander: float,
        height: float,
        decade: float,
    ) -> tuple[int, int, float, float, float, float, float, float, float, bool]: ...
    def rest_near(self, place: float, reach: float) -> bool: ...
    def crossing(
        self, start: int, end: int, reach: int, sign: float, a: float, b: float, c: float
    ) -> int: ...
    def bend(self, start: float, stop: float) -> float: ...
    def mean(self, middle: float, reach: float) -> float: ...
    def mass_sums(
        self, mass: _Array, first: int, last: int, a: float, b: float, c: float
    ) -> tuple[float, float, float]: ...
