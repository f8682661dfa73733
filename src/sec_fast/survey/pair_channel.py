"""One detector's signal as one of a pair: binned for a fit, or brought to the other's points."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from sec_fast.model.checks import Array, Limits
from sec_fast.survey.noise import noise_of_means
from sec_fast.survey.resample import box_means, moving_mean
from sec_fast.survey.steps import Survey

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


def emg_transfer(omega: Array, sigma: float, tau: float) -> NDArray[np.complex128]:
    """The Fourier transform of the zero-mean EMG."""
    turn = 1j * omega * tau
    return np.asarray(np.exp(turn - 0.5 * (sigma * omega) ** 2) / (1 + turn))


def quiet_window(prepared: Survey) -> Limits:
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
