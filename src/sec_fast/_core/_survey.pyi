import numpy as np
from numpy.typing import NDArray

_Array = NDArray[np.float64]

def trimmed_rms(signal: _Array, order: int) -> float:
    """The rms of the smallest 80% of the differences of this order, each of unit norm."""

def moving_mean(values: _Array, reach: int) -> _Array: ...
def subtract(signal: _Array, knots: _Array, levels: _Array, start: float, step: float) -> _Array:
    """The signal less a broken line, on the axis with this `start` and `step`."""

def tidy_masses(log_m: _Array) -> tuple[_Array, float, tuple[int, int]]:
    """log M made to fall throughout, the points to a decade (or 0), and where it fell by itself."""

def place_of_mass(log_m: _Array, value: float) -> int: ...
def shape_sums(
    log_m: _Array, first: int, last: int, start: float, end: float
) -> list[list[float]]: ...
def baseline_shapes(
    elution: _Array, start: float, end: float, sizes: tuple[float, float, float, float]
) -> _Array: ...

class Peak:
    """`height` and `area` are signed. `front` and `back` are the parts of the half-height `width`.

    `clearance` is its height over the baseline's waves and noise, on its own scale.
    """

    index: int
    start: int
    apex: int
    stop: int
    height: float
    area: float
    front: float
    back: float
    width: float
    clearance: float

class Foot:
    level: int
    limit: int
    cut_short: bool
    anchor: float
    mean: float
    span: float
    above_floor: float
    unfinished: float
    faintest: float
    lag: float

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
    def __init__(self, raw: _Array, factor: int) -> None: ...
    def lay_floor(self, height: float, decade: float, reach: int) -> None:
        """Set `floor`, and the `relief` over the floor, averaged `reach` bins each way."""

    def peaks(self, swing: float, wander: float, swell: float, decade: float) -> list[Peak]: ...
    def joined_to_floor(
        self, places: list[float], levels: list[float], gap: int, origin: float, step: float
    ) -> tuple[_Array, _Array]:
        """Raw elutions and levels of this broken line, and of the floor from `gap` beyond it."""

    def wander(self, lag: int, quiet: float, bare: int, start: int, stop: int) -> float | None: ...
    def first_below(self, start: int, end: int, sign: float, level: float) -> int: ...
    def lowest(self, start: int, end: int, sign: float) -> int: ...
    def foot(
        self,
        apex: int,
        end: int,
        murky: int,
        half_width: float,
        ceiling: float,
        slope: float,
        wander: float,
        height: float,
        decade: float,
    ) -> Foot: ...
    def next_rest(self, place: float, way: int) -> float | None:
        """The first place from there on, in that direction, where the trace lies on the floor."""

    def crossing(
        self, start: int, end: int, reach: int, sign: float, a: float, b: float, c: float
    ) -> int: ...
    def bend(self, start: float, stop: float) -> float: ...
    def mean(self, middle: float, reach: float) -> float: ...
    def mass_sums(
        self, log_m: _Array, first: int, last: int, a: float, b: float, c: float
    ) -> list[float]: ...
