"""How noisy a trace is. Real noise is filtered and quantised, so the scale asked about matters."""

import math

import numpy as np

from sec_fast.model.checks import Array
from sec_fast.prepare.resample import box_means

# The rms of the smallest 80% of a normal sample, in standard deviations.
_TRIMMED_RMS = 0.6616


def robust_deviation(values: Array) -> float:
    """The standard deviation about zero, deaf to outliers and not fooled by many exact zeros."""
    keep = math.ceil(0.8 * values.size)
    smallest = np.partition(np.abs(values), keep - 1)[:keep]
    scale = smallest[-1]
    if scale == 0:
        return 0.0
    smallest /= scale
    return float(scale * math.sqrt(smallest @ smallest / keep) / _TRIMMED_RMS)


def point_noise(signal: Array) -> float:
    """The noise from one point to the next; smooth peaks hardly show in sixth differences."""
    order = min(6, signal.size // 2)
    pattern = np.array([(-1) ** k * math.comb(order, k) for k in range(order + 1)], float)
    return robust_deviation(np.convolve(signal, pattern / math.sqrt(pattern @ pattern), "valid"))


def noise_of_means(stretches: list[Array], factor: int) -> float | None:
    """The noise of means of `factor` points, from peak-free stretches; None if they are short."""
    means = [box_means(stretch, factor) for stretch in stretches if stretch.size >= 3 * factor]
    bends = [m[2:] - 2 * m[1:-1] + m[:-2] for m in means]
    if sum(bend.size for bend in bends) < 12:
        return None
    return robust_deviation(np.concatenate(bends)) / math.sqrt(6)


def until_upset(stretch: Array, factor: int, upset: float) -> Array:
    """The stretch as far as shortly before a mean of `factor` points strays by `upset`."""
    loud = np.abs(box_means(stretch, factor)) > upset
    return stretch[: max(int(loud.argmax()) - 2, 0) * factor] if loud.any() else stretch
