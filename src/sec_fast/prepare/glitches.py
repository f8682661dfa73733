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
    noise = point_noise(signal)
    jumps = changes > max(visible, 10 * noise)
    if 4 * np.count_nonzero(jumps) > signal.size:
        return signal
    bridged = signal
    runs = [
        (before, before + width + 1)
        for width in range(1, _WIDEST + 1)
        for before in np.flatnonzero(jumps[:-width] & jumps[width:]).tolist()
    ]
    for before, stop in runs:
        start = before + 1
        bridge = np.linspace(signal[before], signal[stop], stop - start + 2)[1:-1]
        beside = (*changes[max(before - 2, 0) : before], *changes[stop : stop + 2])
        # However narrow a real peak is, its flanks lift the readings beside it.
        if np.abs(signal[start:stop] - bridge).min() > max(4 * max(beside, default=0), visible, 8 * noise):
            bridged = bridged.copy() if bridged is signal else bridged
            bridged[start:stop] = bridge
    if bridged is signal:
        return signal
    # Unless a well-sampled peak is left, the "glitches" may be the sample.
    height = np.ptp(bridged)
    well_sampled = np.abs(np.diff(bridged)).max() < 0.3 * height
    return bridged if well_sampled else signal
