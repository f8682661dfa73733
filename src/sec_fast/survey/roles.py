"""Which peaks are polymer: the main one, and the odds on each of the others.

Evidence adds up as log odds. Each term is a ramp, so that a borderline peak gets a middling chance
and with it a second reading. docs/limits.md has the terms in words.
"""

import math
from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

from sec_fast._core._survey import place_of_mass
from sec_fast.survey.findings import Role
from sec_fast.survey.terrain import SYSTEM_LOG_M, Peak, Terrain

SOLVENT_LOG_M = math.log10(400)
LOWEST_LOG_M = math.log10(200)
LARGE_SHARE = 0.1
# The width at half height of a single species on a usual column, in decades of mass.
_USUAL_WIDTH = 0.17
_CLEAR = 5.0
# Log odds at which a peak is counted, but the run is flagged if that matters.
_DOUBTFUL = 1.6


class Verdict(NamedTuple):
    """`chance` that a peak is polymer, and its role if not. A `large` one is always named."""

    chance: float
    otherwise: Role
    large: bool = False


def main_peak(terrain: Terrain, within: tuple[float, float] | None) -> Peak | None:
    """The peak most surely polymer, or None if none stands out of the baseline."""
    peaks = [p for p in terrain.peaks if p.front and p.back]
    if within is not None:
        peaks = [p for p in peaks if within[0] <= p.apex <= within[1]]
    elif terrain.log_m is not None:
        lowest = place_of_mass(terrain.log_m, LOWEST_LOG_M - 0.2)
        peaks = [p for p in peaks if p.apex < lowest] or peaks
    if len(peaks) < 2:
        return peaks[0] if peaks else None
    if terrain.log_m is not None:
        main, best = peaks[0], -1.0
        for peak in sorted(peaks, key=lambda peak: -abs(peak.area)):
            if abs(peak.area) <= best:
                break
            if (score := abs(peak.area) * _plausibility(terrain, peak)) > best:
                main, best = peak, score
        return main
    scores = [abs(p.area) * _plausibility(terrain, p) for p in peaks]
    # With no masses to go by: polymer elutes before all else, and is broader.
    least = 0.004 * max(scores)
    sizeable = [(p, score) for p, score in zip(peaks, scores, strict=True) if score >= least]
    main, best = sizeable[0]
    for peak, score in sizeable[1:]:
        if _paired(terrain, peak, 0.25) and main.clearance > 4 * _CLEAR:
            break
        alike = peak.height * main.height > 0
        joined = alike and peak.start <= main.stop
        doubted = main.clearance < 4 * _CLEAR
        if score > best and (joined or doubted or (peak.width > main.width and score > 3 * best)):
            main, best = peak, score
    return main


def _plausibility(terrain: Terrain, peak: Peak) -> float:
    factor = min(peak.clearance / (2 * _CLEAR), 1) ** 3
    if peak.start < terrain.void:
        factor *= max(terrain.elution(peak.start) / terrain.elution(terrain.void), 0.2) ** 8
    if terrain.log_m is None:
        return factor
    log_m = terrain.log_m.item(peak.apex)
    if log_m > 7:
        factor *= _chance(10 * (7.7 - log_m))
    elif log_m < SYSTEM_LOG_M + 0.1:
        factor *= _chance(15 * (log_m - LOWEST_LOG_M - 0.1))
        narrow = peak.width < 2 * _USUAL_WIDTH * terrain.decade and _valley(terrain, peak) < 0.1
        factor *= 10 ** ((3 if narrow else 1.5) * (log_m - SYSTEM_LOG_M - 0.1))
        if narrow and _paired(terrain, peak, 0.25):
            factor *= 0.2
    return factor


def is_blank(terrain: Terrain, main: Peak) -> bool:
    """Nothing but waves of the baseline: peaks of both signs, none far out of their scatter."""
    if main.clearance > _CLEAR + 1:
        return False
    rivals = [p for p in terrain.peaks if 0.4 < abs(p.height / main.height) < 2.5]
    return len(rivals) > 2 or main.clearance < _CLEAR - 1


