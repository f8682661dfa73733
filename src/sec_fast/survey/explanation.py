"""The whole trace explained: which peaks are the polymer, its two ends, and the baseline."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from sec_fast.errors import InputError
from sec_fast.model.checks import Array, Limits
from sec_fast.survey.baseline import BrokenLine
from sec_fast.survey.echo import Echo, with_echoes
from sec_fast.survey.extent import Anchor, Edge, find_edge
from sec_fast.survey.findings import Feature, Role
from sec_fast.survey.main_peak import is_solvent, is_wave, main_peak
from sec_fast.survey.roles import Verdict, judge
from sec_fast.survey.terrain import KernelWidth, Peak, Terrain

# The width at half height of a usual kernel, in its standard deviations.
_HALF_HEIGHT_WIDTH = 2.1


class Cut(NamedTuple):
    """Limits and a baseline, in bins: a line, plus a parabola of curvature `bend`."""

    first: int
    last: int
    front: Anchor
    back: Anchor
    bend: float = 0.0

    def coefficients(self) -> tuple[float, float, float]:
        """The baseline in ascending powers of the place."""
        (a, level, *_), b = self.front, self.back.place
        slope = (self.back.level - level) / ((b - a) or 1.0)
        return level - slope * a + self.bend * a * b, slope - self.bend * (a + b), self.bend

    def level(self, place: float) -> float:
        constant, linear, square = self.coefficients()
        return constant + place * (linear + place * square)


@dataclass(slots=True)
class Explanation:
    """The polymer is the terrain's peaks from `group[0]` to `group[1]`, of signed `height`.

    `slope` is the floor's, beneath it.
    """

    terrain: Terrain
    main: Peak
    verdicts: list[Verdict]
    group: tuple[int, int]
    height: float
    slope: float
    front: Edge
    back: Edge
    cut: Cut

    def baseline(self) -> BrokenLine:
        """The polymer's own baseline, which joins the floor beyond its anchors."""
        terrain, cut = self.terrain, self.cut
        low = min(cut.front.place - cut.front.span / 2, cut.first - 1)
        high = max(cut.back.place + cut.back.span / 2, cut.last + 1)
        places = [low + (high - low) * k / 16 for k in range(17)] if cut.bend else [low, high]
        a, b, c = cut.coefficients()
        levels, gap = [a + at * (b + at * c) for at in places], int(terrain.decade / 8) + 1
        joined = terrain.bins.joined_to_floor(places, levels, gap, terrain.origin, terrain.step)
        return BrokenLine(*joined)

    def foreign(self) -> Iterator[tuple[Peak, Role]]:
        """The sizeable peaks that are plainly solvent or marker."""
        for peak, (chance, role, _) in zip(self.terrain.peaks, self.verdicts, strict=True):
            if chance < 0.1 and role != "system" and abs(peak.height / self.height) > 0.03:
                yield peak, role

    def features(self, elution: Array, signal: Array, limits: Limits) -> tuple[Feature, ...]:
        """Every peak with its role. Polymer fills the `limits`, parted at its deep valleys."""
        terrain, (low, high) = self.terrain, limits
        origin, step = terrain.origin, terrain.step
        # Given limits may take in the solvent, which keeps its role.
        for peak, _ in self.foreign():
            if low < origin + step * self.main.apex < origin + step * peak.apex < high:
                high = origin + step * max(peak.start, self.main.stop)
        scale = math.copysign(terrain.bins.scale, self.height)
        before, inside, after = [], [], []
        for peak, verdict in zip(terrain.peaks, self.verdicts, strict=True):
            apex, share = origin + step * peak.apex, peak.height / self.height
            if low <= apex <= high:
                if share > 0.01:
                    inside.append(peak)
            elif peak.clearance > 4 and abs(share) > 0.005:
                start, stop = origin + step * peak.start, origin + step * peak.stop
                size = apex, scale * peak.height, scale * step * peak.area
                if apex < low:
                    before.append(Feature(verdict.otherwise, (start, min(stop, low)), *size))
                else:
                    after.append(Feature(verdict.otherwise, (max(start, high), stop), *size))
        borders = [low, *self._valleys(inside), high]
        return (*before, *polymer_features(elution, signal, borders), *after)

    def _valleys(self, peaks: list[Peak]) -> Iterator[float]:
        """Where the signal falls below half of the tallest peaks on both sides."""
        bins, tallest = self.terrain.bins, None
        for peak in peaks:
            if tallest is not None:
                valley = bins.lowest(tallest.apex, peak.apex, self.height)
                if bins.relief.item(valley) / min(peak.height, tallest.height, key=abs) < 0.5:
                    yield self.terrain.elution(valley)
                    tallest = peak
            if tallest is None or peak.height / tallest.height > 1:
                tallest = peak


def polymer_features(elution: Array, signal: Array, borders: list[float]) -> list[Feature]:
    """One between each two `borders`, on an even axis."""
    first = elution.item(0)
    step = (elution.item(-1) - first) / (elution.size - 1)
    starts = [max(math.ceil((at - first) / step - 1e-6), 0) for at in borders[:-1]]
    starts.append(math.floor((borders[-1] - first) / step + 1e-6) + 1)
    features = []
    for limits, (start, stop) in zip(pairwise(borders), pairwise(starts), strict=True):
        part = signal[start:stop]
        top, area = start + int(part.argmax()), step * float(np.add.reduce(part))
        features.append(Feature("polymer", limits, elution.item(top), signal.item(top), area))
    return features


