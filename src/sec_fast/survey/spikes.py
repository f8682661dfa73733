"""Remove the spikes that dust and shed packing leave in a light-scattering signal."""

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from sec_fast.errors import InputError
from sec_fast.model.chromatogram import Chromatogram, derived

_WINDOWS_PER_PEAK = 5
_PASSES = 4


def remove_spikes(
    chromatogram: Chromatogram, *, width: float | None = None, threshold: float = 5.0
) -> Chromatogram:
    """A copy in which each spike is replaced by the level of its neighbours.

    Every other point keeps its value, so the peak is not widened as a smoothing filter would.

    Parameters
    ----------
    width
        The widest spike, in the axis's unit. By default a tenth of the main peak's width at
        half height.
    threshold
        How many standard deviations of the noise a spike must rise above its neighbours.
    """
    if not 0 < threshold < np.inf or not (width is None or 0 < width < np.inf):
        raise InputError(f"width and threshold must be positive, got {width} and {threshold}")
    signal, elution = chromatogram.signal, chromatogram.elution
    if width is None:
        half = round(_peak_points(signal) / (2 * _WINDOWS_PER_PEAK))
    else:
        half = round(width / float(np.median(np.diff(elution))))
    half = min(max(half, 2), (len(signal) - 1) // 2)

    level = _level(signal, half)
    # Spikes all point one way, so the other side of the level shows the noise alone.
    residual = signal - level
    direction = 1.0 if residual.max() >= -residual.min() else -1.0
    noise = _noise(signal, direction * residual)
    cleaned = signal
    for _ in range(_PASSES):  # Where spikes crowd they lift the median, which each pass lowers.
        excess = direction * (signal - level) - _curvature_allowance(level, half)
        flanks = excess > min(2.0, threshold) * noise
        spikes = ndimage.binary_propagation(excess > threshold * noise, mask=flanks)
        if not spikes.any() or spikes.all():
            break
        cleaned = np.where(spikes, level, signal)
        bridged = np.interp(elution, elution[~spikes], signal[~spikes])
        level = _level(bridged, half)
    return derived(chromatogram, cleaned)


def _median(signal: NDArray[np.float64], half: int) -> NDArray[np.float64]:
    return ndimage.median_filter(signal, 2 * half + 1, mode="mirror")


def _level(signal: NDArray[np.float64], half: int) -> NDArray[np.float64]:
    """A running median about a smooth trend: on a steep flank a plain one ignores no spike."""
    trend = ndimage.gaussian_filter1d(_median(signal, half), half / 2, mode="nearest")
    return trend + _median(signal - trend, half)


def _curvature_allowance(level: NDArray[np.float64], half: int) -> NDArray[np.float64]:
    """What a running median can cut from a true apex: an eighth of this second difference."""
    padded = np.pad(ndimage.uniform_filter1d(level, half), half, mode="edge")
    second = np.abs(padded[2 * half :] - 2 * padded[half:-half] + padded[: -2 * half])
    return ndimage.maximum_filter1d(second, 2 * half + 1) / 8


def _noise(signal: NDArray[np.float64], residual: NDArray[np.float64]) -> float:
    below = -float(np.quantile(residual, 0.1587))
    steps = np.diff(np.unique(signal))
    # A quantised signal flickers by one step even where most residuals are zero.
    return max(below, float(steps.min()) / 2 if len(steps) else 0.0, 1e-5 * float(np.ptp(signal)))


def _peak_points(signal: NDArray[np.float64]) -> int:
    """The width at half height, in points, of the highest peak that is not a spike."""
    smooth = _median(signal, min(max(3, len(signal) // 400), (len(signal) - 1) // 2))
    height = np.abs(smooth - np.median(smooth))
    runs, _ = ndimage.label(height >= height.max() / 2)
    return int(np.bincount(runs)[1:].max())
