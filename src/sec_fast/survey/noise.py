"""How noisy a trace is. Real noise is filtered and quantised, so the scale asked about matters."""

import math

import numpy as np

from sec_fast._core._points import TRIMMED_RMS
from sec_fast._core._survey import trimmed_rms
from sec_fast.model.checks import Array
from sec_fast.survey.resample import box_means


def point_noise(signal: Array) -> float:
    """The noise from one point to the next, deaf to outliers and not fooled by many exact zeros.

    Smooth peaks hardly show in sixth differences.
    """
    return trimmed_rms(signal, min(6, signal.size // 2)) / TRIMMED_RMS


def noise_of_means(stretches: list[Array], factor: int) -> float | None:
    """The noise of means of `factor` points, from peak-free stretches; None if they are short."""
    means = [box_means(stretch, factor) for stretch in stretches if stretch.size >= 3 * factor]
    bends = [m[2:] - 2 * m[1:-1] + m[:-2] for m in means]
    if sum(bend.size for bend in bends) < 12:
        return None
    return trimmed_rms(np.concatenate(bends), 0) / TRIMMED_RMS / math.sqrt(6)
