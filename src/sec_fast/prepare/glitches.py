"""Readings that jump out of a trace and straight back, as bubbles and electronics leave them."""

import numpy as np

from sec_fast.model.checks import Array
from sec_fast.prepare.noise import point_noise
from sec_fast.prepare.resample import box_means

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
    bridged = signal.copy()
    for width in range(1, _WIDEST + 1):
        for start in (np.flatnonzero(jumps[:-width] & jumps[width:]) + 1).tolist():
            stop = start + width
            bridge = np.linspace(signal[start - 1], signal[stop], width + 2)[1:-1]
            height = np.abs(signal[start:stop] - bridge)
            # However narrow a real peak is, its flanks bend the trace beside it.
            sides = signal[max(start - 3, 0) : start], signal[stop : stop + 3]
            slope, bend = (max(np.abs(np.diff(s, k)).max(initial=0) for s in sides) for k in (1, 2))
            abrupt = height.min() > max(0.3 * height.max(), 0.8 * least, 3 * slope)
            if abrupt and bend < max(0.01 * height.max(), 10 * noise):
                bridged[start:stop] = bridge
    # Unless a larger, well-sampled peak is left, the "glitches" may be the sample.
    removed, left = np.abs(signal - bridged).sum(), np.abs(bridged - np.median(bridged)).sum()
    well_sampled = np.abs(np.diff(bridged)).max() < 0.3 * np.ptp(bridged)
    return bridged if 0 < removed < 0.5 * left and well_sampled else signal
