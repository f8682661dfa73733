"""Between limits, the points that they hold, and the bins that they were found on."""

from sec_fast._core._points import points_between as points_between
from sec_fast.errors import InputError
from sec_fast.model.checks import Array, Limits
from sec_fast.survey.terrain import bin_size

MIN_POINTS = 10


def window_of(elution: Array, limits: Limits) -> slice:
    """The points between the limits, if they are enough."""
    window = points_between(elution, limits)
    if (count := window.stop - window.start) < MIN_POINTS:
        raise InputError(
            f"too few points: {count} between the limits {limits[0]:g} and {limits[1]:g}, "
            f"where {MIN_POINTS} are needed; the trace runs from {elution[0]:g} to {elution[-1]:g}"
        )
    return window


def limits_of(elution: Array, first: int, last: int) -> Limits:
    """The outermost points of these bins, moved out if they hold too few."""
    size = bin_size(elution.size)
    start, stop = first * size, (last + 1) * size
    spare = (max(MIN_POINTS - (stop - start), 0) + 1) // 2
    start = max(min(start - spare, elution.size - MIN_POINTS), 0)
    stop = min(max(stop + spare, start + MIN_POINTS), elution.size)
    return elution.item(start), elution.item(stop - 1)
