"""What is known of polymer, system and solvent peaks, and the arithmetic of odds."""

import math

from sec_fast.survey.terrain import Peak, Terrain

# Below the first mass a peak is likely solvent, and below the second surely so.
SOLVENT_LOG_M, LOWEST_LOG_M = math.log10(400), math.log10(200)
# The width at half height of a single species on a usual column, in decades of mass.
USUAL_WIDTH = 0.17
# The clearance from which a peak is no wave of the baseline.
CLEAR = 5.0
LARGE_SHARE = 0.1


def breadth_of(terrain: Terrain, peak: Peak) -> float:
    """Its width over that of a single species on a usual column."""
    return peak.width / (USUAL_WIDTH * terrain.decade)


def ends_whole_run(terrain: Terrain, peak: Peak) -> bool:
    """A run that is recorded from early on is stopped soon after its solvent."""
    end = terrain.elution(terrain.bins.size)
    return terrain.origin < 0.4 * end and terrain.elution(peak.apex) > 0.75 * end


def paired(terrain: Terrain, peak: Peak, share: float) -> bool:
    """Solvent peaks come beside others of the opposite sign and much the same width."""
    for other in terrain.peaks:
        if other.height / peak.height < -share and other.width < 3 * peak.width:
            apart = abs(other.apex - peak.apex)
            if apart < 1.5 * (peak.width + other.width) and peak.width < 2.5 * other.width:
                return True
    return False


def ramp(ratio: float, per_doubling: float, lowest: float, highest: float) -> float:
    """Log odds that are even at a ratio of 1, and grow with it between two bounds."""
    return min(max(per_doubling * math.log2(ratio), lowest), highest) if ratio > 0 else lowest


def chance_of(odds: float) -> float:
    return 1 / (1 + math.exp(min(-odds, 200)))
