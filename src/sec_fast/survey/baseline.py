"""Baselines: straight ones that are given, and the broken line that the survey draws."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sec_fast._core._points import mean
from sec_fast._core._survey import subtract
from sec_fast.errors import InputError
from sec_fast.model import checks
from sec_fast.model.checks import Array, Limits
from sec_fast.model.drawn_baseline import DrawnBaseline
from sec_fast.model.stored_method import StoredBaseline

Baseline = str | Limits | None


class Line(NamedTuple):
    """The line through two anchors. Each level is a mean over `spans` of elution."""

    anchors: Limits = (0.0, 1.0)
    levels: tuple[float, float] = (0.0, 0.0)
    spans: tuple[float, float] = (math.inf, math.inf)

    def __call__(self, elution: Array) -> Array:
        slope = (self.levels[1] - self.levels[0]) / (self.anchors[1] - self.anchors[0])
        return self.levels[0] + slope * (elution - self.anchors[0])


@dataclass(frozen=True, eq=False)
class BrokenLine:
    """Straight pieces through `levels` at the ascending `anchors`, continued beyond the ends."""

    anchors: Array
    levels: Array

    def __call__(self, elution: Array) -> Array:
        x, y = self.anchors, self.levels
        piece = np.searchsorted(x[1:-1], elution)
        share = (elution - x[piece]) / (x[piece + 1] - x[piece])
        level: Array = y[piece] + share * (y[piece + 1] - y[piece])
        return level


def given_baseline(elution: Array, raw: Array, baseline: Baseline) -> Line | BrokenLine | None:
    """The baseline that an argument stands for, or None for "auto"."""
    if baseline is None:
        return Line()
    if isinstance(baseline, str):
        if baseline != "auto":
            raise InputError(
                f'baseline must be "auto", None or two elution values, not {baseline!r}'
            )
        return None
    if isinstance(baseline, DrawnBaseline):
        return BrokenLine(*baseline.points.T)
    if isinstance(baseline, StoredBaseline):
        return Line(*baseline.line(elution, raw))
    low, high = sorted(checks.two_numbers(baseline, "baseline"))
    return line_through(elution, raw, (low, high))


def line_through(elution: Array, signal: Array, anchors: Limits) -> Line:
    """The line through the signal at two elutions, each averaged over 1% of their distance."""
    start, end = elution.item(0), elution.item(-1)
    step = (end - start) / (elution.size - 1)
    if anchors[0] < start - step or anchors[1] > end + step:
        raise InputError(
            f"the baseline points {anchors[0]:g} and {anchors[1]:g} must lie within the trace "
            f"({start:g} to {end:g}); check their unit"
        )
    reach = int(0.01 * (anchors[1] - anchors[0]) / step)
    centres = [min(max(round((at - start) / step), 0), elution.size - 1) for at in anchors]
    if centres[0] == centres[1]:
        raise InputError("the two baseline points fall on one point of the trace")
    sides = []
    for centre in centres:
        first, last = max(centre - reach, 0), min(centre + reach, elution.size - 1)
        count, middle = last - first + 1, (elution.item(first) + elution.item(last)) / 2
        sides.append((middle, mean(signal[first : last + 1]), count * step))
    return Line(*zip(*sides, strict=True))


def less_baseline(elution: Array, raw: Array, line: Line | BrokenLine) -> Array:
    """raw - line(elution) on an even axis, in one pass."""
    start = elution.item(0)
    step = (elution.item(-1) - start) / (elution.size - 1)
    return subtract(raw, np.asarray(line.anchors), np.asarray(line.levels), start, step)
