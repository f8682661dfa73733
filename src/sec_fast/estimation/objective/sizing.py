"""The two-step search of the 2006 paper (section 2.1), which finds the size of G with the EMG."""

import math
from dataclasses import dataclass

import numpy as np

from sec_fast.errors import EstimationError, InputError
from sec_fast.estimation.objective.cells import PAPER_CUTOFF, System, grid_of
from sec_fast.estimation.objective.surface import band_holding, mass_weight
from sec_fast.model import checks
from sec_fast.model.checks import Array
from sec_fast.model.emg import emg
from sec_fast.survey.pair import Pair

# J changes little with the sampling once the peak has this many points.
MOST_POINTS = 300
# The paper's Step II has half as many taps again as the kernel needs (95 for 63), and a corrected
# range longer than the true one by over one kernel deviation at each end.
_BAND_MARGIN, _RANGE_MARGIN = 1.5, 1.2
# Where both signals are under this share of their height, the peak has ended.
_END = 0.002


@dataclass(frozen=True)
class Sized:
    """A system on `elution`, and the EMG with the least J on it."""

    system: System
    elution: Array
    sigma: float
    tau: float

    @property
    def corrected_elution(self) -> Array:
        before, after = self.system.band
        return self.elution[before : self.elution.size - after]

    def kernel(self) -> Array:
        taps = emg(self.system.offsets, self.sigma, self.tau)
        taps[taps < self.system.cutoff * taps.max()] = 0
        return taps / float(taps.sum())


def search_in_two_steps(pair: Pair, rank: int) -> Sized:
    rank = checks.whole_number(rank, "rank")
    elution, first, second = _peak_of(pair)
    points, step = elution.size, float(elution[-1] - elution[0]) / (elution.size - 1)
    if points < max(rank, 12):
        raise InputError(f"too few points: the peak has {points}, and J needs {max(rank, 12)}")

    def search(
        margins: tuple[int, int], band: tuple[int, int], start: Array, reach: float
    ) -> Sized:
        """The corrected range is the peak's plus `margins`; the signals continue as zeros."""
        index = np.arange(-margins[0] - band[0], points + margins[1] + band[1])
        inside, axis = (index >= 0) & (index < points), elution[0] + step * index
        a, b = (signal.take(index, mode="clip") * inside for signal in (first, second))
        # The padding may run past the end of the calibration's use.
        corrected = axis[band[0] : axis.size - band[1]].clip(elution[0], elution[-1])
        power = pair.second.exponent - pair.first.exponent
        system = System(a, b, mass_weight(pair.calibration, corrected, power), step, band, rank)
        return Sized(system, axis, *_least_j(system, start, reach))

    # Step I: as many taps and columns as points, starting from an EMG like the whole peak.
    nearest_dr = first if abs(pair.first.exponent) <= abs(pair.second.exponent) else second
    mean, width, start = _like_the_peak(nearest_dr, step)
    found = search((0, 0), (mean, points - 1 - mean), start, width)
    # Step II, and once more, because its sizes come from the rough estimate.
    for _ in range(2):
        deviation = math.hypot(found.sigma, found.tau)
        before, after = band_holding(found.sigma, found.tau, step, PAPER_CUTOFF, points)
        margin = _RANGE_MARGIN * deviation / step
        # The peak less the kernel's reach; but a kernel that is no EMG may reach less far, so also
        # what the variances leave for the true peak.
        half = max(3.0 * math.sqrt(max(width**2 - deviation**2, 0)) / step + margin, rank)
        low = max(min(before - margin, mean - half), -rank)
        high = min(max(points - after + margin, mean + 1 + half), points + rank)
        margins = math.ceil(-low), math.ceil(high - points)
        band = math.ceil(_BAND_MARGIN * before) + 1, math.ceil(_BAND_MARGIN * after) + 1
        start = np.array([found.sigma, found.tau])
        found = search(margins, band, start, (deviation + step) / 3)
    return found


def _peak_of(pair: Pair) -> tuple[Array, Array, Array]:
    """Both signals, of height 1, without the baseline on either side: it would use up the rank."""
    elution, *signals = pair.on_common_axis(MOST_POINTS)
    window = np.ones(2 * (elution.size // 50) + 1)
    smooth = np.array([np.convolve(signal, window, "same") for signal in signals])
    level = (smooth / np.abs(smooth).max(axis=1, keepdims=True)).max(axis=0)
    body, ended = np.flatnonzero(level > 0.05), np.flatnonzero(level < _END)
    if body.size == 0:
        raise InputError("no peak between the limits")
    low = ended[ended < body[0]].max(initial=0)
    high = ended[ended > body[-1]].min(initial=elution.size - 1)
    span = float(elution[low]), float(elution[high])
    elution, first, second = pair.on_common_axis(MOST_POINTS, span)
    return elution, first / np.abs(first).max(), second / np.abs(second).max()


def _like_the_peak(signal: Array, step: float) -> tuple[int, float, Array]:
    """The index of the peak's mean, its deviation, and the (sigma, tau) with its moments."""
    share, index = signal.clip(0), np.arange(signal.size)
    mean = np.average(index, weights=share)
    width, third = (np.average((step * (index - mean)) ** k, weights=share) for k in (2, 3))
    width = math.sqrt(width)
    if width < step:
        raise EstimationError("the peak is about one point wide; export it at a finer step")
    tau = np.clip(np.cbrt(third / 2), -0.9 * width, 0.9 * width)
    return round(mean), width, np.array([math.sqrt(width**2 - tau**2), tau])


def least_sigma(system: System) -> float:
    """Under this, sampling hides sigma."""
    return system.step / 4


def _least_j(system: System, start: Array, reach: float) -> tuple[float, float]:
    """Search ever finer grids. The cutoff makes J jump, which would stop a gradient method."""
    sigma, tau = start
    spread = np.linspace(-1, 1, 24)
    for _ in range(40):
        sigmas = np.unique(np.maximum(sigma + reach * spread, least_sigma(system)))
        taus = tau + reach * spread
        grid = grid_of(system, sigmas, taus)
        i, j = np.unravel_index(grid.argmin(), grid.shape)
        moved = max(abs(sigmas[i] - sigma), abs(taus[j] - tau))
        sigma, tau = sigmas[i], taus[j]
        if moved < 0.99 * reach:  # at the edge, follow the valley before narrowing
            reach *= 0.4
        if reach < 1e-3 * math.hypot(sigma, tau):
            break
        spread = np.linspace(-1, 1, 12)
    return float(sigma), float(tau)
