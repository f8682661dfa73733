"""A coarse copy of a trace, with its floor and every peak and dip on it.

Places are in bins and heights in the bins' own scale, so no rule depends on a gain or a unit.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from sec_fast._core._survey import Bins, place_of_mass, tidy_masses
from sec_fast._core._survey import Peak as Peak
from sec_fast.model.axis import even_axis
from sec_fast.model.calibration import Calibration
from sec_fast.model.checks import Array

KernelWidth = Callable[[Array], Array]
_BINS = 700
# System peaks and additives appear up to about this mass.
SYSTEM_LOG_M = math.log10(2000)
# More peaks than this are the ripple of a pump.
_MOST_PEAKS = 40
# A peak of this clearance is in no doubt, and one this far above the other waves is none of them.
_SURE, _LONE = 15.0, 40.0


def bins_of(raw: Array) -> Bins:
    return Bins(raw, bin_size(raw.size))


def bin_size(points: int) -> int:
    return max(points // _BINS, 1)


@dataclass(slots=True)
class Terrain:
    """`decade` is the bins to a tenfold mass: the scale on which a column separates.

    `log_m` is None without a calibration that reaches the masses of polymers. That calibration
    has standards within `calibrated`, and falls within `falling`. Nothing can elute before `void`,
    and little does before `bare`; system peaks do from `murky` on. The baseline strays from a
    chord by `wander` within a decade, and by `swell` within two, where it is within `quiet` of
    the floor and not `busy` with the main peak.
    """

    bins: Bins
    origin: float
    step: float
    decade: float
    falling: tuple[int, int]
    log_m: Array | None = None
    calibrated: tuple[float, float] | None = None
    void: float = -math.inf
    bare: int = 0
    murky: int = 2**30
    peaks: list[Peak] = field(default_factory=list)
    noise: float = 0.0
    wander: float = 0.0
    swell: float = 0.0
    quiet: float = math.inf
    busy: tuple[int, int] = (0, 0)

    def elution(self, place: float) -> float:
        return self.origin + self.step * place

    def place(self, elution: float) -> float:
        return (elution - self.origin) / self.step

    def log_masses(self) -> Array:
        """With no calibration, as on a usual column: a decade in each tenth of the run."""
        if self.log_m is not None:
            return self.log_m
        size = self.bins.size
        return np.arange(size) / -max(self.decade, self.elution(size) / self.step / 10)

    def lay_first_floor(self) -> None:
        """A stiff floor that favours neither sign, and the peaks that could be the main one."""
        bins = self.bins
        reach = self._smooth(0.0, 0.05, bins.size // 150)
        self.noise = bins.noise / math.sqrt(2 * reach + 1)
        self.wander = bins.wander(int(self.decade / 2), math.inf, 0, 0, 0) or 0.0
        self.peaks = bins.peaks(max(6 * self.noise, 5e-4), self.wander, 0.0, self.decade)

    def lay_floor(self, main: Peak) -> None:
        """Draw the floor and list what stands on it, on the scale of the `main` peak."""
        bins, decade, height = self.bins, self.decade, abs(main.height)
        # Beside a narrow peak, a low and broad one can hold as much.
        scale = main.height * min(max(main.width / (0.6 * decade), 0.25), 1)
        reach = self._smooth(scale, height, int(main.width / 8))
        self.noise = bins.noise / math.sqrt(2 * reach + 1)
        if self.log_m is None:
            self.bare = max(int(main.start - decade), 0)
        else:
            self.bare = min(main.start, place_of_mass(self.log_m, 6.2))
        # Without a long baseline ahead, a low mode cannot be told from a wave; so it is a mode.
        self.quiet = (0.08 if self.bare > decade else 0.01) * height
        self._list_peaks(main.start, main)
        if (start := self._start_of_lone_mode(main)) is not None:
            self._list_peaks(start, main)
        if len(self.peaks) > _MOST_PEAKS:
            ripple = sorted(abs(peak.height) for peak in self.peaks)[len(self.peaks) // 2]
            swing = min(3 * ripple, height / 2)
            self.noise, bins.noise = max(self.noise, swing / 6), max(bins.noise, swing / 3)
            self.peaks = bins.peaks(swing, self.wander, self.swell, decade)

    def _list_peaks(self, start: int, main: Peak) -> None:
        """Against the baseline's waves, as they are before `start` and after the main peak."""
        bins, decade = self.bins, self.decade
        self.busy = start, main.stop
        self.wander = bins.wander(int(decade / 2), self.quiet, self.bare, *self.busy) or 0.0
        self.swell = self.sag(decade, self.bare)
        swing = max(6 * self.noise, 0.002 * abs(main.height), self.wander)
        self.peaks = bins.peaks(swing, self.wander, self.swell, decade)

    def _start_of_lone_mode(self, main: Peak) -> int | None:
        """A low mode that fills much of the baseline ahead is itself the waves it is judged by."""
        most = 1.5 * self.quiet / abs(main.height)
        ahead = [p for p in self.peaks if p.apex < main.start and 0 < p.height / main.height < most]
        mode = max(ahead, key=lambda peak: abs(peak.area), default=None)
        if mode is None or mode.clearance > _SURE or not mode.front or mode.apex < self.void:
            return None
        start = max(mode.start, int(mode.apex - 1.5 * mode.width))
        for shorter in (1, 3):  # what is left may hold only short chords, which sag less
            reach = int(self.decade / (2 * shorter))
            rest = self.bins.wander(reach, self.quiet, self.bare, start, main.stop)
            if rest is not None:
                return start if _LONE * shorter * rest < abs(mode.height) else None
        return None

    def _smooth(self, scale: float, height: float, most: int) -> int:
        """Lay the floor, and average the relief until its noise is a thousandth of `height`."""
        reach = min(most, int(0.5 * (self.bins.noise / (1e-3 * height)) ** 2))
        self.bins.lay_floor(scale, self.decade, reach)
        return reach

    def sag(self, reach: float, bare: int = 0) -> float:
        """How far the baseline may stray from a chord that runs `reach` bins each way."""
        ratio = 2 * reach / self.decade
        seen = self.bins.wander(int(reach), self.quiet, bare, *self.busy)
        if seen is None:
            return self.wander * ratio * min(ratio, 1)
        return min(seen, max(self.wander, self.noise / 4) * ratio**2)


