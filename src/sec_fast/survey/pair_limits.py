"""What a molar mass detector adds to the survey of the concentration signal."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from sec_fast._core._points import points_between
from sec_fast.errors import Notice
from sec_fast.model.axis import within_limits
from sec_fast.model.checks import Limits
from sec_fast.survey.findings import Feature
from sec_fast.survey.resample import moving_mean
from sec_fast.survey.steps import Survey

_SMALL_MOLECULES = 0.01  # of the polymer's response per unit mass
_SOLVENT_MASS = 250  # g/mol
_FLANK = 0.05  # of the height
_FLATNESS = 5e-4  # of the peak's height: no baseline is known better


def with_limits(trace: Survey, limits: Limits) -> Survey:
    """The same survey over other limits, which its polymer features then fill."""
    low, high = max(limits[0], float(trace.elution[0])), min(limits[1], float(trace.elution[-1]))
    return replace(trace, limits=(low, high), window=points_between(trace.elution, (low, high)))


def widened(main: Survey, other: Survey) -> Survey:
    """The limits moved out by up to a quarter, where the other detector's peak goes on.

    They stop short of any other feature of either signal.
    """
    (low, high), (start, end) = main.limits, other.limits
    if not start < main.elution[main.window][main.signal[main.window].argmax()] < end:
        return main
    reach = (high - low) / 4
    # A limit does not stop on the flank of a peak, such as that of aggregates.
    left = np.interp([low - reach, high + reach], other.elution, other.signal)
    ahead, behind = np.where(
        left > _FLANK * other.signal[other.window].max(), np.inf, reach
    ).tolist()
    others = [f for f in main.features if f.role != "polymer"]
    start = max(start, low - ahead, *(f.limits[1] for f in others if f.apex < low))
    end = min(end, high + behind, *(f.limits[0] for f in others if f.apex > high))
    limits = _before_rise(other, low, min(start, low)), _before_rise(other, high, max(end, high))
    return main if limits == main.limits else with_limits(main, limits)


def _before_rise(trace: Survey, start: float, end: float) -> float:
    """`end`, or where the signal is down to its baseline if it then climbs to another peak."""
    places = np.linspace(start, end, 40)
    reach = int(abs(end - start) / trace.step / 20)
    signal = np.interp(places, trace.elution, moving_mean(trace.signal, reach))
    least = max(5 * trace.noise_of_means(2 * reach + 1), 0.01 * trace.signal[trace.window].max())
    lowest = np.minimum.accumulate(signal)
    rises = np.flatnonzero((signal - lowest > least) & (lowest < 2 * least))
    return float(places[signal[: rises[0]].argmin()]) if rises.size else end


def scattering_ahead(limits: Limits, other: Survey) -> tuple[Notice, ...]:
    """Names a large peak of the molar mass detector's before the limits."""
    # Nothing of the sample comes in under half of its time; an injection's upset does.
    ahead = [feature for feature in other.features if limits[0] / 2 < feature.apex < limits[0]]
    own = float(other.signal[within_limits(other.elution, limits)].sum()) * other.step
    peak = max(ahead, key=lambda feature: feature.area, default=None)
    if peak is None or not 0 < 0.1 * own < peak.area:
        return ()
    message = (
        f"The molar mass detector has a peak at {peak.apex:.4g}, ahead of the limits, with "
        f"{peak.area / own:.0%} of the polymer's area. It is left out as dust from the column. If "
        "it is the sample's aggregates, give limits that hold it."
    )
    return (Notice("peak-ahead", message),)


class _Seen(NamedTuple):
    """A feature of the concentration, and the other signal's area there with its error."""

    feature: Feature
    light: float
    error: float

    def opposes(self, other: "_Seen") -> bool:
        return self.feature.area * other.feature.area < 0

    @property
    def counted(self) -> bool:
        return self.feature.role == "polymer"

    @property
    def lit(self) -> bool:
        return self.light > 5 * self.error

    @property
    def mass(self) -> float:
        return abs(self.feature.area)

    @property
    def ratio(self) -> float:
        return self.light / self.mass

    @property
    def highest_ratio(self) -> float:
        return (max(self.light, 0) + 3 * self.error) / self.mass


