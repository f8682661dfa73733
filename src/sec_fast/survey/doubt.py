"""How far the baseline and the limits may be off, and what that does to the averages."""

import math
from typing import NamedTuple

from sec_fast._core._survey import baseline_shapes, shape_sums
from sec_fast.model.checks import Array
from sec_fast.survey.alternatives import RISK, Alternative, baseline_miss, mass_sums
from sec_fast.survey.explanation import Cut, Explanation
from sec_fast.survey.terrain import Terrain

Errors = dict[str, dict[str, float]]
_ORDERS = range(4)
_REMOTE_EFFECT = 0.4


class BaselineDoubt(NamedTuple):
    """Standard errors of a baseline at its two anchors, and of its `sag` between them."""

    anchors: tuple[float, float] = (0.0, 1.0)
    errors: tuple[float, float] = (0.0, 0.0)
    sag: float = 0.0

    def variations(self, terrain: Terrain, elution: Array) -> Array:
        """One independent change a row: each end, a bow, and an S."""
        start, end = (terrain.elution(place) for place in self.anchors)
        scale = terrain.bins.scale
        front, back, sag = scale * self.errors[0], scale * self.errors[1], scale * self.sag
        return baseline_shapes(elution, start, end, (front, back, sag, sag))


def baseline_doubt(terrain: Terrain, cut: Cut) -> BaselineDoubt:
    """In bins. A bend that was measured leaves half as much in doubt."""
    front, back = cut.front, cut.back
    sag = terrain.sag(abs(back.place - front.place) / 2) * (0.5 if cut.bend else 1.0)
    end = back.place if back.place != front.place else front.place + 1
    return BaselineDoubt((front.place, end), (front.error, back.error), sag)


def given_doubt(found: Explanation, used: Cut) -> BaselineDoubt:
    """A given baseline is as good as the trace shows it to be, wherever it was anchored."""
    (front, back), (start, end), sag = baseline_doubt(found.terrain, found.cut)
    start, end = max(start, _miss(found, used, used.first)), max(end, _miss(found, used, used.last))
    return BaselineDoubt((front, back), (start, end), sag)


def _miss(found: Explanation, used: Cut, place: int) -> float:
    """Skimming a tail, or passing beneath a shelf, is a choice; it leaves a little doubt."""
    chosen = min(abs(used.level(place) - found.cut.level(place)), 0.003 * abs(found.height))
    return max(chosen, abs(baseline_miss(found, used, place)))


def unseen_tails(found: Explanation) -> list[tuple[float, float]]:
    """The place and likely area of what lies beyond each limit, under noise or another peak."""
    tails = []
    for edge, way in ((found.front, -1), (found.back, 1)):
        height = math.hypot(edge.cut, edge.faintest, found.terrain.wander / 2)
        tails.append((edge.limit + way * edge.lag / 2, height * edge.lag))
    return tails


def average_errors(
    terrain: Terrain,
    log_m: Array,
    used: Cut,
    doubt: BaselineDoubt,
    others: list[Alternative],
    tails: list[tuple[float, float]],
) -> Errors:
    """Standard errors of the logarithm of each average."""
    sums = mass_sums(terrain, log_m, used)
    shapes = shape_sums(log_m, used.first, used.last, *doubt.anchors)
    changes: dict[str, list[list[float]]] = {"limits": [], "baseline": []}
    for size, row in zip((*doubt.errors, doubt.sag, doubt.sag), shapes, strict=True):
        if size:
            changes["baseline"].append([_capped(size * row[k] / sums[k]) for k in _ORDERS])
    for place, area in tails:
        mass = 10 ** log_m.item(min(max(int(place), 0), log_m.size - 1))
        row = [math.log1p(area * mass ** (k - 1) / abs(sums[k])) for k in _ORDERS]
        changes["limits"].append(row)
    for other in others:
        new, weight = mass_sums(terrain, log_m, other.cut), math.sqrt(other.chance)
        # A remote chance of a huge change would swamp a symmetric interval.
        if other.chance < RISK and other.effect > _REMOTE_EFFECT:
            weight *= _REMOTE_EFFECT / other.effect
        changes[other.source].append([weight * math.log(abs(new[k] / sums[k])) for k in _ORDERS])
    return {source: _combined(rows) for source, rows in changes.items()}


def _capped(share: float) -> float:
    """A relative change as one of the logarithm, which it equals while it is small."""
    return math.copysign(math.log1p(abs(share)), share)


def _combined(rows: list[list[float]]) -> dict[str, float]:
    """From changes of the logarithms of the sums of w / M, w, w M and w M^2."""
    mn = mw = mz = dispersity = 0.0
    for a, b, c, d in rows:
        mn, mw, mz = mn + (b - a) ** 2, mw + (c - b) ** 2, mz + (d - c) ** 2
        dispersity += (c - 2 * b + a) ** 2
    return {"mn": mn**0.5, "mw": mw**0.5, "mz": mz**0.5, "mp": 0.0, "dispersity": dispersity**0.5}