def terrain_of(elution: Array, bins: Bins, calibration: Calibration | None) -> Terrain:
    first, last, size = elution.item(0), elution.item(-1), bin_size(elution.size)
    point = (last - first) / (elution.size - 1)
    origin, step = first + point * (size - 1) / 2, point * size
    usual = min(max(last / step, bins.size) / 10, bins.size / 4)
    terrain = Terrain(bins, origin, step, usual, (0, bins.size - 1))
    if calibration is not None:
        centres = even_axis(origin, terrain.elution(bins.size - 1), bins.size)
        log_m, decade, falling = tidy_masses(calibration.log_molar_mass(centres))
        if decade:
            terrain.log_m, terrain.falling = log_m, falling
            terrain.murky = place_of_mass(log_m, SYSTEM_LOG_M)
            terrain.decade = min(max(decade, bins.size / 25), bins.size / 3)
            if calibration.limits is not None:
                low, high = calibration.limits
                terrain.calibrated = terrain.place(low), terrain.place(high)
    if first > -0.02 * last:
        terrain.void = _void(terrain)
    terrain.lay_first_floor()
    return terrain


def _void(terrain: Terrain) -> float:
    """A column's pores hold less than 70% of its solvent, counted from the injection."""
    log_m = terrain.log_m
    if log_m is None:
        return terrain.place(0.2 * terrain.elution(terrain.bins.size))
    solvent = terrain.elution(place_of_mass(log_m, 2.0))
    return min(terrain.place(0.3 * solvent), place_of_mass(log_m, 6.5))
