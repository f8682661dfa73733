"""Narrow peaks in a standard's run, shoulders included, and the stretch each can be fitted on."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike, NDArray
from scipy.ndimage import gaussian_filter1d
from scipy.signal import find_peaks, peak_widths

from sec_fast.errors import InputError
from sec_fast.model.checks import Array, Limits
from sec_fast.model.chromatogram import Chromatogram
from sec_fast.survey.findings import Curve
from sec_fast.survey.glitches import without_glitches
from sec_fast.survey.signal_checks import check_between
from sec_fast.survey.steps import survey
from sec_fast.survey.stretch import Stretch

_MAX_POINTS = 3000
_BLOCKS = 60
_MAX_PEAKS = 24
_REACH = 5.5  # half-widths on each side: the whole tail, and some baseline
_INTRUSION = 0.005  # share of a standard's height from which a foreign peak spoils its fit


@dataclass(frozen=True)
class Candidate:
    """A peak above the baseline, with its half-widths at half height. A `flat` one is saturated."""

    apex: float
    height: float
    front: float
    back: float
    shoulder: bool = False
    flat: bool = False

    @property
    def width(self) -> float:
        return self.front + self.back


@dataclass(frozen=True)
class NarrowPeaks:
    """A run as it is, the survey's baseline, and the peaks that point up and down from that."""

    elution: Array
    signal: Array
    baseline: tuple[Array, Array]  # points to interpolate
    noise: float
    up: tuple[Candidate, ...]
    down: tuple[Candidate, ...]

    def flipped(self) -> "NarrowPeaks":
        places, levels = self.baseline
        return NarrowPeaks(
            self.elution, -self.signal, (places, -levels), self.noise, self.down, self.up
        )

    def level(self, elution: ArrayLike) -> Array:
        """The baseline."""
        return np.asarray(np.interp(np.asarray(elution, float), *self.baseline))

    def between(self, peaks: Sequence[Candidate], place: float) -> Candidate | None:
        """A peak with no top of its own at `place`, if there is signal there beside `peaks`."""
        if not peaks or not self.elution[0] < place < self.elution[-1]:
            return None
        nearest = min(peaks, key=lambda peak: abs(peak.apex - place))
        half = min(nearest.front, nearest.back)  # the other side may hold the hidden peak
        near = np.abs(self.elution - place) <= max(half / 4, np.abs(self.elution - place).min())
        height = float(self.signal[near].mean() - self.level(place))
        if height < 0.15 * nearest.height:
            return None
        return Candidate(place, height, half, half, True)

    def window(self, peak: Candidate, others: Sequence[Candidate], whole: bool = False) -> Limits:
        """The stretch around `peak` that none of `others` intrudes on.

        A variance needs the `whole` tail, down to where it sinks into the noise.
        """
        low, high = float(self.elution[0]), float(self.elution[-1])
        for other in others:
            if (ratio := other.height / (_INTRUSION * peak.height)) <= 2:
                continue
            reach = math.sqrt(math.log2(ratio))  # half-widths to where a bell is that low
            if other.apex > peak.apex:
                high = min(high, max(other.apex - reach * other.front, peak.apex))
            else:
                low = max(low, min(other.apex + reach * other.back, peak.apex))
        reach = max(_REACH, whole * 0.8 * math.log(peak.height / self.noise))
        before, after = reach * peak.front, reach * peak.back
        # With no baseline left on one side, its slope must come from the other.
        short_before, short_after = before - (peak.apex - low), after - (high - peak.apex)
        before += max(short_after - after / 2, 0)
        after += max(short_before - before / 2, 0)
        return max(low, peak.apex - before), min(high, peak.apex + after)


def find_narrow_peaks(chromatogram: Chromatogram) -> NarrowPeaks:
    """Find every peak that stands out of the noise. Spikes are bridged first."""
    elution = chromatogram.elution
    if elution.size < 12:
        raise InputError(f"too few points: a peak needs at least 12, not {elution.size}")
    signal, baseline = _surveyed(chromatogram)
    coarse = Stretch.cut(elution, signal, (-math.inf, math.inf), 0, most=_MAX_POINTS)
    axis = np.linspace(coarse.elution[0], coarse.elution[-1], coarse.elution.size)
    trace = np.interp(axis, coarse.elution, coarse.signal)
    if (span := float(np.ptp(trace))) == 0:
        raise InputError("no peak: the signal is constant")
    levels, noise = baseline(axis), _scatter(trace / span)

    def peaks(sign: int) -> tuple[Candidate, ...]:
        found = _candidates(axis, sign * (trace - levels) / span, noise, span)
        # Where the detector steps, the baseline's ramp leaves what only looks like a peak.
        sides = np.interp([(p.apex - p.front, p.apex + p.back) for p in found], axis, levels)
        real = [p for p, ends in zip(found, sides, strict=True) if np.ptp(ends) < p.height / 2]
        return _with_flat_tops(chromatogram, sign, real)

    return NarrowPeaks(elution, signal, (axis, levels), noise * span, peaks(1), peaks(-1))


def _surveyed(chromatogram: Chromatogram) -> tuple[Array, Curve]:
    """The signal without spikes, and its baseline."""
    signal = without_glitches(chromatogram.signal)
    try:
        return signal, survey(chromatogram).baseline
    except InputError:  # no polymer, but a marker or an oligomer is a standard too
        return signal, lambda elution: np.full(elution.size, np.median(signal))


