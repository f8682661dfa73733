"""Finding peaks, and telling the polymer's from the solvent's."""

from dataclasses import dataclass

import numpy as np

from sec_fast._core._traces import turning_points
from sec_fast.model.calibration import Calibration
from sec_fast.model.checks import Array

# Solvent, salts and additives elute below the first mass; system peaks can reach the second.
_SOLVENT_LOG_M, _DOUBTFUL_LOG_M = np.log10(400), np.log10(2000)
_EXCLUDED_LOG_M = 9.0
# A peak this many times the usual distance from the baseline is no wave of it.
_ABOVE_WANDER = 25


@dataclass(frozen=True)
class Peak:
    """A peak, in indices of the trace. `front` and `back` are its half widths at half height."""

    index: int
    sign: int
    height: float
    prominence: float
    front: int
    back: int

    @property
    def width(self) -> int:
        return self.front + self.back

    @property
    def area(self) -> float:
        return self.height * self.width


def find_peaks(signal: Array, swing: float) -> list[Peak]:
    """Peaks of either sign in a baseline-free signal that fall by `swing` on both sides."""
    turns = turning_points(signal, swing)
    values = signal[turns].tolist()
    peaks = []
    for k in range(1, len(turns) - 1):
        sign = 1 if values[k] > values[k - 1] else -1
        height = sign * values[k]
        if height <= swing:
            continue
        prominence = min(sign * (values[k] - values[j]) for j in (k - 1, k + 1))
        front = _half_width(sign * signal[turns[k - 1] : turns[k] + 1][::-1])
        back = _half_width(sign * signal[turns[k] : turns[k + 1] + 1])
        peaks.append(Peak(turns[k], sign, height, min(prominence, height), front, back))
    return peaks


def polymer_peaks(
    peaks: list[Peak], elution: Array, signal: Array, calibration: Calibration | None
) -> list[Peak]:
    """The run of peaks, all of one sign, that belongs to the sample."""
    log_m: dict[int, float] = {}
    if calibration is not None:
        apexes = [peak.index for peak in peaks]
        at = elution[apexes]
        # Past a polynomial's turning point its masses mean nothing.
        masses = np.where(calibration.slope(at) < 0, calibration.log_molar_mass(at), -np.inf)
        log_m = dict(zip(apexes, masses.tolist(), strict=True))
    wander = float(np.partition(np.abs(signal), signal.size // 3)[signal.size // 3])
    candidates = _candidates(peaks, elution, log_m, wander)
    # Polymer elutes before everything else, so the first sizeable peak sets the polarity.
    largest, tallest = max(p.area for p in candidates), max(p.height for p in candidates)
    lowest = max(0.01 * tallest, min(_ABOVE_WANDER * wander, 0.3 * tallest))
    sizeable = [p for p in candidates if p.area >= 0.03 * largest and p.height >= lowest]
    first = (sizeable or candidates)[0]
    chosen = [first]
    later = [p for p in peaks if p.index > first.index]
    for k, peak in enumerate(later):
        main = max(chosen, key=lambda p: p.area)
        if peak.sign != first.sign:
            if peak.height > 0.05 * main.height:
                break
            continue
        valley = (first.sign * signal[chosen[-1].index : peak.index]).min()
        if valley < 0.25 * peak.height and peak.prominence > 0.02 * main.height:
            beyond = bool(
                calibration and calibration.limits and elution[peak.index] > calibration.limits[1]
            )
            if _is_solvent(peak, later[k + 1 :], main, log_m.get(peak.index), beyond):
                break
        if _matters(peak, main, wander) and log_m.get(peak.index, np.inf) > _SOLVENT_LOG_M - 0.5:
            chosen.append(peak)
    main = max(chosen, key=lambda p: p.area)
    earlier = [p for p in candidates if p.index < first.index and p.sign == first.sign]
    return [p for p in earlier if _matters(p, main, wander)] + chosen


def _candidates(
    peaks: list[Peak], elution: Array, log_m: dict[int, float], wander: float
) -> list[Peak]:
    """The peaks that elute where polymer can, or all if those are only waves of the baseline."""
    # In a trace that starts at the injection, nothing can have passed the column so soon.
    earliest = 0.07 * elution[-1] if abs(elution[0]) < 0.02 * elution[-1] else -np.inf
    eluted = [p for p in peaks if elution[p.index] > earliest] or peaks
    in_range = [p for p in eluted if _SOLVENT_LOG_M < log_m.get(p.index, 0) < _EXCLUDED_LOG_M]
    tallest = max(p.height for p in eluted)
    lowest = max(5e-4 * tallest, min(0.3 * _ABOVE_WANDER * wander, 0.02 * tallest))
    return in_range if any(p.height >= lowest for p in in_range) else eluted


def _half_width(outward: Array) -> int:
    below = outward < 0.5 * outward[0]
    return int(below.argmax()) if below.any() else outward.size - 1


def _matters(peak: Peak, main: Peak, wander: float) -> bool:
    """Neither a spike nor a wave of the baseline."""
    return (
        peak.height >= max(0.01 * main.height, min(0.5 * _ABOVE_WANDER * wander, 0.2 * main.height))
        and peak.area >= 0.004 * main.area
        and peak.width > min(3, 0.5 * main.width)
    )


def _is_solvent(
    peak: Peak, later: list[Peak], main: Peak, log_m: float | None, beyond: bool
) -> bool:
    """For a peak that stands apart from the polymer before it."""
    beside_opposite = any(
        other.sign != peak.sign
        and other.height > 0.1 * peak.height
        and other.index - peak.index < 2 * (peak.width + other.width)
        for other in later
    )
    if log_m is None:
        return beside_opposite or (3 * peak.width < main.width and peak.height > main.height)
    return log_m < _SOLVENT_LOG_M or (log_m < _DOUBTFUL_LOG_M and (beyond or beside_opposite))
