"""Two detectors' signals of one sample, prepared together and each kept on its own axis."""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from sec_fast.errors import InputError, Notice
from sec_fast.model import checks
from sec_fast.model.calibration import Calibration, require_falling
from sec_fast.model.checks import Array, Limits
from sec_fast.model.chromatogram import (
    CONCENTRATION_DETECTORS,
    Chromatogram,
    derived,
    mass_exponent,
)
from sec_fast.model.units import on_axis_of, with_known_unit
from sec_fast.survey.noise import noise_of_means
from sec_fast.survey.pair_checks import (
    spike_notices,
    without_needless_baseline,
    without_small_molecules,
)
from sec_fast.survey.resample import box_means, moving_mean
from sec_fast.survey.steps import Baseline, Survey, survey

_BINS_ACROSS_PEAK = 100
# No detector is better than this share of the height, and noise-free data must not ask for more.
_LEAST_NOISE = 2e-5


@dataclass(frozen=True)
class BinnedChannel:
    """A channel's window, scaled by 1 / `height`, as means of `merged` points `step` apart."""

    elution: Array
    signal: Array
    noise: float
    step: float
    merged: int
    height: float


@dataclass(frozen=True)
class Channel:
    """One detector's upright, baseline-free signal, which is proportional to M**`exponent`.

    `elution` is even, and shifted onto the reference detector's axis. `window` adds to the peak
    the quiet baseline on each side. `free_baseline` says that the baseline is only an estimate.
    """

    prepared: Survey
    detector: str
    exponent: float
    window: Limits
    free_baseline: bool

    @property
    def elution(self) -> Array:
        return self.prepared.elution

    @property
    def signal(self) -> Array:
        return self.prepared.signal

    @property
    def noise(self) -> float:
        return self.prepared.noise

    def binned(self) -> BinnedChannel:
        """The window at a rate that follows the peak's width, not the instrument's."""
        peak = self.prepared.window
        merged = max((peak.stop - peak.start) // _BINS_ACROSS_PEAK, 1)
        start, stop = self.elution.searchsorted(self.window).tolist()
        start, stop = min(start, peak.start), max(stop, peak.stop)
        signal = box_means(self.signal[start:stop], merged)
        height = float(box_means(self.signal[peak], merged).max())
        flanks = [self.signal[start : peak.start], self.signal[peak.stop : stop]]
        # Filtered noise hides from one point to the next, and shows in longer means.
        slow = noise_of_means(flanks, 4 * merged) or 0.0
        noise = max(self.prepared.noise_of_means(merged), slow, _LEAST_NOISE * height)
        elution = box_means(self.elution[start:stop], merged)
        return BinnedChannel(
            elution, signal / height, noise / height, self.prepared.step, merged, height
        )

    def sampled(self, elution: Array, merged: int = 1) -> Array:
        """Means of the signal over runs of `merged` points of an even axis; zero past its ends."""
        from scipy.interpolate import CubicSpline

        step, own = float(elution[1] - elution[0]), self.prepared.step
        start, stop = self.elution.searchsorted([elution[0] - 4 * step, elution[-1] + 4 * step])
        near = slice(max(start - 3, 0), stop + 3)
        # A much faster detector is averaged first, so that none of its points goes unused.
        x, y = self.elution[near], moving_mean(self.signal[near], int(step / own / 2 - 0.499))
        inside = (elution > x[0] - own / 2) & (elution < x[-1] + own / 2)
        return box_means(np.where(inside, CubicSpline(x, y)(elution), 0.0), merged)

    def through_cell(self, cell: tuple[float, float] | None) -> "Channel":
        """The signal after a further zero-mean EMG, so that it matches a downstream detector."""
        if cell is None:
            return self
        from scipy import fft

        step, size = self.prepared.step, self.signal.size
        padding = min(int(20 * np.hypot(*cell) / step), 4 * size) + 1
        length = fft.next_fast_len(size + padding, real=True)
        transfer = emg_transfer(2 * np.pi * fft.rfftfreq(length, step), *cell)
        signal = fft.irfft(fft.rfft(self.signal, length) * transfer, length)[:size]
        return replace(self, prepared=replace(self.prepared, signal=signal))


@dataclass(frozen=True)
class Signals:
    """Two channels in the caller's order. `limits` cover both peaks, and `unit` is their axis's."""

    first: Channel
    second: Channel
    limits: Limits
    unit: str
    cell: tuple[float, float] | None
    warnings: tuple[Notice, ...]

    @property
    def reference_first(self) -> tuple[Channel, Channel]:
        if self.second.detector in CONCENTRATION_DETECTORS:
            return self.second, self.first
        return self.first, self.second

    @property
    def window(self) -> Limits:
        both = self.first.window, self.second.window
        return max(low for low, _ in both), min(high for _, high in both)

    def on_common_axis(
        self, max_points: int | None = None, span: Limits | None = None
    ) -> tuple[Array, Array, Array]:
        """The axis and both signals over `span`, by default the limits, with one broadening.

        The points are those of `first`, or means of them if there are more than `max_points`.
        """
        low, high = span or self.limits
        origin, step = self.first.elution[0], self.first.prepared.step
        start, stop = np.ceil((low - origin) / step - 1e-6), (high - origin) / step + 1e-6
        elution = origin + step * np.arange(start, stop)
        merged = -(-elution.size // max_points) if max_points else 1
        reference = self.reference_first[0]
        first, second = (
            channel.through_cell(None if channel is reference else self.cell)
            for channel in (self.first, self.second)
        )
        return (
            box_means(elution, merged),
            first.sampled(elution, merged),
            second.sampled(elution, merged),
        )


@dataclass(frozen=True)
class Pair(Signals):
    """Signals with the calibration, in their unit."""

    calibration: Calibration


def emg_transfer(omega: Array, sigma: float, tau: float) -> NDArray[np.complex128]:
    """The Fourier transform of the zero-mean EMG."""
    turn = 1j * omega * tau
    return np.asarray(np.exp(turn - 0.5 * (sigma * omega) ** 2) / (1 + turn))


def reference_of(first: Chromatogram, second: Chromatogram) -> Chromatogram:
    """The detector whose axis counts: the concentration detector, or else the first."""
    return second if second.detector in CONCENTRATION_DETECTORS else first


def prepare_pair(
    first: Chromatogram,
    second: Chromatogram,
    calibration: Calibration,
    *,
    interdetector: float = 0.0,
    cell: tuple[float, float] | None = None,
    alpha: float | None = None,
    limits: Limits | None = None,
    baseline: Baseline = "auto",
) -> Pair:
    """`prepare_signals` for a calibration that is known."""
    checks.instance_of(calibration, Calibration, "calibration")
    first, assumed = with_known_unit(first, second.unit or calibration.unit)
    second, also_assumed = with_known_unit(second, str(first.unit))
    rate = first.flow_rate or second.flow_rate
    calibration = on_axis_of(reference_of(first, second), calibration, rate)
    signals = prepare_signals(
        first, second, calibration, interdetector, cell, alpha, limits, baseline
    )
    trace = signals.reference_first[0].binned()
    require_falling(calibration, trace.elution[trace.signal > 0.2])
    warnings = tuple(dict.fromkeys([*assumed, *also_assumed, *signals.warnings]))
    return Pair(**vars(replace(signals, warnings=warnings)), calibration=calibration)


def prepare_signals(
    first: Chromatogram,
    second: Chromatogram,
    calibration: Calibration | None,
    interdetector: float,
    cell: tuple[float, float] | None,
    alpha: float | None,
    limits: Limits | None,
    baseline: Baseline,
    *,
    keep_unseen: bool = False,
) -> Signals:
    """Shift the other detector onto the reference's axis, and find one peak for both.

    `keep_unseen` keeps later peaks that only the concentration detector shows.
    """
    if mass_exponent(first.detector, alpha) == mass_exponent(second.detector, alpha):
        raise InputError(
            f"the detectors ({first.detector} and {second.detector}) respond alike to molar mass; "
            'two kinds are needed, such as DR and LS (Chromatogram(..., detector="LS"))'
        )
    if cell is not None and (cell := checks.two_numbers(cell, "cell"))[0] < 0:
        raise InputError(f"the cell's sigma must not be negative, as {cell[0]:g} is")
    swapped = second.detector in CONCENTRATION_DETECTORS
    reference, other = (second, first) if swapped else (first, second)
    unit = reference.unit or other.unit or "mL"
    if other.unit not in (None, unit):
        other = other.to_unit(unit, other.flow_rate or reference.flow_rate)
    shifted = other.elution + checks.number(interdetector, "interdetector")
    other = derived(other, other.signal, elution=shifted)

    main = _prepared(reference, calibration, limits, baseline)
    warnings = main.warnings
    found = main.limits
    beside = _prepared(other, calibration, main.limits, baseline)
    if limits is None:
        found = _widened(main, other, calibration, baseline)
        if not keep_unseen and mass_exponent(other.detector, alpha) > 0:
            (_, end), left_out = without_small_molecules(main, beside)
            if left_out:
                found, warnings = (found[0], end), left_out
    if found != main.limits:
        main, beside = (_prepared(c, calibration, found, baseline) for c in (reference, other))
    if isinstance(baseline, str):
        main, beside = without_needless_baseline(main), without_needless_baseline(beside)
    if other.detector == "LS":
        warnings += spike_notices(beside, _name_of(other))
    grow = limits is None or isinstance(baseline, str)
    channels = [
        Channel(
            prepared,
            source.detector,
            mass_exponent(source.detector, alpha),
            _quiet_window(prepared) if grow else prepared.limits,
            isinstance(baseline, str),
        )
        for source, prepared in ((reference, main), (other, beside))
    ]
    if beside.polarity < 0:
        message = f"The {other.detector} peak points down and was turned over. Check that channel."
        warnings += (Notice("negative-peak", message),)
    ordered = channels[::-1] if swapped else channels
    return Signals(ordered[0], ordered[1], main.limits, unit, cell, warnings)


def _name_of(chromatogram: Chromatogram) -> str:
    return f"{chromatogram.detector} channel {chromatogram.name!r}".removesuffix(" ''")


def _prepared(
    chromatogram: Chromatogram,
    calibration: Calibration | None,
    limits: Limits | None,
    baseline: Baseline,
) -> Survey:
    """`survey`, with errors that say which of the two channels they are about."""
    name = _name_of(chromatogram)
    if np.ptp(chromatogram.signal) == 0:
        raise InputError(
            f"the {name} reads {chromatogram.signal[0]:g} throughout, so that detector is stuck "
            "or off; use another channel"
        )
    if baseline is not None and not isinstance(baseline, str):
        # Points at the very ends of the run may have been shifted off it.
        low, high = sorted(checks.two_numbers(baseline, "baseline"))
        start, end = chromatogram.elution[[0, -1]].tolist()
        if start - low < 0.1 * (high - low) > high - end:
            baseline = max(low, start), min(high, end)
    try:
        return survey(chromatogram, calibration=calibration, limits=limits, baseline=baseline)
    except InputError as error:
        raise InputError(f"{name}: {error.cause}") from None


def _widened(
    main: Survey, other: Chromatogram, calibration: Calibration | None, baseline: Baseline
) -> Limits:
    """The reference's limits, moved out by up to a quarter where the other peak goes on."""
    low, high = main.limits
    with suppress(InputError):
        start, end = _prepared(other, calibration, None, baseline).limits
        if start < main.elution[main.window][main.signal[main.window].argmax()] < end:
            reach = (high - low) / 4
            return max(min(low, start), low - reach), min(max(high, end), high + reach)
    return low, high


def _quiet_window(prepared: Survey) -> Limits:
    """The limits plus up to their own span of baseline on each side, short of any other peak."""
    start, stop = prepared.window.start, prepared.window.stop
    count = stop - start
    merged = max(count // 40, 1)
    height = box_means(prepared.signal[prepared.window], merged).max()
    tolerance = max(4.5 * prepared.noise_of_means(merged), 0.002 * height)
    extra = []
    for outward in (prepared.signal[:start][::-1][:count], prepared.signal[stop:][:count]):
        loud = np.flatnonzero(np.abs(box_means(outward, merged)) > tolerance)
        # The next peak starts before it clears the noise.
        extra.append(int(loud[0]) * merged // 2 if loud.size else outward.size)
    return float(prepared.elution[start - extra[0]]), float(prepared.elution[stop + extra[1] - 1])
