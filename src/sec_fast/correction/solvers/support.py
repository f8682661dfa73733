"""Where, between the limits, there is any signal at all.

Left free over bare baseline, a non-negative solution follows the positive half of the noise, and
the extreme masses there carry it into Mn and Mz.
"""

import math

import numpy as np

from sec_fast._core._solver import support
from sec_fast.model.checks import Array
from sec_fast.survey.resample import moving_mean

_SIGNIFICANT = 4.0


def find_support(signal: Array, noise: float, width: float) -> tuple[int, int]:
    """Start and stop of what stands out of the noise, as far out as it stays above zero.

    The signal has unit height, and `width` is the kernel's, in points.
    """
    narrow = max(round(width), 1)
    # A low, broad tail shows only in means on the scale of the peak itself.
    broad = max(int(np.count_nonzero(signal > 0.5)) // 4, narrow)
    start, stop = signal.size, 0
    for reach in {narrow, broad}:
        threshold = _SIGNIFICANT * noise / math.sqrt(2 * reach + 1)
        first, last = support(moving_mean(signal, reach), threshold)
        start, stop = min(start, first), max(stop, last)
    return (start, stop) if stop > start else (0, signal.size)
