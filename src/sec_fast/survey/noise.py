"""How noisy a trace is. Real noise is filtered and quantised, so the scale asked about matters."""

import math

import numpy as np

from sec_fast._core._survey import trimmed_rms
from sec_fast.model.checks import Array
from sec_fast.survey.resample import box_means

# The rms of the smallest 80% of a normal sample, in standard deviations.
_TRIMMED_RMS = 0.6616


def point_noise(signal: Array) -> float:
    """The noise from one point to the next, deaf to outliers and not fooled by many exact zeros.

    Smooth peaks hardly show in sixth differences.
    """
    return trimmed_rms(signal, min(6, signal.size // 2)) / _TRIMMED_RMS


def noise_of_means(stretches: list[Array], factor: int) -> float | None:
    """The noise of means of `factor` points, from peak-free stretches; None if they are short."""
    means = [box_means(stretch, factor) for stretch in stretches if stretch.size >= 3 * factor]
    bends = [m[2:] - 2 * m[1:-1] + m[:-2] for m in means]
    if sum(bend.size for bend in bends) < 12:
        return None
    return trimmed_rms(np.concatenate(bends), 0) / _TRIMMED_RMS / math.sqrt(6)


def until_upset(stretch: Array, factor: int, upset: float) -> Array:
    """The stretch as far as shortly before a mean of `factor` points strays by `upset`."""
    loud = np.abs(box_means(stretch, factor)) > upset
    return stretch[: max(int(loud.argmax()) - 2, 0) * factor] if loud.any() else stretch
