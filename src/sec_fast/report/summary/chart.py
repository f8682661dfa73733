"""Line charts laid out for the SVG macro in chart.html. They need no plotting library."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sec_fast.model.checks import Array, Limits

# Okabe and Ito's colours, which the colour-blind can tell apart, less their pale yellow.
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
_DASHES = ("none", "7 3")
MOST_CURVES = len(_COLOURS) * len(_DASHES)
_LEFT, _RIGHT, _TOP, _BOTTOM = 56, 468, 26, 256


class Curve(NamedTuple):
    """Curves of one `name` share a colour and a place in the legend."""

    name: str
    x: Array
    y: Array
    dots: bool = False


class Stroke(NamedTuple):
    name: str
    colour: str
    dash: str


class Chart(NamedTuple):
    """All in the picture's own coordinates. A tick is its place and its label."""

    title: str
    labels: tuple[str, str]
    x_ticks: list[tuple[float, str]]
    y_ticks: list[tuple[float, str]]
    lines: list[tuple[Stroke, str]]
    dots: list[tuple[Stroke, float, float]]
    legend: list[Stroke]
    frame: tuple[int, int, int, int] = (_LEFT, _RIGHT, _TOP, _BOTTOM)


def chart(
    curves: Sequence[Curve], title: str, labels: tuple[str, str], scale_to: Sequence[Curve] = ()
) -> Chart:
    """On axes that also hold the curves of `scale_to`."""
    x_range = _range([curve.x for curve in (*curves, *scale_to)])
    y_range = _range([curve.y for curve in (*curves, *scale_to)])

    def across(x: Array) -> list[float]:
        return list(np.interp(x, x_range, (_LEFT, _RIGHT)).round(1).tolist())

    def up(y: Array) -> list[float]:
        return list(np.interp(y, y_range, (_BOTTOM, _TOP)).round(1).tolist())

    names = dict.fromkeys(curve.name for curve in curves)
    strokes = {name: _stroke(name, index) for index, name in enumerate(names)}
    lines, dots = [], []
    for curve in curves:
        stroke, points = strokes[curve.name], zip(across(curve.x), up(curve.y), strict=True)
        if curve.dots:
            dots += [(stroke, x, y) for x, y in points]
        else:
            lines.append((stroke, " ".join(f"{x},{y}" for x, y in points)))
    x_ticks, y_ticks = (
        [(place, f"{tick:g}") for place, tick in zip(scale(ticks), ticks, strict=True)]
        for scale, ticks in ((across, _ticks(*x_range)), (up, _ticks(*y_range)))
    )
    return Chart(title, labels, x_ticks, y_ticks, lines, dots, list(strokes.values()))


def _range(values: Sequence[Array]) -> Limits:
    low, high = min(float(v.min()) for v in values), max(float(v.max()) for v in values)
    margin = 0.03 * (high - low) or 1.0
    return low - margin, high + margin


def _stroke(name: str, index: int) -> Stroke:
    dash, colour = divmod(index % MOST_CURVES, len(_COLOURS))
    return Stroke(name, _COLOURS[colour], _DASHES[dash])


def _ticks(low: float, high: float) -> Array:
    """Up to eight round values."""
    decade = 10.0 ** math.floor(math.log10((high - low) / 8))
    step = next(size * decade for size in (1, 2, 5, 10) if (high - low) / (size * decade) <= 8)
    return np.arange(math.ceil(low / step), math.floor(high / step) + 1, dtype=np.float64) * step
