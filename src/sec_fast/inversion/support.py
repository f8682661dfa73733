"""Where, between the limits, there is any signal at all.

Left free over bare baseline, a non-negative solution follows the positive half of the noise, and
the extreme masses there carry it into Mn and Mz.
"""

import numpy as np

from sec_fast.model.checks import Array
from sec_fast.prepare.resample import moving_mean

_SIGNIFICANT = 4.0


def find_support(signal: Array, noise: float, width: float) -> tuple[int, int]:
    """Start and stop of what stands out of the noise, as far out as it stays above zero.

    The signal has unit height, and `width` is the kernel's, in points.
    """
    if signal.min() > -0.5 * noise and min(signal[0], signal[-1]) > _SIGNIFICANT * noise:
        return 0, signal.size
    narrow = max(round(width), 1)
    # A low, broad tail shows only in means on the scale of the peak itself.
    broad = max(int(np.count_nonzero(signal > 0.5)) // 4, narrow)
    start, stop = signal.size, 0
    for reach in {narrow, broad}:
        means = moving_mean(signal, reach)
        strong = np.flatnonzero(means > _SIGNIFICANT * noise / np.sqrt(2 * reach + 1))
        if strong.size:
            bare = np.flatnonzero(means <= 0)
            before, after = bare[bare < strong[0]], bare[bare > strong[-1]]
            start = min(start, int(before[-1]) if before.size else 0)
            stop = max(stop, int(after[0]) + 1 if after.size else signal.size)
    return (start, stop) if stop > start else (0, signal.size)
