"""The part of a run that a peak is fitted on."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sec_fast.model.checks import Array

_POINTS_PER_WIDTH = 24  # averaging down to this many a half-height width loses nothing


@dataclass(frozen=True)
class Stretch:
    """The points to fit, and the variance that averaging them in blocks has added."""

    elution: Array
    signal: Array
    blur: float = 0.0

    @classmethod
    def cut(
        cls, elution: Array, signal: Array, window: Sequence[float], width: float, most: int = 2000
    ) -> Stretch:
        """The points inside `window`, averaged down for a peak `width` wide at half height."""
        first, last = (
            np.searchsorted(elution, window[0]),
            np.searchsorted(elution, window[1], "right"),
        )
        elution, signal = elution[first:last], signal[first:last]
        if elution.size < 2:
            return cls(elution, signal)
        step = (elution[-1] - elution[0]) / (elution.size - 1)
        block = min(int(width / step / _POINTS_PER_WIDTH), elution.size // 20)
        block = max(block, math.ceil(elution.size / most))
        blocks = elution[: elution.size // block * block].reshape(-1, block)
        averaged = signal[: blocks.size].reshape(-1, block).mean(axis=1)
        return cls(blocks.mean(axis=1), averaged, float(blocks.var(axis=1).mean()))
