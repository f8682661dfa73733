"""Where a group of peaks meets the baseline on each side."""

from dataclasses import dataclass

import numpy as np

from sec_fast.model.checks import Array
from sec_fast.survey.peaks import Peak, Relief
from sec_fast.survey.resample import moving_mean

# A signal this many times the baseline's wander above it is no baseline.
_CLEAR = 10


@dataclass(frozen=True)
class Foot:
    """One side, counted in points outward from the outermost apex.

    `flank` is the stretch of baseline beyond the foot, or None if another peak or the end of the
    trace is in the way. `overlap` is then the signal that is cut off, over the group's height.
    """

    distance: int
    flank: tuple[int, int] | None
    overlap: float = 0.0


@dataclass(frozen=True)
class _Side:
    """The upright signal, running outward from the apex of a group's `outer` peak.

    `half` is that peak's half width on this side; `height` and `width` are the group's. A stretch
    that falls by less than `tolerance` in half of `half` is flat.
    """

    signal: Array
    calm: Array
    outer: Peak
    neighbour: Peak | None
    half: int
    height: float
    width: int
    tolerance: float
    wander: float

    @property
    def lag(self) -> int:
        return max(self.half // 2, 2)


def find_feet(
    relief: Relief, group: list[Peak], spanning: tuple[int, int] | None
) -> tuple[Foot, Foot]:
    """The front and back feet of `group`.

    The flanks reach at least to the indices `spanning`, if nothing is in the way.
    """
    signal, calm = group[0].sign * relief.signal, group[0].sign * relief.calm
    others = [peak for peak in relief.peaks if peak not in group]
    height = max(peak.height for peak in group)
    feet = []
    for outer, direction in ((group[0], -1), (group[-1], 1)):
        half = max(outer.back if direction > 0 else outer.front, 1)
        smooth = moving_mean(signal, half // 4 if relief.noise > 1e-3 * height else half // 16)
        beyond = [p for p in others[::direction] if (p.index - outer.index) * direction > 0]
        side = _Side(
            signal=smooth[outer.index :: direction],
            calm=calm[outer.index :: direction],
            outer=outer,
            neighbour=next((p for p in beyond if _is_obstacle(p, outer, height)), None),
            half=half,
            height=height,
            width=group[-1].index - group[0].index + group[0].front + group[-1].back,
            tolerance=max(_usual_change(smooth, max(half // 2, 2), height), 1e-7 * height),
            wander=max(relief.wander, 4e-4 * height),
        )
        feet.append(_foot(side, abs(spanning[direction > 0] - outer.index) if spanning else 0))
    return feet[0], feet[1]


def _is_obstacle(peak: Peak, outer: Peak, height: float) -> bool:
    """A low, broad dip is only the baseline, bending away from the rough line."""
    if peak.sign != outer.sign and peak.width > 3 * outer.width:
        return peak.height > 0.3 * height
    # Solvent peaks never come before the polymer.
    dip_ahead = peak.sign != outer.sign and peak.index < outer.index
    return peak.height > (0.1 if dip_ahead else 0.02) * height


def _usual_change(signal: Array, lag: int, height: float) -> float:
    """How much the baseline alone, through noise and drift, changes over `lag` points."""
    quiet = np.abs(signal) < 0.03 * height
    changes = np.abs(signal[lag:] - signal[:-lag])[quiet[lag:] & quiet[:-lag]]
    if changes.size < 4:
        return 0.0
    return float(2 * np.partition(changes, changes.size // 4)[changes.size // 4])


def _foot(side: _Side, least_flank: int) -> Foot:
    outer, neighbour, end = side.outer, side.neighbour, _free_length(side)
    free = side.signal[:end]
    opposite = neighbour is not None and neighbour.sign != outer.sign
    if opposite and free[-1] < -0.3 * outer.height:
        return Foot(int((free <= 0).argmax()), None)
    level = _end_of_tail(side, _first_flat(side, free), end)
    # A tail goes on below the noise for a while, so the baseline is taken a little further out.
    distance = min(level + side.lag, (level + end) // 2)
    if end - level > max(side.lag // 2, 2) and free[level] < 0.2 * outer.height:
        return Foot(distance, (distance, min(max(distance + max(side.width, 8), least_flank), end)))
    overlap = max(float(free[-1]), 0.0) / side.height
    if neighbour is not None and opposite and overlap > 0:
        overlap = min(overlap, neighbour.height / side.height)
        end += int((side.signal[end:] <= 0).argmax())
    return Foot(end - 1, None, overlap)


def _free_length(side: _Side) -> int:
    """How far the side runs before the neighbouring peak shows."""
    signal, outer, neighbour = side.signal, side.outer, side.neighbour
    if neighbour is None:
        return signal.size
    gap = abs(neighbour.index - outer.index)
    end = max(gap - 3 * (neighbour.front if neighbour.index > outer.index else neighbour.back), 1)
    if neighbour.sign == outer.sign:
        valley = int(signal[:gap].argmin())
        if valley < end or signal[end - 1] > signal[valley] + 0.05 * outer.height:
            return valley + 1
    return end


def _first_flat(side: _Side, free: Array) -> int:
    ahead = free[np.minimum(np.arange(free.size) + side.lag, free.size - 1)]
    low = free < free[: 12 * side.half].min() + max(0.05 * side.outer.height, 3 * side.tolerance)
    return int((low & (free - ahead <= side.tolerance)).argmax())


def _end_of_tail(side: _Side, flat: int, end: int) -> int:
    """A long, low tail is as flat as baseline, but stands clear of it and comes back."""
    met, unclear = side.calm <= side.wander, side.calm <= _CLEAR * side.wander
    met[-1] = unclear[-1]
    meets = int(met.argmax())
    if unclear[: flat + 1].any():
        longest = side.half
    elif side.signal[flat] > 0.05 * side.height:
        longest = end
    else:
        longest = max(3 * side.width, 6 * side.half)
    return meets if flat < meets < min(end, flat + longest) else flat
