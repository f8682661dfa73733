"""Each feature of a run with its share, and each polymer peak's own distributions."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np

from sec_fast.correction.evaluation import corrected_of, points_within, shown_of, uncorrected_of
from sec_fast.correction.propagation import Part
from sec_fast.correction.solvers.inverse import Inverse
from sec_fast.errors import InputError
from sec_fast.model import checks
from sec_fast.model.checks import Limits
from sec_fast.model.deferred import Later
from sec_fast.model.distribution import Distribution, Peak
from sec_fast.survey.findings import Feature
from sec_fast.survey.run import SurveyedRun
from sec_fast.survey.steps import Survey

_FEWEST_POINTS = 3
# A valley parts two peaks to about this share of the way between their tops.
_BORDER_DOUBT = 0.05


def checked_peaks(peaks: Iterable[Limits] | None) -> tuple[Limits, ...] | None:
    """The limits that a user gave, or None if there are none."""
    if peaks is None:
        return None
    if isinstance(peaks, str) or not isinstance(peaks, Iterable):
        raise InputError(f"peaks must be a list of (low, high), not {peaks!r}")
    return tuple(checks.interval(peak, "each of the peaks") for peak in peaks) or None


def peaks_of(
    run: SurveyedRun,
    given: tuple[Limits, ...] | None = None,
    inverse: Inverse | None = None,
    invert: Callable[[Survey], Inverse] | None = None,
) -> tuple[Peak, ...]:
    """In order of elution, but given peaks come first, in their own order.

    `invert` solves again where a given peak reaches beyond the limits.
    """
    trace = run.trace
    found = [feature for feature in trace.features if feature.role == "polymer"]
    others = [feature for feature in trace.features if feature.role != "polymer"]
    if given is None:
        parts = _parts(found, trace.limits)
        regions = [trace.limits]
    else:
        parts = [Part(_within(trace, limits), (0.0, 0.0)) for limits in given]
        regions = _merged([trace.limits, *(part.limits for part in parts)])
        others = [f for f in others if not any(low <= f.apex <= high for low, high in given)]
        hull = regions[0][0], regions[-1][1]
        if invert is not None and hull != trace.limits:
            inverse = invert(replace(trace, limits=hull, window=points_within(trace, hull)))
    lone = given is None and len(parts) == 1
    area = sum(feature.area for feature in found) if lone else _area(trace, regions)
    spans = [part.limits if inverse is None else inverse.span_of(part.limits) for part in parts]
    before = after = [1.0] if lone else [_area(trace, [part.limits]) / area for part in parts]
    if inverse is not None and not lone:
        if given is None:
            spans = _parted_at_valleys(spans, found, inverse)
        whole = _area(trace, [inverse.span_of(region) for region in regions], inverse)
        after = [_area(trace, [span], inverse) / whole if whole > 0 else 0.0 for span in spans]
    shown, peaks = shown_of(run), []
    for part, span, plain, share in zip(parts, spans, before, after, strict=True):
        if given is not None and _holds_only_noise(trace, part.limits):
            peaks.append(Peak("polymer", part.limits, 0.0, 0.0))
            continue
        if given is not None and plain <= 0:
            low, high = part.limits
            raise InputError(f"no peak: the signal has no positive area from {low:g} to {high:g}")
        uncorrected: Distribution | Later[Distribution | None] | None = None
        corrected = None
        own, piece = shown | {"limits": part.limits}, None if lone else part
        if run.apex_calibration is not None and plain > 0:
            if given is None:
                uncorrected = Later(_if_any, uncorrected_of, run, (), piece, **own)
            else:  # so that a peak where the calibration fails is refused at once
                uncorrected = uncorrected_of(run, (), piece, **own)
        if run.calibration is not None and inverse is not None and share > 1e-9:
            corrected = Later(_if_any, corrected_of, run, inverse, span, (), piece, **own)
        peaks.append(Peak("polymer", part.limits, share, plain, uncorrected, corrected))
    for feature in others:
        share = abs(feature.area) / area
        peaks.append(Peak(feature.role, feature.limits, share, share))
    return tuple(peaks if given else sorted(peaks, key=lambda peak: peak.limits))


def _holds_only_noise(trace: Survey, limits: Limits) -> bool:
    """One sample of a series may lack a peak, and noise would give it any masses or either sign."""
    y = trace.signal[points_within(trace, limits)]
    size = max(y.size // 8, 1)
    means = y[: y.size // size * size].reshape(-1, size).mean(axis=1)
    noise = trace.noise_of_means(size)
    # Beyond the limits the baseline is extrapolated, so a level that is not zero says little.
    return bool(np.ptp(means) <= 6 * noise and abs(means.mean()) <= 3 * trace.noise)


def _if_any(
    evaluate: Callable[..., Distribution], *given: Any, **shown: Any
) -> Distribution | None:
    """A peak that has no area left, or no masses, has no figures. The whole's were checked."""
    try:
        return evaluate(*given, **shown)
    except InputError:
        return None


def _parts(features: list[Feature], limits: Limits) -> list[Part]:
    if len(features) < 2:
        return [Part(limits, (0.0, 0.0))]
    doubts = [0.0, *(_BORDER_DOUBT * (b.apex - a.apex) for a, b in pairwise(features)), 0.0]
    return [Part(f.limits, doubt) for f, doubt in zip(features, pairwise(doubts), strict=True)]


def _parted_at_valleys(
    spans: list[Limits], features: list[Feature], inverse: Inverse
) -> list[Limits]:
    """A tail drags the measured valley along, so the corrected peaks part at their own."""
    x, borders = inverse.grid.elution, [spans[0][0]]
    for (a, b), (_, border) in zip(pairwise(features), spans, strict=False):
        start, stop = x.searchsorted(inverse.span_of((a.apex, b.apex))).tolist()
        between = inverse.solution[start:stop]
        lowest = start + (between <= between.min(initial=1e300)).nonzero()[0]
        inner = lowest.size and start < lowest[0] and lowest[-1] < stop - 1
        borders.append(float(x[lowest].mean()) if inner else border)
    return list(pairwise([*borders, spans[-1][1]]))


def _within(trace: Survey, limits: Limits) -> Limits:
    window, x = points_within(trace, limits), trace.elution
    if window.stop - window.start < _FEWEST_POINTS:
        raise InputError(
            f"too few points: {window.stop - window.start} in the peak from {limits[0]:g} to "
            f"{limits[1]:g}; the trace runs from {x[0]:g} to {x[-1]:g}"
        )
    return max(limits[0], float(x[0])), min(limits[1], float(x[-1]))


def _merged(ranges: list[Limits]) -> list[Limits]:
    merged: list[Limits] = []
    for low, high in sorted(ranges):
        if merged and low <= merged[-1][1]:
            merged[-1] = merged[-1][0], max(high, merged[-1][1])
        else:
            merged.append((low, high))
    return merged


def _area(trace: Survey, regions: list[Limits], inverse: Inverse | None = None) -> float:
    """A point on a limit counts half, so that the shares of neighbours add up."""
    area = 0.0
    for low, high in regions:
        window = points_within(trace, (low, high))
        x = trace.elution[window]
        y = trace.signal[window] if inverse is None else inverse.sharp(window)
        if y.size:
            ends = y[0] * (x[0] - low) + y[-1] * (high - x[-1])
            area += float((y.sum() - (y[0] + y[-1]) / 2) * trace.step + ends)
    return area
