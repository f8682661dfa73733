"""Where a group of peaks meets the baseline on each side."""

from dataclasses import dataclass

import numpy as np

from sec_fast.model.checks import Array
from sec_fast.prepare.peaks import Peak, Relief
from sec_fast.prepare.resample import moving_mean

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


def find_feet(
    relief: Relief, group: list[Peak], spanning: tuple[int, int] | None
) -> tuple[Foot, Foot]:
    """The front and back feet of `group`.

    The flanks reach at least to the indices `spanning`, if nothing is in the way.
    """
    signal, calm = group[0].sign * relief.signal, group[0].sign * relief.calm
    others = [peak for peak in relief.peaks if peak not in group]
    height = max(peak.height for peak in group)
    width = group[-1].index - group[0].index + group[0].front + group[-1].back
    feet = []
    for outer, direction in ((group[0], -1), (group[-1], 1)):
        half = max(outer.back if direction > 0 else outer.front, 1)
        reach = half // 4 if relief.noise > 1e-3 * height else half // 16
        smooth = moving_mean(signal, reach)
        tolerance = max(_usual_change(smooth, max(half // 2, 2), height), 1e-7 * height)
        outward = smooth[outer.index :: direction]
        beyond = [p for p in others[::direction] if (p.index - outer.index) * direction > 0]
        neighbour = next((p for p in beyond if _is_obstacle(p, outer, height)), None)
        least = abs(spanning[direction > 0] - outer.index) if spanning else 0
        tail = _tail(calm[outer.index :: direction], max(relief.wander, 4e-4 * height))
        feet.append(_foot(outward, outer, neighbour, half, width, least, tolerance, height, tail))
    return feet[0], feet[1]


def _tail(outward: Array, wander: float) -> tuple[int, int]:
    """How far the signal is clearly above the baseline, and how far until it meets it."""
    met = outward <= wander
    if not met.any():
        met[-1] = outward[-1] <= _CLEAR * wander
    return int((outward <= _CLEAR * wander).argmax()), int(met.argmax())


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


def _foot(
    outward: Array,
    outer: Peak,
    neighbour: Peak | None,
    half: int,
    width: int,
    least: int,
    tolerance: float,
    height: float,
    tail: tuple[int, int],
) -> Foot:
    end = outward.size
    opposite = neighbour is not None and neighbour.sign != outer.sign
    if neighbour is not None:
        gap = abs(neighbour.index - outer.index)
        near_side = neighbour.front if neighbour.index > outer.index else neighbour.back
        end = max(gap - 3 * near_side, 1)
        if not opposite:
            valley = int(outward[:gap].argmin())
            if valley < end or outward[end - 1] > outward[valley] + 0.05 * outer.height:
                end = valley + 1
    free = outward[:end]
    if opposite and free[-1] < -0.3 * outer.height:
        return Foot(int((free <= 0).argmax()), None)
    lag = max(half // 2, 2)
    ahead = free[np.minimum(np.arange(end) + lag, end - 1)]
    low = free < free[: 12 * half].min() + max(0.05 * outer.height, 3 * tolerance)
    level = int((low & (free - ahead <= tolerance)).argmax())
    # A long, low tail is as flat as baseline, but stands clear of it and comes back.
    clear, meets = tail
    longest = end if free[level] > 0.05 * height else max(3 * width, 6 * half)
    if level < meets < min(end, level + (longest if level < clear else half)):
        level = meets
    # A tail goes on below the noise for a while, so the baseline is taken a little further out.
    distance = min(level + lag, (level + end) // 2)
    if end - level > max(lag // 2, 2) and free[level] < 0.2 * outer.height:
        return Foot(distance, (distance, min(max(distance + max(width, 8), least), end)))
    overlap = max(float(free[-1]), 0.0) / height
    if neighbour is not None and opposite and overlap > 0:
        overlap = min(overlap, neighbour.height / height)
        end += int((outward[end:] <= 0).argmax())
    return Foot(end - 1, None, overlap)
