"""Telling a flow marker from the solvent peaks around it, by sign, size and width."""

import math
from dataclasses import dataclass

import numpy as np

from sec_fast.model.checks import Array
from sec_fast.model.chromatogram import Chromatogram

_MOST_POINTS = 900
_SIGNAL_TO_NOISE = 8.0
# A pump's usual error. The odds fall slowly beyond it, as a worn pump can be several times worse.
_USUAL_DRIFT = 0.015
# Solvent peaks run straight into one of the other sign, within this many times both widths.
_ABUTTING = 1.5
_ODDS_IF_ABUTTING, _ODDS_IF_INVERTED, _ODDS_IF_MISSHAPEN = 0.1, 0.3, 0.1
# A lab may choose a solvent peak for its marker. It then lies this close to where it belongs.
_ON_THE_SPOT = 0.01
_RIVAL = 0.4
# A marker that has drifted by up to this many tolerances may have left solvent in its place.
_STRAYED = 2.5
_WIDTHS_PER_SIGMA = 2.355


@dataclass(frozen=True)
class Sighting:
    """The likeliest peak. It is not `credible` if it looks like solvent or polymer.

    `rival` is the apex of another peak that is nearly as likely.
    """

    apex: float
    credible: bool
    rival: float | None


@dataclass(frozen=True)
class _Peak:
    apex: float
    sign: float
    rise: float
    width: float


def find_marker(
    chromatogram: Chromatogram, position: float, tolerance: float, kernel_width: float | None
) -> Sighting | None:
    """The marker within `tolerance` of `position`, or None if no peak is there.

    A marker is one molecule, so its peak is about as wide as the kernel.
    """
    x, y = chromatogram.elution, chromatogram.signal
    reach = 3 * tolerance * position
    start, stop = x.searchsorted([position - reach, position + reach]).tolist()
    peaks = _peaks(x[start:stop], y[start:stop]) if stop - start >= 15 else []
    near = [peak for peak in peaks if abs(peak.apex / position - 1) <= tolerance]
    if not near:
        return None
    sample_sign, tallest = _sample_sign(x, y, position), max(peak.rise for peak in near)
    odds, credible = {}, {}
    for peak in near:
        drift = abs(peak.apex / position - 1)
        abutting = _abuts_opposite(peak, peaks)
        misshapen = _misshapen(peak, position, kernel_width)
        odds[peak] = (
            peak.rise
            / tallest
            / (1 + (drift / _USUAL_DRIFT) ** 2)
            * (_ODDS_IF_ABUTTING if abutting else 1)
            * (_ODDS_IF_INVERTED if peak.sign != sample_sign and drift > _ON_THE_SPOT else 1)
            * (_ODDS_IF_MISSHAPEN if misshapen else 1)
        )
        # A ripple beside tall peaks, or far from its place, is no marker either.
        minor = peak.rise < 0.1 * tallest
        credible[peak] = not misshapen and (drift <= _ON_THE_SPOT or not (abutting or minor))
    best, *others = sorted(near, key=odds.__getitem__, reverse=True)
    rival = others[0].apex if others and odds[others[0]] > _RIVAL * odds[best] else None
    if rival is None and _abuts_opposite(best, peaks):
        # Without the kernel's width, a peak ahead of the solvent may well be a light standard.
        first = best.apex if kernel_width is None else (1 - _STRAYED * tolerance) * position
        lone = [
            peak
            for peak in peaks
            if first < peak.apex < (1 + _STRAYED * tolerance) * position
            and abs(peak.apex / position - 1) > tolerance
            and peak.rise > 0.3 * best.rise
            and peak.width < 2 * best.width
            and not (_abuts_opposite(peak, peaks) or _misshapen(peak, position, kernel_width))
        ]
        rival = max(lone, key=lambda peak: peak.rise).apex if lone else None
    return Sighting(best.apex, credible[best], rival)