def is_solvent(terrain: Terrain, peak: Peak) -> bool:
    """For a main peak: it has the mass of a solvent, and its width or its company."""
    if terrain.log_m is None:
        return False
    log_m, narrow = terrain.log_m.item(peak.apex), peak.width < 3 * _USUAL_WIDTH * terrain.decade
    if log_m < LOWEST_LOG_M:
        return narrow or _paired(terrain, peak, 0.1)
    if peak.height < 0 and log_m < 3 and _is_single(terrain, peak):
        return True
    return log_m < SOLVENT_LOG_M and narrow and _paired(terrain, peak, 0.25)


def may_be_system_peak(terrain: Terrain, peak: Peak) -> bool:
    """For the peaks taken for polymer: a blank could have this one."""
    if terrain.log_m is None:
        return _paired(terrain, peak, 0.25)
    log_m = terrain.log_m.item(peak.apex)
    if log_m < SOLVENT_LOG_M or peak.start < terrain.void:
        return True
    if peak.width > 2 * _USUAL_WIDTH * terrain.decade:
        return False
    if any(abs(other.height / peak.height) > 5 for other in terrain.peaks[peak.index :]):
        return peak.height < 0 or not SYSTEM_LOG_M < log_m < 6.3
    return log_m < SYSTEM_LOG_M and _is_single(terrain, peak)


def _is_single(terrain: Terrain, peak: Peak) -> bool:
    return peak.width < 1.4 * _USUAL_WIDTH * terrain.decade


def judge(
    terrain: Terrain, main: Peak, kernel: Callable[[], float | None], marker: float | None
) -> list[Verdict]:
    """A verdict on each of the terrain's peaks. `kernel` gives its width at half height."""
    peaks, centre = terrain.peaks, main.index
    verdicts = [Verdict(1.0, "system")] * len(peaks)
    for way in (1, -1):
        kept, area, hindrance, past_solvent = [main], abs(main.area), 0.0, False
        for k in range(centre + way, len(peaks) if way > 0 else -1, way):
            peak = peaks[k]
            log_m = None if terrain.log_m is None else terrain.log_m.item(peak.apex)
            share, alike = abs(peak.area) / area, peak.height * main.height > 0
            if marker is not None and peak.start <= marker <= peak.stop and way > 0:
                verdicts[k], hindrance = Verdict(0.0, "marker"), math.inf
                continue
            if way > 0 and log_m is not None and log_m < LOWEST_LOG_M - 0.2:
                verdicts[k] = Verdict(0.0, "solvent")
                continue
            if _beyond_step(terrain, peak, kept[-1], main):
                verdicts[k] = Verdict(0.0, "system")
                continue
            clear = peak.clearance > _CLEAR
            solvent = way > 0 and (past_solvent or _looks_like_solvent(terrain, peak, main, log_m))
            odds = -math.inf
            if alike:
                # However much it looks like polymer, it must not look like a wave of the baseline.
                odds = _odds(terrain, peak, kept, share, kernel, way) - hindrance
                odds = min(odds, _ramp(peak.clearance / 7, 4, -8, 20))
            if odds > 0:
                kept.append(peak)
                area, solvent = area + abs(peak.area), False
            elif clear and abs(peak.height) > 0.05 * abs(main.height):
                # Polymer does not come after solvent, and seldom after a system peak.
                hindrance = max(hindrance, 5.0 if solvent else 1.0)
                past_solvent = solvent
            clear = clear or (alike and share > 2 * LARGE_SHARE and peak.clearance > 2)
            large = share > LARGE_SHARE and clear and _could_be_polymer(terrain, peak, main, share)
            large = large and not (hindrance > 1 and verdicts[k - way].otherwise == "solvent")
            verdicts[k] = Verdict(_chance(odds), "solvent" if solvent else "system", large)
    return verdicts