class Verdict(NamedTuple):
    """If the concentration's survey has counted peaks that are no polymer, `span` lies between
    them. `notices` take the place of that survey's own about peaks that are left out."""

    span: Limits | None
    notices: tuple[Notice, ...]


def judge_peaks(main: Survey, other: Survey, exponent: float, gain: float | None) -> Verdict | None:
    """Which of the concentration's peaks the other detector shows to be no polymer, if any."""
    seen = [_seen(feature, other) for feature in main.features if feature.area]
    most = max(each.light for each in seen)
    if not (bright := [s for s in seen if s.lit and s.light > 0.2 * most]):
        return None
    top = max(bright, key=lambda each: each.mass)
    # A gain by which the polymer itself is a small molecule is no gain.
    small = gain * _SOLVENT_MASS**exponent if gain else 0.0
    small *= top.ratio > 4 * small
    dark = [each for each in seen if _is_dark(each, top, small)]
    kept = [s.feature.apex for s in seen if s is top or (s.counted and s.lit and s not in dark)]
    outside = [each for each in seen if not min(kept) <= each.feature.apex <= max(kept)]
    doubts = _doubted(main, seen)
    if not (named := [s for s in outside if s in dark and (s.counted or s in doubts)]):
        return None
    # What the survey has left out stays out, unless it has missed the polymer.
    barred = [s for s in outside if s in dark or not (s.counted or (s.lit and not top.counted))]
    open_doubts = (n for s, n in doubts.items() if top.counted and s not in dark)
    notices = _dark_notice(named, top, small), *open_doubts
    if not any(each.counted for each in named):
        return Verdict(None, notices)
    ends = [each.feature.limits for each in barred]
    low = max([main.elution.item(0), *(end for _, end in ends if end <= min(kept))])
    high = min([main.elution.item(-1), *(start for start, _ in ends if start >= max(kept))])
    return Verdict((low, high), notices)


def _doubted(main: Survey, seen: list[_Seen]) -> dict[_Seen, Notice]:
    """The peaks that the survey has left out with a warning. Each is its reading's largest."""
    found = {}
    for notice in (notice for notice in main.warnings if notice.code == "peak-left-out"):
        for low, high in (r.limits for r in main.readings if notice.message.endswith(r.flags)):
            if added := [s for s in seen if low < s.feature.apex < high and not s.counted]:
                found[max(added, key=lambda each: each.mass)] = notice
    return found


def _dark_notice(named: list[_Seen], top: _Seen, small: float) -> Notice:
    apex = max(named, key=lambda each: each.mass).feature.apex
    later = (s for s in named if s.feature.apex > top.feature.apex and not s.opposes(top))
    if any(each.highest_ratio > small for each in later):
        message = (
            f"The peak at {apex:.4g} hardly shows in the molar mass detector, so it is taken for "
            "salt or solvent and left out. If it is polymer, give the limits."
        )
        return Notice("peak-left-out", message)
    message = f"The peak at {apex:.4g} is left out: the molar mass detector shows it is no polymer."
    return Notice("dark-peak", message)


def _seen(feature: Feature, other: Survey) -> _Seen:
    part = slice(*other.elution.searchsorted(feature.limits).tolist())
    signal, raw = other.signal[part], other.polarity * other.raw[part]
    light, ends = float(signal.sum()), signal.size // 6
    if ends:
        # The other survey may have taken so faint a peak for a wave of its baseline.
        light = max(light, float(raw.sum() - raw.size * (raw[:ends] + raw[-ends:]).mean() / 2))
    wander = _FLATNESS * float(other.signal[other.window].max()) * signal.size
    error = math.hypot(other.noise * math.sqrt(signal.size), wander)
    return _Seen(feature, light * other.step, error * other.step)


def _is_dark(each: _Seen, top: _Seen, small: float) -> bool:
    if each.feature.apex < top.feature.apex:
        # Polymer that elutes sooner would respond more, unless it is of another kind.
        return each.highest_ratio < (1 if each.mass < 0.05 * top.mass else 0.1) * top.ratio
    if (each.opposes(top) and not each.lit) or each.highest_ratio < small:
        return True
    measured = small and each.light - 2 * each.error > 4 * small * each.mass
    return not measured and each.ratio < _SMALL_MOLECULES * top.ratio
