"""A role for every peak, going out from the main one."""

import math
from collections.abc import Callable
from typing import NamedTuple

from sec_fast.survey.evidence import (
    CLEAR,
    LARGE_SHARE,
    LOWEST_LOG_M,
    SOLVENT_LOG_M,
    breadth_of,
    chance_of,
    ends_whole_run,
    paired,
    ramp,
)
from sec_fast.survey.findings import Role
from sec_fast.survey.main_peak import is_marker, plausibility
from sec_fast.survey.odds import polymer_odds
from sec_fast.survey.terrain import SYSTEM_LOG_M, Peak, Terrain


class Verdict(NamedTuple):
    """`chance` that a peak is polymer, and its role if not. A `large` one is always named."""

    chance: float
    otherwise: Role
    large: bool = False


_POLYMER, _SYSTEM, _SOLVENT = (
    Verdict(1.0, "system"),
    Verdict(0.0, "system"),
    Verdict(0.0, "solvent"),
)


def judge(
    terrain: Terrain, main: Peak, kernel: Callable[[], float | None], marker: float | None
) -> list[Verdict]:
    """A verdict on each of the terrain's peaks. `kernel` gives its width at half height."""
    before, after = terrain.peaks[: main.index][::-1], terrain.peaks[main.index + 1 :]
    return [
        *_judge_side(terrain, main, before, kernel, None)[::-1],
        _POLYMER,
        *_judge_side(terrain, main, after, kernel, marker),
    ]


def _judge_side(
    terrain: Terrain,
    main: Peak,
    peaks: list[Peak],
    kernel: Callable[[], float | None],
    marker: float | None,
) -> list[Verdict]:
    verdicts: list[Verdict] = []
    kept, area, hindrance, past_solvent = [main], abs(main.area), 0.0, False
    for peak in peaks:
        late = peak.apex > main.apex
        log_m = None if terrain.log_m is None else terrain.log_m.item(peak.apex)
        if marker is not None and is_marker(terrain, peak, marker):
            verdicts.append(Verdict(0.0, "marker"))
            hindrance = math.inf
            continue
        if late and log_m is not None and log_m < LOWEST_LOG_M - 0.2:
            verdicts.append(_SOLVENT)
            continue
        if not late and _beyond_step(terrain, peak, kept[-1], main):
            verdicts.append(_SYSTEM)
            continue
        share, alike = abs(peak.area) / area, peak.height * main.height > 0
        solvent = late and (past_solvent or _looks_like_solvent(terrain, peak, main, log_m))
        odds = -math.inf
        if alike and (clearance_odds := ramp(peak.clearance / 7, 4, -9, 20)) > -4:
            # However much it looks like polymer, it must not look like a wave of the baseline.
            odds = polymer_odds(terrain, peak, kept, share, kernel()) - hindrance
            odds = min(odds, clearance_odds)
        if odds > 0:
            kept.append(peak)
            area, solvent = area + abs(peak.area), False
        elif peak.clearance > CLEAR and abs(peak.height) > 0.05 * abs(main.height):
            # Polymer does not come after solvent, and seldom after a system peak.
            hindrance, past_solvent = max(hindrance, 5.0 if solvent else 1.0), solvent
        among_solvent = hindrance > 1 and bool(verdicts) and verdicts[-1].otherwise == "solvent"
        large = not among_solvent and _is_large(terrain, peak, main, share)
        verdicts.append(Verdict(chance_of(odds), "solvent" if solvent else "system", large))
    return verdicts


def _beyond_step(terrain: Terrain, peak: Peak, kept: Peak, main: Peak) -> bool:
    """The detector had not settled when that peak came."""
    floor = terrain.bins.floor
    step = abs(floor.item(peak.apex) - floor.item(kept.start))
    return step > max(abs(peak.height), 0.3 * abs(main.height))


def _looks_like_solvent(terrain: Terrain, peak: Peak, main: Peak, log_m: float | None) -> bool:
    if log_m is not None and not SOLVENT_LOG_M < log_m < SYSTEM_LOG_M:
        return log_m <= SOLVENT_LOG_M
    if peak.height * main.height < 0:
        return abs(peak.height) > 0.05 * abs(main.height)
    return paired(terrain, peak, 0.25) and abs(peak.height) > 0.1 * abs(main.height)


def _is_large(terrain: Terrain, peak: Peak, main: Peak, share: float) -> bool:
    """Large, and not so plainly solvent or an upset that it goes without saying."""
    alike = peak.height * main.height > 0
    least = 2 if alike and share > 2 * LARGE_SHARE else CLEAR
    if share <= LARGE_SHARE or peak.clearance <= least:
        return False
    if peak.apex < main.apex:
        return bool(peak.front) and plausibility(terrain, peak) > 0.05
    beside_dip = paired(terrain, peak, 0.1)
    if terrain.log_m is None:
        last = ends_whole_run(terrain, peak) and breadth_of(terrain, peak) < 1.5
        return not (beside_dip or last) and (alike or peak.width > main.width / 2)
    # The more it looks like solvent, the higher its mass must be.
    lowest = 1500 if not alike else 800 if beside_dip else 600 if share > 1 else 280
    return terrain.log_m.item(peak.apex) > math.log10(lowest)
