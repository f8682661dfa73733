"""How far the baseline and the limits may be off, and what that does to the averages."""

import math
from typing import NamedTuple

import numpy as np

from sec_fast.model.checks import Array
from sec_fast.survey.alternatives import Alternative
from sec_fast.survey.explanation import Cut, Explanation
from sec_fast.survey.terrain import Terrain

Errors = dict[str, dict[str, float]]
_ORDERS = np.arange(-1.0, 3.0)[:, None]


class BaselineDoubt(NamedTuple):
    """Standard errors of a baseline at its two anchors, and of its `sag` between them."""

    anchors: tuple[float, float] = (0.0, 1.0)
    errors: tuple[float, float] = (0.0, 0.0)
    sag: float = 0.0

    def variations(self, places: Array) -> Array:
        """One independent change a row: each end, a bow, and an S."""
        (a, b), (front, back), sag = self
        rising = (places - a) / ((b - a) or 1.0)
        powers = np.empty((4, places.size))
        powers[0], powers[1] = 1.0, rising
        np.multiply(rising, rising, out=powers[2])
        np.multiply(rising, powers[2], out=powers[3])
        bow, wave = 4 * sag, 3 * sag
        shapes = [
            [front, -front, 0, 0],
            [0, back, 0, 0],
            [0, bow, -bow, 0],
            [0, wave, -3 * wave, 2 * wave],
        ]
        rows: Array = np.array(shapes) @ powers
        return rows


def baseline_doubt(terrain: Terrain, cut: Cut) -> BaselineDoubt:
    """In bins. A bend that was measured leaves half as much in doubt."""
    front, back = cut.front, cut.back
    sag = terrain.sag(abs(back.place - front.place) / 2) * (0.5 if cut.bend else 1.0)
    return BaselineDoubt((front.place, back.place), (front.error, back.error), sag)


def unseen_tails(found: Explanation) -> list[tuple[float, float]]:
    """The place and likely area of what lies beyond each limit, under noise or another peak."""
    tails = []
    for edge, way in ((found.front, -1), (found.back, 1)):
        height = math.hypot(edge.cut, edge.faintest / 3, found.terrain.wander / 2)
        tails.append((edge.limit + way * edge.lag / 2, height * edge.lag))
    return tails


def average_errors(
    terrain: Terrain,
    ln_m: Array,
    used: Cut,
    doubt: BaselineDoubt,
    others: list[Alternative],
    tails: list[tuple[float, float]],
) -> Errors:
    """Standard errors of the logarithm of each average. `ln_m` is relative to the apex's."""
    first = min([used.first, *(other.cut.first for other in others)])
    last = max([used.last, *(other.cut.last for other in others)])
    places, signal = np.arange(first, last + 1.0), terrain.bins.signal[first : last + 1]
    powers = np.exp(_ORDERS * ln_m[first : last + 1])

    def sums_of(cut: Cut) -> list[float]:
        part, (a, b, c) = slice(cut.first - first, cut.last + 1 - first), cut.coefficients()
        x = places[part]
        sums: list[float] = (powers[:, part] @ (signal[part] - (a + x * (b + c * x)))).tolist()
        return sums

    sums, part = sums_of(used), slice(used.first - first, used.last + 1 - first)
    changes: dict[str, list[list[float]]] = {"limits": [], "baseline": []}
    for row in (doubt.variations(places[part]) @ powers[:, part].T).tolist():
        changes["baseline"].append(
            [_capped(part / whole) for part, whole in zip(row, sums, strict=True)]
        )
    for place, area in tails:
        at = math.exp(ln_m.item(min(max(int(place), 0), ln_m.size - 1)))
        shares = [area * at ** (k - 1) / abs(whole) for k, whole in enumerate(sums)]
        changes["limits"].append([math.log1p(share) for share in shares])
    for other in others:
        ratios = [abs(new / old) for new, old in zip(sums_of(other.cut), sums, strict=True)]
        changes[other.source].append([math.sqrt(other.chance) * math.log(r) for r in ratios])
    return {source: _combined(rows) for source, rows in changes.items()}


def _capped(share: float) -> float:
    """A relative change as one of the logarithm, which it equals while it is small."""
    return math.copysign(math.log1p(abs(share)), share)


def _combined(rows: list[list[float]]) -> dict[str, float]:
    """From changes of the logarithms of the sums of w / M, w, w M and w M^2."""
    return {
        "mn": math.hypot(*(row[1] - row[0] for row in rows)),
        "mw": math.hypot(*(row[2] - row[1] for row in rows)),
        "mz": math.hypot(*(row[3] - row[2] for row in rows)),
        "mp": 0.0,
        "dispersity": math.hypot(*(row[2] - 2 * row[1] + row[0] for row in rows)),
    }
