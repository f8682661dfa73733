"""Finding peaks, and telling the polymer's from the solvent's."""

from dataclasses import dataclass, replace

import numpy as np

from sec_fast._core._traces import turning_points
from sec_fast.model.calibration import Calibration
from sec_fast.model.checks import Array
from sec_fast.survey.resample import moving_mean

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


@dataclass(frozen=True)
class Relief:
    """A trace less its rough baseline, and the peaks that stand `swing` or more out of its noise.

    `calm` is the signal averaged on the scale of its main peak, and `wander` is the usual distance
    of that from the baseline.
    """

    signal: Array
    noise: float
    swing: float
    peaks: list[Peak]
    calm: Array
    wander: float

    def wave(self, height: float) -> float:
        """How high the baseline alone may rise, beside a peak of this height."""
        return min(0.5 * _ABOVE_WANDER * self.wander, 0.2 * height)


def relief_of(signal: Array, noise: float) -> Relief:
    height = float(np.abs(signal).max())
    swing = max(7 * noise, 2e-4 * height)
    peaks = _find_peaks(signal, swing)
    widest = max(peaks, key=lambda peak: peak.area).width if peaks else signal.size
    reach = min(widest // 4, signal.size // 60) if noise > 1e-4 * height else 0
    calm = moving_mean(signal, reach)
    calm_noise = noise / (2 * reach + 1) ** 0.5
    # Where peaks fill the trace, the usual distance from the baseline is signal. Wander would also
    # show on the baseline's other side, or at the ends.
    usual = np.partition(np.abs(calm), calm.size // 3)[calm.size // 3]
    stray = max(min(calm.max(), -calm.min()), max(abs(signal[0]), abs(signal[-1])) - 3 * noise)
    wander = float(max(min(usual, 0.4 * stray), 0.43 * calm_noise))
    calm_swing = max(16 * wander, 3e-3 * height)
    if calm_swing < swing:
        faint = [
            peak
            for peak in _find_peaks(calm, calm_swing)
            if not any(-peak.front <= p.index - peak.index <= peak.back for p in peaks)
        ]
        peaks = sorted(peaks + faint, key=lambda peak: peak.index)
    if _is_blank(signal, height):
        peaks = []
    return Relief(signal, noise, swing, peaks, calm, wander)


def _is_blank(signal: Array, height: float) -> bool:
    """Slow noise makes peaks of both signs, and none stands far out of their scatter."""
    if min(signal.max(), -signal.min()) < 0.4 * height:
        return False
    crossings = np.count_nonzero(np.diff(signal > 0))
    below, above = (np.count_nonzero(sign * signal > height / 6) for sign in (-1, 1))
    return bool(crossings > 8 and min(below, above) > 0.12 * signal.size)


def _find_peaks(signal: Array, swing: float) -> list[Peak]:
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
    relief: Relief, elution: Array, calibration: Calibration | None
) -> tuple[list[Peak], Peak | None]:
    """The sample's run of peaks, all of one sign, and a peak left out that might belong there."""
    peaks, signal, wander = relief.peaks, relief.signal, relief.wander
    log_m: dict[int, float] = {}
    if calibration is not None:
        apexes = [peak.index for peak in peaks]
        at = elution[apexes]
        # Past a polynomial's turning point its masses mean nothing.
        masses = np.where(calibration.slope(at) < 0, calibration.log_molar_mass(at), -np.inf)
        log_m = dict(zip(apexes, masses.tolist(), strict=True))
    candidates = _candidates(peaks, elution, log_m, wander)
    # Polymer elutes before everything else, so the first sizeable peak sets the polarity.
    largest, tallest = max(p.area for p in candidates), max(p.height for p in candidates)
    lowest = max(0.01 * tallest, min(_ABOVE_WANDER * wander, 0.3 * tallest))
    sizeable = [p for p in candidates if p.area >= 0.03 * largest and p.height >= lowest]
    first = (sizeable or candidates)[0]
    chosen, doubtful = [first], None
    later = [p for p in peaks if p.index > first.index]
    for k, peak in enumerate(later):
        main = max(chosen, key=lambda p: p.area)
        if peak.sign != first.sign:
            # Between a faint mode and the main one, a slight dip is only a wave of the baseline.
            slight = max(relief.wave(main.height), 0.02 * tallest if log_m else 0)
            if peak.height > max(0.05 * main.height, slight):
                break
            continue
        valley = (first.sign * signal[chosen[-1].index : peak.index]).min()
        if valley < 0.25 * peak.height and peak.prominence > 0.02 * main.height:
            beyond = bool(
                calibration and calibration.limits and elution[peak.index] > calibration.limits[1]
            )
            mass, paired = log_m.get(peak.index), _beside_opposite(peak, later[k + 1 :])
            if _is_solvent(peak, main, mass, paired, beyond):
                if not paired and (mass is None or mass > _SOLVENT_LOG_M):
                    doubtful = peak
                break
        if _matters(peak, main, relief) and log_m.get(peak.index, np.inf) > _SOLVENT_LOG_M - 0.5:
            chosen.append(peak)
    main = max(chosen, key=lambda p: p.area)
    earlier = [p for p in candidates if p.index < first.index and p.sign == first.sign]
    chosen = [p for p in earlier if _matters(p, main, relief)] + chosen
    faint = [p for p in earlier if p.index < chosen[0].index and _might_matter(p, main, relief)]
    return chosen, doubtful or next(iter(faint), None)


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


def _matters(peak: Peak, main: Peak, relief: Relief) -> bool:
    """Neither a spike nor a wave of the baseline."""
    return (
        peak.height >= relief.wave(main.height)
        and peak.area >= (0.004 if peak.height >= 0.01 * main.height else 0.02) * main.area
        and (peak.width > min(3, 0.5 * main.width) or peak.area > 0.5 * main.area)
        and (peak.height > 0.03 * main.height or 6 * peak.width < relief.signal.size)
    )


def _might_matter(peak: Peak, main: Peak, relief: Relief) -> bool:
    """It would matter on a calmer baseline."""
    calm = replace(relief, wander=0.4 * relief.wander)
    return peak.prominence > 0.02 * main.height and _matters(peak, main, calm)


def _beside_opposite(peak: Peak, later: list[Peak]) -> bool:
    """Solvent peaks come in pairs of both signs."""
    return any(
        other.sign != peak.sign
        and other.height > 0.1 * peak.height
        and other.index - peak.index < 2 * (peak.width + other.width)
        for other in later
    )


def _is_solvent(peak: Peak, main: Peak, log_m: float | None, paired: bool, beyond: bool) -> bool:
    """For a peak that stands apart from the polymer, perhaps `beyond` the last standard."""
    if log_m is None:
        return paired or (3 * peak.width < main.width and peak.height > main.height)
    return log_m < _SOLVENT_LOG_M or (log_m < _DOUBTFUL_LOG_M and (beyond or paired))
