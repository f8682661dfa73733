"""Finding the limits and the baseline with no hints, on a coarse copy of the trace."""

import math
from dataclasses import replace

import numpy as np

from sec_fast.errors import InputError, Notice
from sec_fast.model.axis import within_limits
from sec_fast.model.calibration import Calibration
from sec_fast.model.checks import Array, Limits
from sec_fast.survey.baseline import Line, rough_baseline
from sec_fast.survey.extent import Foot, find_feet
from sec_fast.survey.noise import point_noise
from sec_fast.survey.peaks import Peak, Relief, polymer_peaks, relief_of
from sec_fast.survey.resample import box_means

MIN_POINTS = 10
_SURVEY_POINTS = 1000


def search(
    elution: Array,
    raw: Array,
    calibration: Calibration | None,
    limits: Limits | None,
    line: Line | None,
) -> tuple[Line, Limits, tuple[Notice, ...]]:
    """Find the polymer, then whichever of `line` and `limits` is None."""
    factor = max(elution.size // _SURVEY_POINTS, 1)
    x, y = box_means(elution, factor), box_means(raw, factor)
    # Filtered noise hides from point to point, and shows in longer means.
    noise = max(point_noise(y), point_noise(box_means(y, 4)) if y.size >= 400 else 0.0)
    rough = line or rough_baseline(x, y, noise)
    relief = relief_of(y - rough(x), max(noise, 1e-13 * float(np.abs(y).max())))
    if not relief.peaks:
        raise InputError(
            "no peak rises above the noise and returns to the baseline; "
            "if there is one, give its limits and baseline"
        )
    if limits is None:
        group, doubtful = polymer_peaks(relief, x, calibration)
    else:
        group, doubtful = _peaks_within(relief, x, limits), None
    spanning = limits and (int(x.searchsorted(limits[0])), int(x.searchsorted(limits[1])))
    front, back = find_feet(relief, group, spanning)
    first, last = group[0].index, group[-1].index
    if line is None:
        (x0, y0, span0), (x1, y1, span1) = (
            _anchor(x[apex::direction], relief.signal[apex::direction], foot, rough)
            for apex, direction, foot in ((first, -1, front), (last, 1, back))
        )
        levels = replace(rough, bend=None)(np.array([x0, x1])).tolist()
        line = Line((x0, x1), (levels[0] + y0, levels[1] + y1), (span0, span1), rough.bend)
    if limits is not None:
        return line, limits, ()
    start, stop = (first - front.distance) * factor, (last + back.distance + 1) * factor
    spare = math.ceil(max(MIN_POINTS - (stop - start), 0) / 2)
    start = max(min(start - spare, elution.size - MIN_POINTS), 0)
    stop = min(max(stop + spare, MIN_POINTS), elution.size)
    limits = float(elution[start]), float(elution[stop - 1])
    cuts = [(at, foot.overlap) for at, foot in zip(limits, (front, back), strict=True)]
    notices = [_cut_notice(*cut) for cut in cuts if cut[1] > 0.03]
    if doubtful is not None:
        notices.append(_left_out_notice(float(x[doubtful.index])))
    return line, limits, tuple(notices)


def _peaks_within(relief: Relief, x: Array, limits: Limits) -> list[Peak]:
    inside = [peak for peak in relief.peaks if limits[0] <= x[peak.index] <= limits[1]]
    if inside:
        main = max(inside, key=lambda peak: peak.area)
        return [p for p in inside if p.sign == main.sign and p.height >= 0.01 * main.height]
    if np.abs(relief.signal[within_limits(x, limits)]).max(initial=0) <= relief.swing:
        raise InputError(f"no peak rises above the noise between {limits[0]:g} and {limits[1]:g}")
    return [min(relief.peaks, key=lambda peak: abs(x[peak.index] - (limits[0] + limits[1]) / 2))]


def _anchor(x: Array, y: Array, foot: Foot, rough: Line) -> tuple[float, float, float]:
    """Elution, height over the rough baseline and span beside one foot; x and y run outward."""
    if foot.flank is None:
        return float(x[foot.distance]), 0.0, rough.spans[0]
    x, y = x[slice(*foot.flank)], y[slice(*foot.flank)]
    return float(x[0] + x[-1]) / 2, float(y.sum()) / y.size, float(abs(x[1] - x[0]) * x.size)


def _cut_notice(elution: float, overlap: float) -> Notice:
    return Notice(
        "peak-cut",
        f"Near {elution:.4g} the peak meets a solvent peak or the end of the trace, still at "
        f"{overlap:.0%} of its height. The averages leave out what lies beyond; check the limits.",
    )


def _left_out_notice(elution: float) -> Notice:
    return Notice(
        "peak-left-out",
        f"The peak at {elution:.4g} is taken for solvent, an additive or a wave of the baseline, "
        "and left out. If it is polymer, give the limits.",
    )
