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
    `regions`, else it runs through the trace itself at its ends, however noisy. Stored levels
    hold only for the signal that has the `readings` at the ends: not once a blank is taken off.
    """

    levels: tuple[float, float] | None
    readings: tuple[float, float] | None = None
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
        regions = self.regions
        if self.levels is not None:
            if self._belongs_to(elution, signal):
                return (self[0], self[1]), self.levels, (step, step)
            reach = max(0.01 * (self[1] - self[0]), step)
            regions = tuple((end - reach, end + reach) for end in self)
        low, high = max(self[0], float(elution[0])), min(self[1], float(elution[-1]))
        if not regions and low < high:
            first, last = np.interp((low, high), elution, signal).tolist()
            return (low, high), (first, last), (step, step)
        inside = np.zeros(elution.size, dtype=bool)
        for low, high in regions:
            inside |= (elution >= low - 0.01 * step) & (elution <= high + 0.01 * step)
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
        regions = tuple((low * factor, high * factor) for low, high in self.regions)
        return self._changed((self[0] * factor, self[1] * factor), regions=regions)

    def tied_to(self, elution: Array, signal: Array) -> StoredBaseline:
        """The same baseline, knowing the signal for which its levels were stored."""
        return self._changed(self, readings=tuple(np.interp(self, elution, signal).tolist()))

    def _belongs_to(self, elution: Array, signal: Array) -> bool:
        if self.readings is None:
            return True
        # The axis may since have been evened out or stretched a little.
        for end, reading in zip(elution.searchsorted(self).tolist(), self.readings, strict=True):
            near = signal[max(end - 4, 0) : end + 4]
            slack = float(np.ptp(near)) + 1e-9 * abs(reading)
            if not near.min() - slack <= reading <= near.max() + slack:
                return False
        return True

    def _changed(self, ends: Iterable[float], **changes: object) -> StoredBaseline:
        other = StoredBaseline(ends)
        vars(other).update(vars(self), **changes)
        return other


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
