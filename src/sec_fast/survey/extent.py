"""Where the polymer ends on one side, and where the baseline is held there."""

import math
from typing import NamedTuple

from sec_fast.survey.terrain import Peak, Terrain

# A flank may level out below the first share of the height. Up to the second, the level is a shelf
# that the baseline rests on; above it, the baseline stays on the floor.
_HIGHEST_LEVEL, HIGHEST_SHELF = 0.15, 0.05
# A shelf that starts above this mass and comes down again is the polymer's own tail.
_TAIL_LOG_M = math.log10(3000)


class Anchor(NamedTuple):
    """The baseline passes through `level` at `place`, with this standard error."""

    place: float
    level: float
    error: float
    span: float = 0.0


class Edge(NamedTuple):
    """One end of the polymer. Heights are upright.

    The flank first levels out at `level` and may run as far as `free`. The anchor stands `shelf`
    above the floor, and the signal at `limit` stands `cut` above the anchor. A tail lower than
    `faintest` cannot be seen, and `lag` is the distance over which one dies away.
    """

    limit: int
    anchor: Anchor
    level: int
    free: int
    shelf: float
    cut: float
    faintest: float
    lag: float


def find_edge(terrain: Terrain, index: int, way: int, height: float, slope: float) -> Edge:
    """Walk out from the peak at `index`. `height` is the polymer's and `slope` the floor's."""
    bins, peak, sign = terrain.bins, terrain.peaks[index], math.copysign(1, height)
    tall, own = abs(height), abs(peak.height)
    free = _free_end(terrain, index, way, height)
    half, scale = peak.back if way > 0 else peak.front, sign * max(own, tall / 4)
    ceiling = min(_HIGHEST_LEVEL * tall, own / 2)
    for _ in range(4):
        level, limit, place, mean, span, above, unfinished, faintest, lag = bins.foot(
            peak.apex, free, half, ceiling, slope, terrain.wander, scale, terrain.decade
        )
        if limit == free or not _is_tail(terrain, level, free, sign * above, tall, way):
            break
        ceiling = above / 3
    # A tail that is cut short would have fallen further, but not through the floor.
    drop = max(above if above > HIGHEST_SHELF * tall else min(unfinished, above), 0.0)
    if limit == free and above > HIGHEST_SHELF * tall:
        place, mean, above = free, bins.floor.item(free), sign * bins.relief.item(free)
        drop = max(above, 0.0)
        mean += sign * above
    error = math.hypot(bins.noise / math.sqrt(span), min(drop / 4, 0.002 * tall + terrain.wander))
    anchor = Anchor(place, mean - sign * drop, error, span)
    return Edge(limit, anchor, level, free, above - drop, drop, faintest, lag)


def _is_tail(terrain: Terrain, level: int, free: int, above: float, tall: float, way: int) -> bool:
    """Whether a level stretch, `above` the floor and signed, is polymer and not a shelf."""
    sign, above = math.copysign(1, above), abs(above)
    if sign * terrain.bins.relief.item(level) < max(0.01 * tall, 4 * terrain.wander):
        return False
    if terrain.log_m is None:
        high_mass = True
    else:
        log_m = terrain.log_m.item(level)
        high_mass = log_m > _TAIL_LOG_M if way > 0 else log_m < 7.3
    if above > HIGHEST_SHELF * tall:
        return high_mass
    down = terrain.bins.first_below(level, free, sign, above / 4)
    if way > 0 and terrain.log_m is not None:
        high_mass = terrain.log_m.item((level + down) // 2) > _TAIL_LOG_M
    return high_mass and down != free and abs(down - level) < 2 * terrain.decade


def _free_end(terrain: Terrain, index: int, way: int, height: float) -> int:
    """The last bin before another peak shows, or the trace or the calibration ends."""
    bins, peaks, sign = terrain.bins, terrain.peaks, math.copysign(1, height)
    apex, end = peaks[index].apex, bins.size - 1 if way > 0 else 0
    turn = terrain.falling[way > 0]
    if (turn - apex) * way > 0 and abs(bins.relief.item(turn)) < 0.02 * abs(height):
        end = turn if turn == end else turn - way
    for other in peaks[index + 1 :] if way > 0 else peaks[:index][::-1]:
        if (other.apex - end) * way > 0:
            break
        onset = other.apex - way * math.ceil(3 * (other.front if way > 0 else other.back))
        if other.height * height > 0:
            valley = bins.lowest(apex, other.apex, sign)
            return max(valley, onset) if way > 0 else min(valley, onset)
        if not _is_bend(terrain, other, peaks[index], height):
            # A dip hides the tail only once the tail is no higher than the dip is deep.
            hidden = bins.first_below(apex, other.apex, sign, abs(other.height))
            onset = max(onset, hidden) if way > 0 else min(onset, hidden)
            if sign * bins.relief.item(onset) < 0.25 * abs(height):
                return onset
            return bins.first_below(onset, other.apex, sign, 0.0) - way
    return end


def _is_bend(terrain: Terrain, dip: Peak, peak: Peak, height: float) -> bool:
    """A low, broad dip is only the baseline, bending away from the floor."""
    broad = dip.width > max(peak.width, 0.4 * terrain.decade) and dip.height / height > -0.1
    return broad or terrain.clearance(dip) < 3
