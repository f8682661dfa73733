"""Readings that jump out of a trace and straight back, as bubbles and electronics leave them."""

import numpy as np

from sec_fast.model.checks import Array
from sec_fast.survey.noise import point_noise
from sec_fast.survey.resample import box_means

_WIDEST = 3


def without_glitches(signal: Array) -> Array:
    """A copy with the glitches bridged, or the signal itself if it has none."""
    changes = np.abs(signal[1:] - signal[:-1])
    coarse = box_means(signal, max(signal.size // 100, 1))
    visible = 0.03 * (coarse.max() - coarse.min())
    if changes.max() <= visible:
        return signal
    # A quantised signal flickers by a whole step, however small its noise seems.
    noise = max(point_noise(signal), float(changes[changes > 0].min()) / 3)
    least = max(visible, 10 * noise)
    jumps = changes > least
    if 4 * np.count_nonzero(jumps) > signal.size:
        return signal
    # However narrow a real peak is, its flanks bend the trace beside it.
    bends = np.zeros(signal.size)
    bends[1:-1] = np.abs(signal[2:] - 2 * signal[1:-1] + signal[:-2])
    bridged = signal
    for width in range(1, _WIDEST + 1):
        before = np.flatnonzero(jumps[:-width] & jumps[width:])
        after = before + width + 1
        ahead, behind = np.maximum(before - 1, 0), np.minimum(after, changes.size - 1)
        slope = np.maximum(changes[ahead] * (before > 0), changes[behind] * (behind == after))
        steep = np.minimum(changes[before], changes[after - 1]) > 2 * slope
        if not steep.any():
            continue
        run = before[:, None] + np.arange(1, width + 1)
        bridge = np.linspace(signal[before], signal[after], width + 2, axis=1)[:, 1:-1]
        height = np.abs(signal[run] - bridge)
        lowest, highest = height.min(axis=1), height.max(axis=1)
        found = (
            steep
            & (lowest > np.maximum(np.maximum(0.3 * highest, 3 * slope), 0.8 * least))
            & (np.maximum(bends[ahead], bends[behind + 1]) < np.maximum(0.01 * highest, 10 * noise))
        )
        if found.any():
            bridged = bridged.copy()
            bridged[run[found]] = bridge[found]
    if bridged is signal:
        return signal
    # Unless a larger, well-sampled peak is left, the "glitches" may be the sample.
    removed, left = np.abs(signal - bridged).sum(), np.abs(bridged - np.median(bridged)).sum()
    well_sampled = np.abs(np.diff(bridged)).max() < 0.3 * np.ptp(bridged)
    return bridged if removed < 0.5 * left and well_sampled else signal