def _scatter(trace: Array) -> float:
    """About a line, over the quieter stretches: noise of every length that a peak could have."""
    length = min(max(3 * trace.size // _BLOCKS, 7), trace.size // 2)
    blocks = sliding_window_view(trace, length)[:: max(length // 3, 1)]
    ramp = np.linspace(-0.5, 0.5, length)
    rises = blocks @ ramp / (ramp @ ramp)
    scatter = (blocks - rises[:, None] * ramp).std(axis=1, ddof=2)
    return max(float(np.quantile(scatter, 0.2)), 1e-6)


def _candidates(axis: Array, net: Array, noise: float, scale: float) -> tuple[Candidate, ...]:
    floor = max(6 * noise, 0.002)
    smooth = gaussian_filter1d(net, 1.0, mode="nearest")
    tops = find_peaks(smooth, height=floor, prominence=floor, width=3)[0]
    if tops.size == 0:
        return ()
    tops = tops[np.argsort(-smooth[tops])[:4]]
    width = float(peak_widths(smooth, tops[smooth[tops] > 0.1 * smooth[tops[0]]])[0].min())
    smooth = gaussian_filter1d(net, max(width / 12, 0.6), mode="nearest")
    tops, found = find_peaks(smooth, height=floor, prominence=max(3 * noise, 3e-4), width=2)
    prominence = np.zeros(net.size)
    prominence[tops] = found["prominences"] / smooth[tops]
    tops = tops[prominence[tops] > 0.01]
    tops = np.sort(tops[np.argsort(-smooth[tops])[:_MAX_PEAKS]])
    step = float(axis[1] - axis[0])
    peaks = []
    for k, top in enumerate(tops):
        first, last = tops[k - 1] if k else 0, tops[k + 1] if k + 1 < tops.size else net.size
        front, back = (
            _half_width(side) for side in (smooth[first : top + 1][::-1], smooth[top:last])
        )
        before, at, after = smooth[top - 1 : top + 2]
        shift = (before - after) / min(2 * (before - 2 * at + after), -1e-12)
        apex = float(axis[top] + shift * step)
        # A low bump that never parts from the peak before it is a piece of that peak's tail.
        bump = bool(k and prominence[top] < 0.5 and at < 0.2 * smooth[first])
        peaks.append(Candidate(apex, float(at) * scale, front * step, back * step, bump))
    for place, half in _shoulders(net, smooth, tops, max(width / 7, 1.0), noise):
        height = float(smooth[place]) * scale
        peaks.append(Candidate(float(axis[place]), height, half * step, half * step, True))
    return tuple(sorted(peaks, key=lambda peak: peak.apex))


def _with_flat_tops(
    chromatogram: Chromatogram, polarity: int, peaks: Sequence[Candidate]
) -> tuple[Candidate, ...]:
    """A saturated peak's top is its middle, and the corners beside that are no shoulders."""
    kept, tallest = list(peaks), max((peak.height for peak in peaks), default=0)
    for peak in (p for p in peaks if not p.shoulder and p.height > 0.5 * tallest):
        start, stop = peak.apex - peak.front, peak.apex + peak.back
        around = start - peak.width / 2, stop + peak.width / 2
        if any(n.code == "saturated" for n in check_between(chromatogram, around, polarity)):
            kept = [p for p in kept if not start < p.apex < stop]
            half = peak.width / 2
            kept.append(Candidate(start + half, peak.height, half, half, flat=True))
    return tuple(sorted(kept, key=lambda peak: peak.apex))


def _half_width(side: Array) -> float:
    """Steps from a peak's top to half its height, or a guess from a valley that comes first."""
    under = np.flatnonzero(side < side[0] / 2)
    if under.size == 0:
        return max(float(np.argmin(side)) * 0.9, 1.0)
    last = under[0] - 1
    return float(last + (side[last] - side[0] / 2) / (side[last] - side[last + 1]))


def _shoulders(
    net: Array, smooth: Array, tops: NDArray[np.intp], smoothing: float, noise: float
) -> list[tuple[int, float]]:
    """Index and half-width of each bulge in the curvature that has no maximum of its own."""
    bulge = -np.gradient(np.gradient(gaussian_filter1d(net, smoothing, mode="nearest")))
    white = noise * math.sqrt(3 / (8 * math.sqrt(math.pi)) / smoothing**5)
    # Filtered noise passes more curvature than white noise of its size; the baseline shows it.
    flat = np.abs(smooth) < 4 * noise
    seen = 1.48 * float(np.median(np.abs(bulge[flat]))) if flat.any() else 0.0
    places, found = find_peaks(bulge, prominence=7 * max(white, seen), width=1)
    if places.size == 0 or tops.size == 0:
        return []
    owned = {int(np.argmin(np.abs(places - top))) for top in tops}
    shoulders = []
    for k, place in enumerate(places):
        parent = tops[np.argmin(np.abs(tops - place))]
        if (
            k not in owned
            and bulge[place] > 0
            and found["prominences"][k] > 0.08 * abs(bulge[parent])
            and smooth[place] > max(0.15 * smooth[parent], 6 * noise)
        ):
            # A faint bulge may reach half its prominence only far out on the baseline.
            half = float(np.clip(found["widths"][k], 3.5 * smoothing, 7 * smoothing))
            shoulders.append((int(place), half))
    return shoulders
