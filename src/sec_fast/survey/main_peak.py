"""The peak most surely polymer, and whether a run has one at all."""

from sec_fast._core._survey import place_of_mass
from sec_fast.survey.evidence import (
    CLEAR,
    LOWEST_LOG_M,
    SOLVENT_LOG_M,
    breadth_of,
    chance_of,
    paired,
)
from sec_fast.survey.terrain import SYSTEM_LOG_M, Peak, Terrain

_SINGLE_BREADTH = 1.4


def main_peak(
    terrain: Terrain, within: tuple[float, float] | None, marker: float | None
) -> Peak | None:
    """The largest plausible one, or None if none stands out of the baseline."""
    peaks = [p for p in terrain.peaks if p.front and p.back]
    if within is not None:
        peaks = [p for p in peaks if within[0] <= p.apex <= within[1]]
    elif terrain.log_m is not None:
        lowest = place_of_mass(terrain.log_m, LOWEST_LOG_M - 0.2)
        peaks = [p for p in peaks if p.apex < lowest] or peaks
    if marker is not None:
        peaks = [p for p in peaks if not is_marker(terrain, p, marker)] or peaks
    if len(peaks) < 2:
        return peaks[0] if peaks else None
    if terrain.log_m is None:
        return _first_sizeable(terrain, peaks)
    main, best = peaks[0], -1.0
    for peak in sorted(peaks, key=lambda peak: -abs(peak.area)):
        if abs(peak.area) <= best:
            break
        if (score := abs(peak.area) * plausibility(terrain, peak)) > best:
            main, best = peak, score
    return main


def is_marker(terrain: Terrain, peak: Peak, marker: float) -> bool:
    return peak.start <= marker <= peak.stop and breadth_of(terrain, peak) < 3


def _first_sizeable(terrain: Terrain, peaks: list[Peak]) -> Peak:
    """With no masses to go by: polymer elutes before all else, and is broader."""
    scores = [abs(p.area) * plausibility(terrain, p) for p in peaks]
    least = 0.004 * max(scores)
    sizeable = [(p, score) for p, score in zip(peaks, scores, strict=True) if score >= least]
    main, best = sizeable[0]
    for peak, score in sizeable[1:]:
        doubted = main.clearance < 4 * CLEAR
        if not doubted and paired(terrain, peak, 0.25):
            break
        joined = peak.height * main.height > 0 and peak.start <= main.stop
        if score > best and (joined or doubted or (peak.width > main.width and score > 3 * best)):
            main, best = peak, score
    return main


def plausibility(terrain: Terrain, peak: Peak) -> float:
    """1 for a clear peak at the masses of polymers, and less for a faint, early or late one."""
    factor = min(peak.clearance / (2 * CLEAR), 1) ** 3
    if peak.start < terrain.void:
        factor *= max(terrain.elution(peak.start) / terrain.elution(terrain.void), 0.2) ** 8
    if terrain.log_m is None:
        return factor
    log_m = terrain.log_m.item(peak.apex)
    if log_m > 7:
        factor *= chance_of(10 * (7.7 - log_m))
    elif (below := SYSTEM_LOG_M + 0.1 - log_m) > 0:
        factor *= chance_of(15 * (log_m - LOWEST_LOG_M - 0.1)) * 10 ** (-1.5 * below)
        detached = terrain.bins.relief.item(peak.start) / peak.height < 0.1
        if detached and breadth_of(terrain, peak) < 2:
            factor *= 10 ** (-1.5 * below) * (0.2 if paired(terrain, peak, 0.25) else 1)
    return factor


def is_wave(terrain: Terrain, main: Peak) -> bool:
    """Nothing but waves of the baseline: peaks of both signs, none far out of their scatter."""
    if main.clearance > CLEAR + 1:
        return False
    rivals = [p for p in terrain.peaks if 0.4 < abs(p.height / main.height) < 2.5]
    return len(rivals) > 2 or main.clearance < CLEAR - 1


def has_like_in_void(terrain: Terrain, main: Peak) -> bool:
    """Where nothing can elute, the baseline makes a swell of much the same height and width."""
    return any(
        peak.start < terrain.void
        and peak.apex < main.start
        and 0.6 < abs(peak.height / main.height) < 3
        and 0.5 < peak.width / main.width < 2
        and breadth_of(terrain, peak) > 2
        for peak in terrain.peaks
    )


def is_solvent(terrain: Terrain, main: Peak) -> bool:
    """It has the mass of a solvent, and its width, its sign or its company."""
    if terrain.log_m is None:
        return False
    log_m, breadth = terrain.log_m.item(main.apex), breadth_of(terrain, main)
    if log_m < LOWEST_LOG_M:
        return breadth < 3 or paired(terrain, main, 0.1)
    if main.height < 0 and log_m < 3 and breadth < _SINGLE_BREADTH:
        return True
    return log_m < SOLVENT_LOG_M and breadth < 3 and paired(terrain, main, 0.25)


def could_be_in_blank(terrain: Terrain, peak: Peak) -> bool:
    """A blank has narrow peaks too: late ones, and small dips or bubbles."""
    if terrain.log_m is None:
        return paired(terrain, peak, 0.25)
    log_m, breadth = terrain.log_m.item(peak.apex), breadth_of(terrain, peak)
    if log_m < SOLVENT_LOG_M or peak.start < terrain.void:
        return True
    if breadth > 2:
        return False
    if any(abs(other.height / peak.height) > 5 for other in terrain.peaks[peak.index :]):
        return peak.height < 0 or not SYSTEM_LOG_M < log_m < 6.3
    return log_m < SYSTEM_LOG_M and breadth < _SINGLE_BREADTH