def explain(
    terrain: Terrain,
    kernel_width: KernelWidth | None,
    marker: float | None,
    limits: Limits | None,
    echo: Echo | None = None,
) -> Explanation:
    """Given `limits`, the polymer is what lies between them."""
    within = limits and (terrain.place(limits[0]), terrain.place(limits[1]))
    marker = None if marker is None else terrain.place(marker)
    main = _settle(terrain, within, marker)

    widths: list[float] = []

    def kernel() -> float | None:
        if kernel_width is not None and not widths:
            width = kernel_width(np.array([terrain.elution(main.apex)]))
            widths.append(_HALF_HEIGHT_WIDTH * float(np.ravel(width)[0]) / terrain.step)
        return widths[0] if widths else None

    peaks = terrain.peaks
    verdicts = judge(terrain, main, kernel, marker)
    if echo is not None:
        verdicts = with_echoes(terrain, main, verdicts, echo)
    members = [k for k, verdict in enumerate(verdicts) if verdict.chance > 0.5]
    if within is not None:
        members += [
            k
            for k, peak in enumerate(peaks)
            if within[0] <= peak.apex <= within[1]
            and peak.height * main.height > 0
            and verdicts[k].otherwise == "system"
            and peak.clearance > 4
        ]
        members = _joined(peaks, sorted(set(members)), within)
    first, last = min(members), max(members)
    height = max((peaks[k].height for k in members), key=abs)
    floor, start, stop = terrain.bins.floor, peaks[first].start, peaks[last].stop
    slope = (floor.item(stop) - floor.item(start)) / (stop - start)
    front = find_edge(terrain, first, -1, height, slope)
    back = find_edge(terrain, last, 1, height, slope)
    anchors = front.anchor, back.anchor
    if within is not None:
        anchors = _beyond(terrain, front, within[0], -1), _beyond(terrain, back, within[1], 1)
    bend = 0.0
    if max(abs(front.shelf), abs(back.shelf), front.cut, back.cut) < 0.01 * abs(height):
        bend = terrain.bins.bend(anchors[0].place, anchors[1].place)
    cut = Cut(front.limit, back.limit, *anchors, bend)
    for peak in peaks[first:last]:
        cut = _under_valley(terrain, cut, peak.stop, height)
    if within is None:
        cut = _trimmed(terrain, cut, front, back, height, slope)
        front, back = front._replace(limit=cut.first), back._replace(limit=cut.last)
    return Explanation(terrain, main, verdicts, (first, last), height, slope, front, back, cut)


def _joined(peaks: list[Peak], members: list[int], within: tuple[float, float]) -> list[int]:
    """Those within given limits, and any beyond that they meet above the floor."""
    groups = [[members[0]]]
    for before, k in pairwise(members):
        if peaks[k].start > peaks[before].stop:
            groups.append([])
        groups[-1].append(k)
    held = [g for g in groups if any(within[0] <= peaks[k].apex <= within[1] for k in g)]
    return [k for group in held for k in group]


def _under_valley(terrain: Terrain, cut: Cut, valley: int, height: float) -> Cut:
    """A drift may carry the trace beneath the baseline between two modes; then it bends too."""
    start, end, reach = cut.front.place, cut.back.place, terrain.decade / 20
    miss = terrain.bins.mean(valley, reach) - cut.level(valley)
    clear = abs(miss) > 3 * terrain.bins.noise / math.sqrt(2 * reach + 1)
    span = (valley - start) * (valley - end)
    if clear and -0.1 < miss / height < 0 and span < -0.12 * (end - start) ** 2:
        return cut._replace(bend=cut.bend + miss / span)
    return cut


def _trimmed(
    terrain: Terrain, cut: Cut, front: Edge, back: Edge, height: float, slope: float
) -> Cut:
    """The limits end where the signal first meets the baseline, which is then held there."""
    curve, ends, anchors = cut.coefficients(), [], []
    for edge in (front, back):
        end = terrain.bins.crossing(edge.level, edge.limit, int(edge.lag / 4), height, *curve)
        place, level, error, span = anchor = edge.anchor
        if not cut.bend and abs(place - end) > span / 2:
            anchor = Anchor(end, level + slope * (end - place), error, span)
        ends.append(end)
        anchors.append(anchor)
    return Cut(ends[0], ends[1], anchors[0], anchors[1], cut.bend)


def _settle(terrain: Terrain, within: tuple[float, float] | None, marker: float | None) -> Peak:
    """The main peak. The floor depends on its size, so the two are found in turn."""
    main = main_peak(terrain, within, marker)
    for _ in range(3):
        if main is None:
            break
        terrain.lay_floor(main)
        assumed, main = main, main_peak(terrain, within, marker)
        if main is not None and 0.5 < main.height / assumed.height < 2:
            break
    if main is None or (within is None and is_wave(terrain, main)):
        raise InputError(
            "no polymer: no peak rises above the noise and returns to the baseline; "
            "if there is one, give its limits and baseline"
        )
    if within is None and terrain.log_m is not None and is_solvent(terrain, main):
        raise InputError(
            f"no polymer: the only peaks elute with the solvent, the main one at "
            f"{terrain.elution(main.apex):.4g} ({10 ** terrain.log_m.item(main.apex):.3g} g/mol). "
            "If this is no blank, check the calibration and its unit, or give the limits"
        )
    return main


def _beyond(terrain: Terrain, edge: Edge, limit: float, way: int) -> Anchor:
    """The anchor, moved out to a given limit that lies beyond it."""
    bins, (place, _, error, span) = terrain.bins, edge.anchor
    limit = min(max(limit, 0), bins.size - 1)
    if (limit - place) * way <= span / 2:
        return edge.anchor
    room = (edge.free - limit) * way
    if room < 0:
        return Anchor(limit, bins.floor.item(int(limit)), math.hypot(error, terrain.wander))
    reach = max(span, edge.lag) / 2
    place = limit - way * max(reach - room, 0)
    return Anchor(place, bins.mean(place, reach), bins.noise / math.sqrt(2 * reach), 2 * reach)
