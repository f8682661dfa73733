"""The parts of a vendor's evaluation that an export stores beside its signals."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np

from sec_fast.errors import InputError
from sec_fast.model.calibration import Calibration
from sec_fast.model.checks import Array, Limits

Slicing = Literal["points", "mean at earlier", "later at middle"]


class StoredBaseline(tuple[float, float]):
    """The two ends of a stored baseline, and how its vendor draws it and sums what lies above.

    The line runs through `levels` if they are stored, else it is fitted to all points of the
    `regions`, else it runs through the single readings at its ends, however noisy.
    """

    levels: tuple[float, float] | None
    regions: tuple[Limits, ...]
    drops_negative: bool
    slicing: Slicing

    def __new__(
        cls,
        ends: Iterable[float],
        *,
        levels: tuple[float, float] | None = None,
        regions: Iterable[Limits] = (),
        drops_negative: bool = False,
        slicing: Slicing = "points",
    ) -> StoredBaseline:
        low, high = ends
        self = super().__new__(cls, (float(low), float(high)))
        self.levels, self.regions = levels, tuple(regions)
        self.drops_negative, self.slicing = drops_negative, slicing
        return self

    def line(self, elution: Array, signal: Array) -> tuple[Limits, Limits, Limits]:
        """Two elutions, the line's level at each, and the stretch that each level averages."""
        step = float(elution[-1] - elution[0]) / (elution.size - 1)
        if self.levels is not None:
            return (self[0], self[1]), self.levels, (step, step)
        inside = np.zeros(elution.size, dtype=bool)
        for low, high in self.regions:
            inside |= (elution >= low - 0.01 * step) & (elution <= high + 0.01 * step)
        if not self.regions:
            inside[[np.abs(elution - end).argmin() for end in self]] = True
        x, y = elution[inside], signal[inside]
        if x.size < 2:
            raise InputError(
                f"the stored baseline ({self[0]:g} to {self[1]:g}) lies outside the trace "
                f"({elution[0]:g} to {elution[-1]:g}); give another"
            )
        # Two levels one standard deviation from the centre have the variance of the fit.
        centre, level, reach = float(x.mean()), float(y.mean()), float(x.std())
        rise = float((x - centre) @ (y - level)) / (x.size * reach)
        span = x.size * step / 2
        return (centre - reach, centre + reach), (level - rise, level + rise), (span, span)

    def slices(self, elution: Array, heights: Array) -> tuple[Array, Array]:
        """Where the vendor takes each slice's mass, and its height, for the points in the limits.

        These give the vendor's uncorrected averages. A correction starts from the points.
        """
        if self.slicing == "mean at earlier":
            heights = np.append((heights[:-1] + heights[1:]) / 2, 0.0)
        elif self.slicing == "later at middle":
            elution = elution - (elution[-1] - elution[0]) / (2 * (elution.size - 1))
            heights = np.append(0.0, heights[1:])
        return elution, np.maximum(heights, 0.0) if self.drops_negative else heights

    def scaled(self, factor: float) -> StoredBaseline:
        """The same baseline on an axis stretched by `factor`."""
        return StoredBaseline(
            (self[0] * factor, self[1] * factor),
            levels=self.levels,
            regions=((low * factor, high * factor) for low, high in self.regions),
            drops_negative=self.drops_negative,
            slicing=self.slicing,
        )


@dataclass(frozen=True)
class StoredPeak:
    """One of the vendor's peaks. `results` holds whichever of mn, mw, mz and mp it reports."""

    limits: Limits
    results: Mapping[str, float]


@dataclass(frozen=True)
class StoredConversion:
    """The Mark-Houwink (K, alpha) by which a stored calibration is already converted."""

    standard: tuple[float, float]
    sample: tuple[float, float]
    original: Calibration
    """The standards' own curve."""
