"""The steps of preparation, in order."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from sec_fast.errors import InputError, Notice
from sec_fast.model import checks
from sec_fast.model.axis import within_limits
from sec_fast.model.calibration import Calibration
from sec_fast.model.checks import Array, Limits
from sec_fast.model.chromatogram import CONCENTRATION_DETECTORS, Chromatogram
from sec_fast.survey.baseline import ExactAnchors, Line, line_through
from sec_fast.survey.findings import Feature, Reading
from sec_fast.survey.glitches import without_glitches
from sec_fast.survey.noise import noise_of_means, point_noise, until_upset
from sec_fast.survey.resample import box_means, on_even_axis
from sec_fast.survey.search import MIN_POINTS, search

Baseline = str | Limits | None


@dataclass(frozen=True)
class Survey:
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
    raw: Array
    features: tuple[Feature, ...]
    readings: tuple[Reading, ...]

    def baseline_variations(self, elution: Array) -> Array:
        """Independent changes of the baseline by one standard error, one a row."""
        first, second = self.baseline.anchors
        rising = (elution - first) / (second - first)
        sizes = self.noise * np.sqrt(self.step / np.array(self.baseline.spans))
        return np.array([sizes[0] * (1 - rising), sizes[1] * rising])

    def errors(self, calibration: Calibration) -> dict[str, dict[str, float]]:
        """For "limits" and "baseline", the standard error of the logarithm of each average."""
        x, y = self.elution[self.window], self.signal[self.window]
        powers = calibration.molar_mass(x) ** np.arange(-1, 3)[:, None]
        mn, mw, mz = np.diff(powers @ self.baseline_variations(x).T / (powers @ y)[:, None], axis=0)
        changes = {"mn": mn, "mw": mw, "mz": mz, "mp": 0 * mn, "dispersity": mw - mn}
        baseline = {name: float(np.linalg.norm(change)) for name, change in changes.items()}
        return {"limits": dict.fromkeys(baseline, 0.0), "baseline": baseline}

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


def survey(
    chromatogram: Chromatogram,
    *,
    calibration: Calibration | None = None,
    kernel_width: Callable[[ArrayLike], Array] | None = None,
    limits: Limits | None = None,
    baseline: Baseline = "auto",
    marker: float | None = None,
) -> Survey:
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
        bridged = without_glitches(raw)
        line, limits, warnings = search(elution, bridged, calibration, limits, line)
        # Dust in a light-scattering cell has its own remedy, `remove_spikes`.
        if bridged is not raw and chromatogram.detector in CONCENTRATION_DETECTORS:
            warnings += _glitch_notices(elution[bridged != raw], limits)
            raw = bridged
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
    apex, area = float(elution[window][inside.argmax()]), inside.sum() * (elution[1] - elution[0])
    polymer = Feature("polymer", limits, apex, float(height), float(area))
    return Survey(elution, signal, limits, window, line, polarity, warnings, raw, (polymer,), ())


_NEGATIVE_PEAK = (
    "The peak points down and was turned over. If it is a solvent peak, give the polymer's limits."
)


def _glitch_notices(elution: Array, limits: Limits) -> tuple[Notice, ...]:
    inside = elution[within_limits(elution, limits)]
    if not inside.size:
        return ()
    message = (
        f"Spikes within the peak, the first at {inside[0]:.4g}, were replaced by their neighbours' "
        "level. To keep them, give both the limits and the baseline."
    )
    return (Notice("spikes-removed", message),)


def _window(elution: Array, limits: Limits) -> slice:
    slack = 1e-6 * (elution[1] - elution[0])
    start, stop = elution.searchsorted([limits[0] - slack, limits[1] + slack]).tolist()
    if stop - start < MIN_POINTS:
        raise InputError(
            f"too few points: {stop - start} between the limits {limits[0]:g} and {limits[1]:g}, "
            f"where {MIN_POINTS} are needed; the trace runs from {elution[0]:g} to {elution[-1]:g}"
        )
    return slice(start, stop)