def _beyond_step(terrain: Terrain, peak: Peak, kept: Peak, main: Peak) -> bool:
    """The detector had not settled when that peak came."""
    floor = terrain.bins.floor
    step = abs(floor.item(peak.apex) - floor.item(kept.start))
    return peak.apex < kept.start and step > max(abs(peak.height), 0.3 * abs(main.height))


def _looks_like_solvent(terrain: Terrain, peak: Peak, main: Peak, log_m: float | None) -> bool:
    if log_m is not None and not SOLVENT_LOG_M < log_m < SYSTEM_LOG_M:
        return log_m <= SOLVENT_LOG_M
    if peak.height * main.height < 0:
        return abs(peak.height) > 0.05 * abs(main.height)
    return _paired(terrain, peak, 0.25) and abs(peak.height) > 0.1 * abs(main.height)


def _could_be_polymer(terrain: Terrain, peak: Peak, main: Peak, share: float) -> bool:
    """Not so plainly solvent, or an upset of the injection, that it goes without saying."""
    alike = peak.height * main.height > 0
    if peak.apex < main.apex:
        return _plausibility(terrain, peak) > 0.05 and bool(peak.front)
    if terrain.log_m is None:
        return not _paired(terrain, peak, 0.1) and (alike or peak.width > main.width / 2)
    lowest = (
        1500 if not alike else 800 if _paired(terrain, peak, 0.1) else 600 if share > 1 else 280
    )
    return terrain.log_m.item(peak.apex) > math.log10(lowest)


def _odds(
    terrain: Terrain,
    peak: Peak,
    kept: list[Peak],
    share: float,
    kernel: Callable[[], float | None],
    way: int,
) -> float:
    """The log odds that a peak of the polymer's sign, the next beyond those `kept`, is polymer."""
    main = kept[0]
    inner = peak.start if way > 0 else peak.stop
    valley = terrain.bins.relief.item(inner) / main.height
    if (
        terrain.bins.relief.item(terrain.bins.lowest(kept[-1].apex, inner, main.height))
        / main.height
        < valley / 2
    ):
        valley = 0.0
    # A valley well above any shelf ties a peak to the polymer.
    tied = _ramp(valley / max(0.04, 4 * terrain.swell / abs(main.height)), 3, 0, 8)
    odds = tied
    if not (peak.front and peak.back):
        odds -= 3
    known = kernel()
    single = min(known or _USUAL_WIDTH * terrain.decade, main.width)
    if known and not tied and peak.width < 0.6 * single:
        odds -= 4
    breadth = peak.width / max(single, 0.7 * _USUAL_WIDTH * terrain.decade)
    if way < 0:
        detached = kept[-1].start - peak.stop > 0.2 * terrain.decade
        narrow = _ramp(breadth / 1.5, 4, -2.5, 0) if detached else 0
        return odds + narrow + _early_odds(terrain, peak, kept[-1], share)
    odds += _ramp(share / 0.06, 1.6, -4, 3.5) + _ramp(breadth / 1.5, 2.5, -1.8, 2.5)
    log_m = _apparent_log_m(terrain, peak, main)
    if log_m is None:
        if 3 * peak.width < main.width and peak.height / main.height > 1:
            odds -= 4.5
        elif share > 3 and peak.width < 1.5 * main.width:
            odds -= 4
        odds += -5 if _paired(terrain, peak, 0.1) and breadth < 2.5 else 1.5
        return max(odds, _series_odds(terrain, peak, kept))
    odds += _ramp(10 ** (log_m - SYSTEM_LOG_M), 2.2, -8, 4.5) - 0.5
    if log_m < SYSTEM_LOG_M:
        if terrain.calibrated and peak.apex > terrain.calibrated[1]:
            odds -= 1
        if breadth < 2:
            odds -= 1.5 * _paired(terrain, peak, 0.1) + 2 * (share > 1.5)
    if log_m < SOLVENT_LOG_M and peak.height / main.height > 1:
        odds -= tied
    # A single species, or a small mode apart, may be an additive whatever else speaks for it.
    if log_m < SYSTEM_LOG_M and breadth < 1.5:
        odds = min(odds, _DOUBTFUL)
    elif not tied:
        odds = min(odds, _DOUBTFUL + _ramp(share / LARGE_SHARE, 5, 0, 20))
    return max(odds, _series_odds(terrain, peak, kept))


