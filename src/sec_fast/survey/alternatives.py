"""The other limits and baselines that could be defended, each with its chance and its effect."""

import math
from collections.abc import Iterator
from typing import Literal, NamedTuple

from sec_fast.model.checks import Array
from sec_fast.survey.explanation import Cut, Explanation
from sec_fast.survey.extent import HIGHEST_LEVEL, HIGHEST_SHELF, Anchor, Edge, continued, find_edge
from sec_fast.survey.terrain import Peak, Terrain

# From these chances a reading is listed, and is reason enough for a flag.
_LEAST_CHANCE, RISK = 0.04, 0.14
# A large peak that is left out counts as at least this likely, so that it is always mentioned.
_LARGE_CHANCE = 0.15
# A tail is this much in doubt on a rough baseline, or if an average hangs on it.
_TAIL_CHANCE = 0.15
# Some operators end a tail at this share of the height.
_SKIMMED = 0.015

Kind = Literal["add", "omit", "opposite", "follow", "shorten", "floor", "skim", "automatic"]


class Alternative(NamedTuple):
    """A straight baseline through the trace at the cut's anchors, as `--baseline` draws it.

    `at` is the place that it differs at. `changes` are those of ln Mn and ln Mw.
    """

    kind: Kind
    source: Literal["limits", "baseline"]
    cut: Cut
    chance: float
    at: float
    changes: tuple[float, float] = (0.0, 0.0)
    large: bool = False

    @property
    def effect(self) -> float:
        return max(abs(self.changes[0]), abs(self.changes[1]))


def mass_sums(terrain: Terrain, log_m: Array, cut: Cut) -> list[float]:
    """Of w / M, w, w M and w M^2."""
    return terrain.bins.mass_sums(log_m, cut.first, cut.last, *cut.coefficients())


def log_averages(terrain: Terrain, log_m: Array, cut: Cut) -> tuple[float, float] | None:
    """ln Mn and ln Mw, or None where signal under the baseline makes nonsense of them."""
    number, total, weighted, _ = mass_sums(terrain, log_m, cut)
    if number * total <= 0 or weighted * total <= 0:
        return None
    return math.log(total / number), math.log(weighted / total)


def alternatives(
    found: Explanation, log_m: Array, used: Cut, *, vary_limits: bool, vary_baseline: bool
) -> list[Alternative]:
    """Those that differ from the cut that is `used` only in what may vary, weightiest first."""
    terrain, reference = found.terrain, log_averages(found.terrain, log_m, used)
    others = []
    for way in (1, -1):
        for other in (*_other_groups(found, way), *_other_tails(found, way)):
            if not (vary_limits if other.source == "limits" else vary_baseline):
                continue
            cut = other.cut
            if not vary_limits:
                cut = cut._replace(first=used.first, last=used.last)
            if not vary_baseline:
                cut = used._replace(first=cut.first, last=cut.last)
            logs = log_averages(terrain, log_m, cut) if cut.last - cut.first > 2 else None
            if logs and reference:
                changes = logs[0] - reference[0], logs[1] - reference[1]
                chance = other.chance
                if other.kind == "shorten":
                    hangs = (max(map(abs, changes)) - 0.18) / 0.06
                    chance = max(chance, _TAIL_CHANCE * min(hangs, 1))
                if chance >= _LEAST_CHANCE:
                    others.append(
                        Alternative(*other[:2], cut, chance, other.at, changes, other.large)
                    )
    return sorted(others, key=lambda other: -other.chance * min(other.effect, 0.5))


def _other_groups(found: Explanation, way: int) -> Iterator[Alternative]:
    """With a doubtful peak more, or without one that was kept."""
    terrain, peaks, verdicts = found.terrain, found.terrain.peaks, found.verdicts
    outer, centre = found.group[way > 0], found.main.index

    def ending_at(index: int, kind: Kind, chance: float, peak: Peak, large: bool) -> Alternative:
        edge = find_edge(terrain, index, way, found.height, found.slope)
        anchor = _on_trace(found, edge, way)
        if kind == "omit" and edge.cut > 0:
            anchor = _on_trace(found, found.back if way > 0 else found.front, way)
        cut = _moved(found, way, edge.limit, anchor)
        return Alternative(kind, "limits", cut, chance, peak.apex, large=large)

    for k in range(outer + way, len(peaks) if way > 0 else -1, way):
        peak, (chance, _, large) = peaks[k], verdicts[k]
        chance = max(chance, _LARGE_CHANCE) if large else chance
        if chance < _LEAST_CHANCE:
            continue
        if peak.height * found.height > 0:
            yield ending_at(k, "add", chance, peak, large)
        else:
            front, back = (
                find_edge(terrain, k, side, peak.height, found.slope) for side in (-1, 1)
            )
            cut = Cut(
                front.limit, back.limit, _on_trace(found, front, -1), _on_trace(found, back, 1)
            )
            yield Alternative("opposite", "limits", cut, chance, peak.apex, large=True)
    surest = 0.0
    for k in range(outer, centre, -way):
        if verdicts[k].chance > max(surest, 0.5):
            surest = verdicts[k].chance
            inner = next(j for j in range(k - way, centre - way, -way) if verdicts[j].chance > 0.5)
            if 1 - surest >= _LEAST_CHANCE:
                yield ending_at(inner, "omit", 1 - surest, peaks[k], False)


