"""A coarse copy of a trace, with its floor and every peak and dip on it.

Places are in bins and heights in the bins' own scale, so no rule depends on a gain or a unit.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from sec_fast._core._survey import Bins, tidy_masses
from sec_fast.model.calibration import Calibration
from sec_fast.model.checks import Array

KernelWidth = Callable[[Array], Array]
_BINS = 700
_LN10 = math.log(10)
_VOID_AND_SOLVENT = np.array([6.5, 2.0])
_MOST_PEAKS = 40


class Peak(NamedTuple):
    """`height` and `area` are signed. `front` and `back` are half widths at half height."""

    start: int
    apex: int
    stop: int
    height: float
    area: float
    front: float
    back: float

    @property
    def width(self) -> float:
        return self.front + self.back


def bins_of(raw: Array) -> Bins:
    return Bins(raw, bin_size(raw.size))


def bin_size(points: int) -> int:
    return max(points // _BINS, 1)


@dataclass(slots=True)
class Terrain:
    """`decade` is the bins to a tenfold mass: the scale on which a column separates.

    `log_m` is None without a calibration that reaches the masses of polymers. That calibration
    has standards within `calibrated`, and falls within `falling`. `wander` is how far the
    baseline strays from a straight line within a decade.
    """

    bins: Bins
    origin: float
    step: float
    decade: float
    falling: tuple[int, int]
    log_m: Array | None = None
    calibrated: tuple[float, float] | None = None
    peaks: list[Peak] = field(default_factory=list)
    noise: float = 0.0
    wander: float = 0.0
    quiet: float = math.inf
    bare: int = 0
    swell: float = 0.0
    void: float = -math.inf

    def elution(self, place: float) -> float:
        return self.origin + self.step * place

    def place(self, elution: float) -> float:
        return (elution - self.origin) / self.step

    def level(self, height: float) -> float:
        """The raw signal at a height of the bins."""
        return self.bins.offset + self.bins.scale * height

    def masses(self, apex: int) -> Array:
        """M over its value at `apex`; with no calibration, as on a usual column."""
        if self.log_m is None:
            decade = max(self.decade, self.elution(self.bins.size) / self.step / 10)
            return np.exp((apex - np.arange(self.bins.size)) * (_LN10 / decade))
        return np.exp(_LN10 * (self.log_m - self.log_m.item(apex)))

    def lay_floor(self, main: Peak | None) -> None:
        """Draw the floor and list what stands on it, on the scale of the `main` peak if known."""
        bins = self.bins
        if main is None:
            signed, height, reach = 0.0, 0.05, bins.size // 150
        else:
            signed, height, reach = main.height, abs(main.height), int(main.width / 8)
            # Without a long baseline ahead, a low mode cannot be told from a wave; so it is a mode.
            self.quiet = (0.08 if main.start > 1.5 * self.decade else 0.01) * height
            self.bare = max(int(main.start - self.decade), 0)
            if self.log_m is not None:
                self.bare = min(main.start, bins.size - int(self.log_m[::-1].searchsorted(6.2)))
        reach = min(reach, int(0.5 * (bins.noise / (1e-3 * height)) ** 2))
        # Beside a narrow peak, a low and broad one can hold as much.
        signed *= min(max(main.width / (0.6 * self.decade), 0.25), 1) if main else 1
        bins.lay_floor(signed, self.decade, reach)
        self.noise = bins.noise / math.sqrt(2 * reach + 1)
        self.wander = bins.wander(int(self.decade / 2), self.quiet, self.bare) or 0.0
        self.swell = self.sag(self.decade, self.bare) if main else 0.0
        swing = max(6 * self.noise, 0.002 * height if main else 5e-4, self.wander if main else 0)
        self.peaks = list(map(Peak._make, bins.excursions(swing, 0.8 * swing)))
        if main is not None and len(self.peaks) > _MOST_PEAKS:
            # So many are the ripple of a pump, which is noise.
            ripple = sorted(abs(peak.height) for peak in self.peaks)[len(self.peaks) // 2]
            self.noise, bins.noise = max(self.noise, ripple / 2), max(bins.noise, ripple)
            self.peaks = list(map(Peak._make, bins.excursions(3 * ripple, 2.4 * ripple)))

    def clearance(self, peak: Peak) -> float:
        """How many times a peak is higher than the baseline's waves and noise on its own scale."""
        noise = self.bins.noise / math.sqrt(max(peak.width / 2, 1))
        swell = self.swell * min(peak.width / self.decade, 1)
        return abs(peak.height) / max(self.wander, swell, noise)

    def sag(self, reach: float, bare: int = 0) -> float:
        """How far the baseline may stray from a chord that runs `reach` bins each way."""
        ratio = 2 * reach / self.decade
        seen = self.bins.wander(int(reach), self.quiet, bare)
        if seen is None:
            return self.wander * ratio * min(ratio, 1)
        return min(seen, max(self.wander, self.noise / 4) * ratio**2)


def _void(terrain: Terrain) -> float:
    """A column's pores hold less than three quarters of its solvent."""
    size, log_m = terrain.bins.size, terrain.log_m
    if log_m is None:
        return terrain.place(0.2 * terrain.elution(size))
    largest, solvent = (size - log_m[::-1].searchsorted(_VOID_AND_SOLVENT)).tolist()
    return min(terrain.place(0.3 * terrain.elution(solvent)), largest)


def terrain_of(elution: Array, bins: Bins, calibration: Calibration | None) -> Terrain:
    size, point = bin_size(elution.size), (elution.item(-1) - elution.item(0)) / (elution.size - 1)
    origin, step = elution.item(0) + point * (size - 1) / 2, point * size
    usual = min(max(elution.item(-1) / step, bins.size) / 10, bins.size / 4)
    terrain = Terrain(bins, origin, step, usual, (0, bins.size - 1))
    if calibration is not None:
        centres = elution[size // 2 :: size][: bins.size]
        log_m, decade, falling = tidy_masses(calibration.log_molar_mass(centres))
        if decade:
            terrain.log_m, terrain.falling = log_m, falling
            terrain.decade = min(max(decade, bins.size / 25), bins.size / 4)
            if calibration.limits is not None:
                low, high = calibration.limits
                terrain.calibrated = terrain.place(low), terrain.place(high)
    if origin > -0.02 * elution.item(-1):
        terrain.void = _void(terrain)
    terrain.lay_floor(None)
    return terrain