def _apparent_log_m(terrain: Terrain, peak: Peak, main: Peak) -> float | None:
    """With no calibration, judged by how far ahead of the solvent's dip the peak elutes."""
    if terrain.log_m is not None:
        return terrain.log_m.item(peak.apex)
    dips = (p for p in terrain.peaks if p.apex > main.apex and p.height / main.height < -0.1)
    dip = next(dips, None)
    return dip and LOWEST_LOG_M + (dip.apex - peak.apex) / terrain.decade


def _early_odds(terrain: Terrain, peak: Peak, nearest: Peak, share: float) -> float:
    """No solvent comes ahead of the polymer; but bubbles and the last run's late peaks do."""
    odds = 0.5 + _ramp(share / 0.01, 1.3, -3, 5)
    odds -= 1.5 * max((nearest.start - peak.stop) / terrain.decade - 1, 0)
    if terrain.calibrated and peak.stop < terrain.calibrated[0]:
        odds -= 2
    if terrain.log_m is not None:
        odds -= 4 * max(terrain.log_m.item(peak.apex) - 6.7, 0)
    if peak.start < terrain.void:
        odds -= 25 * (1 - terrain.elution(peak.start) / terrain.elution(terrain.void))
    return odds


def _series_odds(terrain: Terrain, peak: Peak, kept: list[Peak]) -> float:
    """Oligomers follow one another at a spacing that grows slowly, and are all of one width."""
    last = kept[-1]
    gap = peak.apex - last.apex
    if _starts_series(terrain, peak) and peak.start <= last.stop:
        return 3.0
    if len(kept) < 2 or last.width > 2.5 * peak.width or peak.width > 2.5 * last.width:
        return -math.inf
    if peak.height / last.height > 1.6 or gap > 0.4 * terrain.decade:
        return -math.inf
    before = last.apex - kept[-2].apex
    if kept[-2].width < 2.5 * peak.width and 0.7 * before <= gap <= 1.9 * before:
        return 2.5
    return 0.3 if gap < 3 * peak.width else -math.inf


def _starts_series(terrain: Terrain, peak: Peak) -> bool:
    """System peaks come in twos and threes; five in even steps are oligomers."""
    start = peak.index
    run = terrain.peaks[start : start + 5]
    if len(run) < 5 or any(not 0.3 < b.height / a.height < 3 for a, b in pairwise(run)):
        return False
    gaps = [b.apex - a.apex for a, b in pairwise(run)]
    even = all(0.7 * a - 1 <= b <= 1.9 * a + 1 for a, b in pairwise(gaps))
    return even and gaps[-1] < 0.3 * terrain.decade


def _paired(terrain: Terrain, peak: Peak, share: float) -> bool:
    """Solvent peaks come beside others of the opposite sign and much the same width."""
    for other in terrain.peaks:
        if other.height / peak.height < -share and other.width < 3 * peak.width:
            apart = abs(other.apex - peak.apex)
            if apart < 1.5 * (peak.width + other.width) and peak.width < 2.5 * other.width:
                return True
    return False


def _valley(terrain: Terrain, peak: Peak) -> float:
    """The signal where a peak starts, over its height."""
    return terrain.bins.relief.item(peak.start) / peak.height


def _ramp(ratio: float, per_doubling: float, lowest: float, highest: float) -> float:
    return min(max(per_doubling * math.log2(ratio), lowest), highest) if ratio > 0 else lowest


def _chance(odds: float) -> float:
    return 1 / (1 + math.exp(min(-odds, 200)))