def _other_tails(found: Explanation, way: int) -> Iterator[Alternative]:
    """A shelf may be polymer after all, and a tail may be shelf."""
    terrain, bins, tall = found.terrain, found.terrain.bins, abs(found.height)
    edge, sign = found.back if way > 0 else found.front, math.copysign(1, found.height)
    unsure = max(2 * terrain.wander, 3 * edge.anchor.error, 0.003 * tall)
    shelf = max(edge.shelf, _raised(found) if way > 0 else 0.0)
    if (height := shelf + edge.cut) > unsure:
        end = _solvent_front(found, edge, way)
        if shelf == edge.shelf:
            end = bins.first_below(edge.limit, end, sign, height / 10)
            beyond = _rest_beyond(found, end, way)
        else:
            beyond = _rest_beyond(found, bins.size, -1)
        chance = min(12.5 * height / tall, 0.35) * min(height / (2 * unsure), 1)
        yield Alternative("follow", "limits", _moved(found, way, end, beyond), chance, edge.limit)
    if edge.shelf > unsure:
        cut = _moved(found, way, edge.limit, _rest_beyond(found, edge.limit, way))
        yield Alternative("floor", "baseline", cut, 0.2, edge.limit)
    if 0.003 * tall < edge.cut < 0.25 * tall:
        cut = _moved(found, way, edge.limit, _through(terrain, edge.limit, found.cut))
        yield Alternative("skim", "baseline", cut, 0.2, edge.limit)
    level = _first_levelling(found, edge, way)
    if way > 0:
        outer = terrain.peaks[found.group[1]]
        low = edge.shelf + _SKIMMED * abs(outer.height)
        level = min(level, bins.first_below(outer.apex, edge.limit, sign, low))
    if abs(level - edge.limit) > edge.lag * (0.5 if way > 0 else 2):
        # A tail that dies away onto a long, calm floor leaves little doubt.
        doubt = (abs(edge.shelf) + edge.cut + terrain.wander) / (0.002 * tall)
        cut = _moved(found, way, level, _through(terrain, level, found.cut))
        yield Alternative("shorten", "limits", cut, _TAIL_CHANCE * min(doubt, 1), level)


def _raised(found: Explanation) -> float:
    """How far the back anchor stands above the baseline ahead, continued or joined to the end."""
    terrain, front, back = found.terrain, found.cut.front, found.cut.back
    bins, sign = terrain.bins, math.copysign(1, found.height)
    last = bins.next_rest(bins.size, -1)
    if last is None or last < back.place + terrain.decade / 2:
        return 0.0
    share = (back.place - front.place) / (last - front.place)
    joined = front.level + share * (bins.floor.item(int(last)) - front.level)
    ahead = continued(terrain, found.cut.first, back.place)
    return min(sign * (back.level - joined), sign * (back.level - ahead))


def _first_levelling(found: Explanation, edge: Edge, way: int) -> int:
    """Where an operator would end the outermost mode, who takes a hump on its tail for no mode."""
    terrain, outer = found.terrain, found.group[way > 0]
    relief, index, centre = terrain.bins.relief, outer, found.main.index
    while index != centre:
        peak = terrain.peaks[index]
        valley = relief.item(peak.start if way > 0 else peak.stop)
        if peak.height / found.height > HIGHEST_LEVEL or valley / peak.height < 0.5:
            break
        index -= way
    if index == outer:
        return edge.level
    return find_edge(terrain, index, way, found.height, found.slope).level


def _solvent_front(found: Explanation, edge: Edge, way: int) -> int:
    """How far a shelf may run: through small peaks, up to the solvent's."""
    terrain, end = found.terrain, edge.free
    if way > 0:
        for k in range(found.group[1] + 1, len(terrain.peaks)):
            peak = terrain.peaks[k]
            if found.verdicts[k].otherwise != "system" or not 0 < peak.height / found.height < 0.1:
                break
            end = max(end, peak.stop)
    return end


def baseline_miss(found: Explanation, used: Cut, place: int) -> float:
    """How far a baseline lies outside those that could be defended.

    They are the floor, the survey's own, one beneath a shelf, and one that skims a low tail.
    """
    bins, cut, sign = found.terrain.bins, found.cut, math.copysign(1, found.height)
    levels = [bins.floor.item(place)]
    if cut.front.place <= place <= cut.back.place:
        levels.append(cut.level(place))
    if place > found.main.apex:
        levels.append(levels[-1] - sign * max(_raised(found), 0))
    if 0 < bins.relief.item(place) / found.height < HIGHEST_SHELF:
        levels.append(levels[0] + bins.relief.item(place))
    level = used.level(place)
    return level - min(max(level, min(levels)), max(levels))


def as_given(found: Explanation) -> Cut:
    """The automatic cut, as nearly as limits and two baseline points can give it."""
    front, back = _on_trace(found, found.front, -1), _on_trace(found, found.back, 1)
    return Cut(found.cut.first, found.cut.last, front, back)


def _moved(found: Explanation, way: int, limit: int, anchor: Anchor) -> Cut:
    if way > 0:
        return Cut(found.cut.first, limit, _on_trace(found, found.front, -1), anchor)
    return Cut(limit, found.cut.last, anchor, _on_trace(found, found.back, 1))


def _on_trace(found: Explanation, edge: Edge, way: int) -> Anchor:
    """An anchor beneath the signal cannot be given as an elution; a rest of the floor can."""
    if edge.cut < 0.003 * abs(found.height):
        return edge.anchor
    return _rest_beyond(found, edge.limit, way)


def _rest_beyond(found: Explanation, place: float, way: int) -> Anchor:
    """The next place where the trace lies on the floor, or else the furthest on the other side."""
    bins = found.terrain.bins
    rest = bins.next_rest(place, way) or bins.next_rest(0 if way > 0 else bins.size, way) or place
    return _through(found.terrain, rest, found.cut)


def _through(terrain: Terrain, place: float, cut: Cut) -> Anchor:
    return Anchor(place, terrain.bins.mean(place, 0.01 * (cut.last - cut.first)), 0.0)
