"""Distributions laid over one another, as SVG for a web page. It needs no plotting library."""

import math
from collections.abc import Sequence
from html import escape
from typing import NamedTuple

import numpy as np

from sec_fast.model.checks import Array

# Okabe and Ito's colours, which the colour-blind can tell apart, less their pale yellow.
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
_DASHES = ("none", "7 3")
MOST_CURVES = len(_COLOURS) * len(_DASHES)
_WIDTH, _HEIGHT, _LEFT, _RIGHT, _TOP, _BOTTOM = 560, 340, 56, 545, 28, 295


class Curve(NamedTuple):
    name: str
    log_m: Array
    density: Array


def overlay_svg(curves: Sequence[Curve], title: str, scale_to: Sequence[Curve]) -> str:
    """dw/dlog M against log M, on axes that hold all the curves of `scale_to`."""
    low = min(float(curve.log_m[0]) for curve in scale_to)
    high = max(float(curve.log_m[-1]) for curve in scale_to)
    top = 1.05 * max(float(curve.density.max()) for curve in scale_to)

    def across(log_m: Array) -> Array:
        return _LEFT + (_RIGHT - _LEFT) * (log_m - low) / (high - low)

    def up(density: Array) -> Array:
        shares: Array = np.maximum(density / top, -0.02)
        return _BOTTOM - (_BOTTOM - _TOP) * shares

    middle, half_way = (_LEFT + _RIGHT) // 2, (_TOP + _BOTTOM) // 2
    parts = [
        f'<svg viewBox="0 0 {_WIDTH} {_HEIGHT}" role="img" font-size="13" text-anchor="middle">',
        f'<text x="{middle}" y="16" font-weight="bold">{escape(title)}</text>',
        f'<text x="{middle}" y="{_HEIGHT - 6}">log M (g/mol)</text>',
        f'<text transform="translate(14 {half_way}) rotate(-90)">dw/dlog M</text>',
    ]
    for tick, x in zip(ticks := _ticks(low, high), across(ticks), strict=True):
        parts.append(f'<path d="M{x:.1f} {_TOP}V{_BOTTOM}" stroke="#e4e4e4"/>')
        parts.append(f'<text x="{x:.1f}" y="{_BOTTOM + 17}">{tick:g}</text>')
    for tick, y in zip(ticks := _ticks(0, top), up(ticks), strict=True):
        parts.append(f'<path d="M{_LEFT} {y:.1f}H{_RIGHT}" stroke="#e4e4e4"/>')
        parts.append(f'<text x="{_LEFT - 6}" y="{y + 4:.1f}" text-anchor="end">{tick:g}</text>')
    parts.append(f'<path d="M{_LEFT} {_TOP}V{_BOTTOM}H{_RIGHT}" fill="none" stroke="#555"/>')
    for index, curve in enumerate(curves):
        points = zip(across(curve.log_m).tolist(), up(curve.density).tolist(), strict=True)
        line = " ".join(f"{x:.1f},{y:.1f}" for x, y in points)
        parts.append(
            f'<polyline points="{line}" {_stroke(index)}><title>{escape(curve.name)}</title>'
            "</polyline>"
        )
    return "\n".join([*parts, "</svg>"])


def legend_mark(index: int) -> str:
    return f'<svg width="28" height="10"><path d="M0 5H28" {_stroke(index)}/></svg>'


def _stroke(index: int) -> str:
    dash, colour = divmod(index, len(_COLOURS))
    return (
        f'fill="none" stroke="{_COLOURS[colour]}" stroke-width="1.6" '
        f'stroke-dasharray="{_DASHES[dash]}"'
    )


def _ticks(low: float, high: float) -> Array:
    """Up to eight round values."""
    decade = 10.0 ** math.floor(math.log10((high - low) / 8))
    step = next(size * decade for size in (1, 2, 5, 10) if (high - low) / (size * decade) <= 8)
    return np.arange(math.ceil(low / step), math.floor(high / step) + 1, dtype=np.float64) * step
