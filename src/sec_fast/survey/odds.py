"""The log odds that a peak beside the polymer, and of its sign, is polymer too.

Evidence adds up. Most terms are ramps, so that a borderline peak gets a middling chance, and with
it a second reading. docs/limits.md has the terms in words.
"""

import math
from itertools import pairwise

from sec_fast.survey.evidence import (
    LARGE_SHARE,
    LOWEST_LOG_M,
    SOLVENT_LOG_M,
    USUAL_WIDTH,
    ends_whole_run,
    paired,
    ramp,
)
from sec_fast.survey.terrain import SYSTEM_LOG_M, Peak, Terrain

# At these odds a peak is counted, but the run is flagged if that matters.
_DOUBTFUL = 1.6


def polymer_odds(
    terrain: Terrain, peak: Peak, kept: list[Peak], share: float, kernel: float | None
) -> float:
    """For the next peak beyond those `kept`, with `share` of their area. The first is the main one.

    `kernel` is the broadening's width at half height.
    """
    main, usual = kept[0], USUAL_WIDTH * terrain.decade
    odds = tied = _tie(terrain, peak, kept)
    if not (peak.front and peak.back):
        odds -= 3
    single = min(kernel or usual, main.width)
    if kernel and not tied and peak.width < 0.6 * single:
        odds -= 4  # it has not passed the column
    breadth = peak.width / max(single, 0.7 * usual)
    if peak.apex < main.apex:
        return odds + _early_odds(terrain, peak, kept[-1], share, breadth)
    odds += ramp(share / 0.06, 1.6, -4, 3.5) + ramp(breadth / 1.5, 2.5, -1.8, 2.5)
    log_m = _apparent_log_m(terrain, peak, main)
    if log_m is None:
        odds += _shape_odds(terrain, peak, main, share, breadth)
        if not tied and breadth < 2.5 and ends_whole_run(terrain, peak):
            odds = min(odds, ramp(breadth / 2.5, 4, -4, 0) - 1)
        return max(odds, _series_odds(terrain, peak, kept))
    odds += _mass_odds(terrain, peak, log_m, share, breadth)
    if log_m < SOLVENT_LOG_M and peak.height / main.height > 1:
        odds -= tied  # a tall solvent peak lifts its own valley
    # A single species, or a small mode apart, may be an additive whatever else speaks for it.
    if log_m < SYSTEM_LOG_M and breadth < 1.5:
        odds = min(odds, _DOUBTFUL)
    elif not tied:
        odds = min(odds, _DOUBTFUL + ramp(share / LARGE_SHARE, 5, 0, 20))
    return max(odds, _series_odds(terrain, peak, kept))


def _tie(terrain: Terrain, peak: Peak, kept: list[Peak]) -> float:
    """A valley well above any shelf or wave ties a peak to the polymer."""
    bins, height = terrain.bins, kept[0].height
    inner = peak.start if peak.apex > kept[0].apex else peak.stop
    valley = bins.relief.item(inner) / height
    if bins.relief.item(bins.lowest(kept[-1].apex, inner, height)) / height < valley / 2:
        return 0.0
    return ramp(valley / max(0.04, 4 * terrain.swell / abs(height)), 3, 0, 8)


def _mass_odds(terrain: Terrain, peak: Peak, log_m: float, share: float, breadth: float) -> float:
    odds = ramp(10 ** (log_m - SYSTEM_LOG_M), 2.2, -8, 4.5) - 0.5
    if log_m < SYSTEM_LOG_M:
        if terrain.calibrated and peak.apex > terrain.calibrated[1]:
            odds -= 1
        if breadth < 2:
            odds -= 1.5 * paired(terrain, peak, 0.1) + 2 * (share > 1.5)
    return odds


def _shape_odds(terrain: Terrain, peak: Peak, main: Peak, share: float, breadth: float) -> float:
    """With nothing to tell masses by: solvent is tall, narrow, and has a dip beside it."""
    odds = -5 if breadth < 2.5 and paired(terrain, peak, 0.1) else 1.5
    if 3 * peak.width < main.width and peak.height / main.height > 1:
        return odds - 4.5
    return odds - 4 * (share > 3 and peak.width < 1.5 * main.width)


def _apparent_log_m(terrain: Terrain, peak: Peak, main: Peak) -> float | None:
    """With no calibration, judged by how far ahead of the solvent's dip the peak elutes."""
    if terrain.log_m is not None:
        return terrain.log_m.item(peak.apex)
    dips = (p for p in terrain.peaks if p.apex > main.apex and p.height / main.height < -0.1)
    dip = next(dips, None)
    return None if dip is None else LOWEST_LOG_M + (dip.apex - peak.apex) / terrain.decade


def _early_odds(terrain: Terrain, peak: Peak, nearest: Peak, share: float, breadth: float) -> float:
    """No solvent comes ahead of the polymer; but bubbles and the last run's late peaks do."""
    odds = 0.5 + ramp(share / 0.01, 1.3, -3, 5)
    gap = (nearest.start - peak.stop) / terrain.decade
    if gap > 0.2:
        odds += ramp(breadth / 1.5, 4, -2.5, 0) - 1.5 * max(gap - 1, 0)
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
