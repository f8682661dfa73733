"""The steps of preparation, in order."""

import math
from dataclasses import dataclass

import numpy as np

from sec_fast.errors import InputError, Notice
from sec_fast.model import checks
from sec_fast.model.calibration import Calibration
from sec_fast.model.checks import Array, Limits
from sec_fast.model.chromatogram import Chromatogram
from sec_fast.prepare.baseline import ExactAnchors, Line, line_through, rough_line
from sec_fast.prepare.extent import Foot, find_feet
from sec_fast.prepare.noise import noise_of_means, point_noise, until_upset
from sec_fast.prepare.peaks import Peak, find_peaks, polymer_peaks
from sec_fast.prepare.resample import box_means, on_even_axis

Baseline = str | Limits | None

MIN_POINTS = 10
_SURVEY_POINTS = 1000


@dataclass(frozen=True)
class Prepared:
    """A whole trace on an even axis: `signal` = `polarity` * (raw - `baseline`(elution)).

    `window` selects the points between the `limits`.
    """

    elution: Array
    signal: Array
    limits: Limits
    window: slice
    baseline: Line
    polarity: int
    warnings: tuple[Notice, ...]

    @property
    def step(self) -> float:
        return float(self.elution[-1] - self.elution[0]) / (self.elution.size - 1)

    @property
    def noise(self) -> float:
        """The standard deviation of one point, slow noise included."""
        factor = max((self.window.stop - self.window.start) // 100, 1)
        return max(self.noise_of_means(1), self.noise_of_means(factor))

    def noise_of_means(self, factor: int) -> float:
        """The noise left in means of `factor` points."""
        length = max(self.window.stop - self.window.start, 60 * factor)
        near = self.signal[max(self.window.start - length, 0) : self.window.stop + length]
        return point_noise(box_means(near, min(factor, max(near.size // 12, 1))))

    def slow_noise(self, factor: int) -> float | None:
        """The same from the baseline alone, so for long means too; None if there is little."""
        start, stop = self.window.start, self.window.stop
        length = max(stop - start, 30 * factor)
        before = self.signal[max(start - length, 0) : start][::-1]
        after = self.signal[stop : stop + length]
        # Solvent peaks and injection upsets end a side, and are usually on one only.
        upset = 0.1 * self.signal[self.window].max()
        sides = [noise_of_means([until_upset(s, factor, upset)], factor) for s in (before, after)]
        return min((side for side in sides if side is not None), default=None)


def prepare(
    chromatogram: Chromatogram,
    *,
    calibration: Calibration | None = None,
    limits: Limits | None = None,
    baseline: Baseline = "auto",
) -> Prepared:
    """Find what is not given. A calibration, in the trace's unit, helps to tell solvent peaks."""
    checks.instance_of(chromatogram, Chromatogram, "chromatogram")
    if len(chromatogram) < MIN_POINTS:
        raise InputError(f"too few points: {len(chromatogram)}, where {MIN_POINTS} are needed")
    elution, raw = on_even_axis(chromatogram.elution, chromatogram.signal)
    if limits is not None:
        limits = checks.interval(limits, "limits")
        _window(elution, limits)
    line: Line | None = None
    if baseline is None:
        line = Line()
    elif not isinstance(baseline, str):
        anchors = sorted(checks.two_numbers(baseline, "baseline"))
        exact = isinstance(baseline, ExactAnchors)
        line = line_through(elution, raw, (anchors[0], anchors[1]), exact=exact)
    elif baseline != "auto":
        raise InputError(f'baseline must be "auto", None or two elution values, not {baseline!r}')
    warnings: tuple[Notice, ...] = ()
    if line is None or limits is None:
        line, limits, warnings = _survey(elution, raw, calibration, limits, line)
    window = _window(elution, limits)
    signal = raw - line(elution)
    polarity = 1 if signal[window].sum() >= 0 else -1
    if polarity < 0:
        signal *= -1
        warnings += (Notice("negative-peak", _NEGATIVE_PEAK),)
    inside = signal[window]
    height = inside.max()
    coarse = box_means(inside, max(inside.size // 50, 1))
    if height - inside.min() <= 1e-12 * np.abs(raw[window]).max() or (
        height <= 5 * point_noise(inside) and coarse.max() <= 5 * point_noise(coarse)
    ):
        raise InputError(f"no peak rises above the noise between {limits[0]:g} and {limits[1]:g}")
    limits = max(limits[0], float(elution[0])), min(limits[1], float(elution[-1]))
    return Prepared(elution, signal, limits, window, line, polarity, warnings)


_NEGATIVE_PEAK = (
    "The peak points down and was turned over. If it is a solvent peak, give the polymer's limits."
)


def _window(elution: Array, limits: Limits) -> slice:
    slack = 1e-6 * (elution[1] - elution[0])
    start, stop = elution.searchsorted([limits[0] - slack, limits[1] + slack]).tolist()
    if stop - start < MIN_POINTS:
        raise InputError(
            f"too few points: {stop - start} between the limits {limits[0]:g} and {limits[1]:g}, "
            f"where {MIN_POINTS} are needed; the trace runs from {elution[0]:g} to {elution[-1]:g}"
        )
    return slice(start, stop)


def _survey(
    elution: Array,
    raw: Array,
    calibration: Calibration | None,
    limits: Limits | None,
    line: Line | None,
) -> tuple[Line, Limits, tuple[Notice, ...]]:
    """Find the polymer on a coarse copy of the trace, then whichever of line and limits is None."""
    factor = max(elution.size // _SURVEY_POINTS, 1)
    x, y = box_means(elution, factor), box_means(raw, factor)
    scale = float(np.abs(y).max()) or 1.0
    noise = point_noise(y)
    rough = line or _scaled(rough_line(x, y / scale, noise / scale), scale)
    residue = y - rough(x)
    # Filtered noise hides from point to point, and shows in longer means.
    noise = max(noise, point_noise(box_means(y, 4)) if y.size >= 400 else 0.0)
    swing = max(7 * noise, 2e-4 * np.abs(residue).max(), 1e-12 * scale)
    peaks = find_peaks(residue, swing)
    group = _sample_peaks(peaks, x, residue, calibration, limits, swing)
    others = [peak for peak in peaks if peak not in group]
    spanning = limits and (int(x.searchsorted(limits[0])), int(x.searchsorted(limits[1])))
    front, back = find_feet(group[0].sign * residue, group, others, noise, spanning)
    first, last = group[0].index, group[-1].index
    if line is None:
        (x0, y0, span0), (x1, y1, span1) = (
            _anchor(x[apex::direction], y[apex::direction], foot, rough)
            for apex, direction, foot in ((first, -1, front), (last, 1, back))
        )
        line = Line((x0, x1), (y0, y1), (span0, span1))
    if limits is not None:
        return line, limits, ()
    start, stop = (first - front.distance) * factor, (last + back.distance + 1) * factor
    spare = math.ceil(max(MIN_POINTS - (stop - start), 0) / 2)
    start = max(min(start - spare, elution.size - MIN_POINTS), 0)
    stop = min(max(stop + spare, MIN_POINTS), elution.size)
    limits = float(elution[start]), float(elution[stop - 1])
    cuts = [(at, foot.overlap) for at, foot in zip(limits, (front, back), strict=True)]
    return line, limits, tuple(_cut_notice(*cut) for cut in cuts if cut[1] > 0.03)


def _scaled(line: Line, scale: float) -> Line:
    return Line(line.anchors, (line.levels[0] * scale, line.levels[1] * scale), line.spans)


def _sample_peaks(
    peaks: list[Peak],
    x: Array,
    residue: Array,
    calibration: Calibration | None,
    limits: Limits | None,
    swing: float,
) -> list[Peak]:
    if not peaks:
        raise InputError(
            "no peak rises above the noise and returns to the baseline; "
            "if there is one, give its limits and baseline"
        )
    if limits is None:
        return polymer_peaks(peaks, x, residue, calibration)
    inside = [peak for peak in peaks if limits[0] <= x[peak.index] <= limits[1]]
    if inside:
        main = max(inside, key=lambda peak: peak.area)
        return [p for p in inside if p.sign == main.sign and p.height >= 0.01 * main.height]
    if np.abs(residue[(x >= limits[0]) & (x <= limits[1])]).max(initial=0) <= swing:
        raise InputError(f"no peak rises above the noise between {limits[0]:g} and {limits[1]:g}")
    return [min(peaks, key=lambda peak: abs(x[peak.index] - (limits[0] + limits[1]) / 2))]


def _anchor(x: Array, y: Array, foot: Foot, rough: Line) -> tuple[float, float, float]:
    """Elution, level and span of the baseline beside one foot; x and y run outward."""
    if foot.flank is None:
        at = x[foot.distance : foot.distance + 1]
        return float(at[0]), float(rough(at)[0]), rough.spans[0]
    x, y = x[slice(*foot.flank)], y[slice(*foot.flank)]
    return float(x[0] + x[-1]) / 2, float(y.sum()) / y.size, float(abs(x[1] - x[0]) * x.size)


def _cut_notice(elution: float, overlap: float) -> Notice:
    return Notice(
        "peak-cut",
        f"Near {elution:.4g} the peak meets a solvent peak or the end of the trace, still at "
        f"{overlap:.0%} of its height. The averages leave out what lies beyond; check the limits.",
    )
