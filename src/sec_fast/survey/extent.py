"""Where the polymer ends on one side, and where the baseline is held there."""

import math
from typing import NamedTuple

from sec_fast._core._survey import Foot
from sec_fast.survey.terrain import Peak, Terrain

# A flank may level out below the first share of the height. Up to the second, the level is a shelf
# that the baseline rests on; above it, the baseline stays on the floor.
HIGHEST_LEVEL, HIGHEST_SHELF = 0.15, 0.05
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
    above the floor, and the signal at `limit` stands `cut` above the anchor. A tail as high as
    `faintest` may go on beyond, and `lag` is the distance over which one dies away.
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
    foot, level, free = _walk(terrain, peak, way, height, slope)
    tall, limit = abs(height), foot.limit
    place, mean, above, fall = foot.anchor, foot.mean, foot.above_floor, foot.unfinished
    if above > HIGHEST_SHELF * tall:
        if foot.cut_short:
            above = sign * bins.relief.item(limit)
            place, mean = limit, bins.floor.item(limit) + sign * above
        if foot.cut_short or (way > 0 and free - limit < terrain.decade / 2):
            fall = math.inf
    if fall and way > 0 and above < 0.25 * tall:
        # Solvent can leave the floor low; the baseline ahead, continued, knows nothing of that.
        fall = min(fall, sign * (mean - continued(terrain, peak.start, place)))
    noise = bins.noise / math.sqrt(foot.span)
    # Solvent leaves shelves behind the polymer, but nothing does ahead of it.
    if way < 0 and above > 4 * math.hypot(terrain.wander, noise):
        rest = bins.next_rest(limit, -1)
        fall = math.inf if rest is not None and limit - rest <= terrain.decade else fall
    # A tail that is cut short would have fallen further, but not through the floor.
    drop = max(min(fall, above), 0.0)
    error = math.hypot(noise, min(drop / 4, 0.002 * tall + terrain.wander))
    anchor = Anchor(place, mean - sign * drop, error, foot.span)
    return Edge(limit, anchor, level, free, above - drop, drop, foot.faintest, foot.lag)


def _walk(
    terrain: Terrain, peak: Peak, way: int, height: float, slope: float
) -> tuple[Foot, int, int]:
    """The foot beyond any level stretches of polymer, the first of those, and the free end."""
    bins, sign, tall, own = terrain.bins, math.copysign(1, height), abs(height), abs(peak.height)
    free, level = _free_end(terrain, peak.index, way, height), None
    half, scale = peak.back if way > 0 else peak.front, sign * max(own, tall / 4)
    ceiling = min(HIGHEST_LEVEL * tall, own / 2)
    for _ in range(4):
        foot = bins.foot(
            peak.apex,
            free,
            terrain.murky,
            half,
            ceiling,
            slope,
            terrain.wander,
            scale,
            terrain.decade,
        )
        sunk = foot.above_floor < -max(0.02 * tall, 4 * terrain.wander)
        if sunk and abs(free - foot.limit) < foot.lag:
            # The flank has run on into a dip.
            free = bins.first_below(peak.apex, foot.limit, sign, 0.0)
            continue
        level = foot.level if level is None else level
        if foot.cut_short or not _is_tail(terrain, peak, foot, free, height):
            break
        ceiling = foot.above_floor / 3
    return foot, foot.level if level is None else level, foot.limit if foot.cut_short else free


def continued(terrain: Terrain, start: int, place: float) -> float:
    """The floor ahead of `start`, continued as a line to `place`."""
    bins = terrain.bins
    last = int(bins.next_rest(start, -1) or 0)
    first = max(int(last - terrain.decade), 0)
    if last - first < terrain.decade / 2:
        return bins.floor.item(int(place))
    level = bins.floor.item(last)
    return level + (level - bins.floor.item(first)) * (place - last) / (last - first)


def _is_tail(terrain: Terrain, peak: Peak, foot: Foot, free: int, height: float) -> bool:
    """Whether a level stretch above the floor is polymer, and not a shelf or a wave."""
    level, above = foot.level, foot.above_floor
    sign, tall, way = math.copysign(1, height), abs(height), free - level
    least = 0.01 * tall if way > 0 else 0.003 * tall
    if above < max(least, 4 * terrain.wander) or above < 2.5 * terrain.sag(
        abs(level - peak.apex), terrain.bare
    ):
        return False
    down = terrain.bins.first_below(level, free, sign, above / 4)
    high = above > HIGHEST_SHELF * tall
    if way < 0 and down < terrain.void:
        return False
    if terrain.log_m is not None:
        log_m = terrain.log_m.item(down if way < 0 else level if high else (level + down) // 2)
        if not (log_m > _TAIL_LOG_M if way > 0 else log_m < 7.3):
            return False
    return (high and way > 0) or ((high or down != free) and abs(down - level) < 2 * terrain.decade)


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
    return broad or dip.clearance < 3