def _misshapen(peak: _Peak, position: float, kernel_width: float | None) -> bool:
    if kernel_width is None:
        return peak.width > 0.06 * position
    return not 0.2 < peak.width / (_WIDTHS_PER_SIGMA * kernel_width) < 3


def _sample_sign(x: Array, y: Array, position: float) -> float:
    """The way the polymer points, which a marker dissolved with it nearly always shares."""
    start, stop = x.searchsorted([0.3 * position, 0.88 * position]).tolist()
    if stop - start < 5:
        return 1.0
    net = y[start:stop] - np.linspace(y[start], y[stop - 1], stop - start)
    return -1.0 if -net.min() > 2 * net.max() else 1.0


def _abuts_opposite(peak: _Peak, peaks: list[_Peak]) -> bool:
    place = peaks.index(peak)
    return any(
        other.sign != peak.sign
        and other.rise > 0.15 * peak.rise
        and abs(other.apex - peak.apex) < _ABUTTING * (other.width + peak.width)
        for other in peaks[max(place - 1, 0) : place + 2]
    )


def _peaks(x: Array, y: Array) -> list[_Peak]:
    """Every clear peak of either sign, in order of elution."""
    merged = math.ceil(x.size / _MOST_POINTS)
    x, y = (a[: a.size // merged * merged].reshape(-1, merged).mean(axis=1) for a in (x, y))
    spread = max(0.7, y.size / 300)
    reach = math.ceil(4 * spread)
    bell = np.exp(-0.5 * (np.arange(-reach, reach + 1) / spread) ** 2)
    smooth = np.convolve(np.pad(y, reach, mode="edge"), bell / bell.sum(), mode="valid")
    # Second differences at a lag see filtered noise too, and the median skips the peaks.
    lag = max(1, y.size // 100)
    bends = y[2 * lag :] - 2 * y[lag:-lag] + y[: -2 * lag]
    noise = max(0.6 * float(np.median(np.abs(bends))), 1e-3 * float(np.ptp(y)))
    net, peaks = smooth - np.median(smooth), []
    for sign in (1.0, -1.0):
        height = sign * net
        tops = 1 + np.flatnonzero((height[1:-1] > height[:-2]) & (height[1:-1] >= height[2:]))
        for top in tops[height[tops] > 4 * noise].tolist():
            rise = min(float(height[top]), _prominence(height, top))
            if rise > _SIGNAL_TO_NOISE * noise:
                first, last = _cap(height, top, rise / 2)
                width = float(x[last + 1] - x[first - 1] + x[last] - x[first]) / 2
                peaks.append(_Peak(_apex(x, height, top, rise), sign, rise, width))
    return sorted(peaks, key=lambda peak: peak.apex)


def _prominence(height: Array, top: int) -> float:
    """How far the signal falls on both sides before it next rises above this maximum."""
    valleys = []
    for side in (height[top::-1], height[top:]):
        higher = np.flatnonzero(side > side[0])
        valleys.append(side[: higher[0] if len(higher) else None].min())
    return float(height[top] - max(valleys))


def _cap(height: Array, top: int, depth: float) -> tuple[int, int]:
    """The first and last point around `top` that lie within `depth` of it."""
    below = np.flatnonzero(height < height[top] - depth)
    return int(below[below < top].max()) + 1, int(below[below > top].min()) - 1


def _apex(x: Array, height: Array, top: int, rise: float) -> float:
    """The vertex of a parabola through the top tenth of the peak."""
    first, last = _cap(height, top, 0.1 * rise)
    cap = slice(min(first, top - 1), max(last, top + 1) + 1)
    offset = x[cap] - x[top]
    _, slope, curvature = np.polynomial.polynomial.polyfit(offset, height[cap], 2)
    shift = -slope / (2 * curvature) if curvature < 0 else 0.0
    return float(x[top] + np.clip(shift, offset[0], offset[-1]))
