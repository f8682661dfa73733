"""From the solution for one signal to its Correction."""

from collections.abc import Callable

import numpy as np

from sec_fast._core._solver import misfit, variance_of
from sec_fast.correction.diagnosis import diagnose
from sec_fast.correction.evaluation import (
    as_input,
    corrected_of,
    points_within,
    shown_of,
    uncorrected_of,
)
from sec_fast.correction.kernel_doubt import kernel_doubts
from sec_fast.correction.minor_peaks import Pairs, variance_of_doubtful
from sec_fast.correction.peaks import peaks_of
from sec_fast.correction.solvers.inverse import Inverse
from sec_fast.correction.solvers.smooth import SmoothInverse
from sec_fast.correction.solvers.svd import SvdInverse
from sec_fast.errors import Notice
from sec_fast.model.checks import Limits
from sec_fast.model.chromatogram import Chromatogram
from sec_fast.model.correction import Band, Correction
from sec_fast.model.deferred import Later, amended, built
from sec_fast.survey.run import SurveyedRun
from sec_fast.survey.steps import Survey


def correction_of(
    run: SurveyedRun,
    inverse: Inverse,
    peaks: tuple[Limits, ...] | None = None,
    invert: Callable[[Survey], Inverse] | None = None,
) -> Correction:
    """`invert` solves the run again with other limits, should a given peak lie beyond them."""
    trace = run.trace
    span = inverse.span_of(trace.limits)
    shown = shown_of(run)
    shown["peaks"] = Later(peaks_of, run, peaks, inverse, invert)
    if peaks is not None:
        shown["peaks"]()
    found, doubtful = diagnose(inverse, trace.limits, span)
    notices = run.warnings + found
    corrected = uncorrected = None
    if run.calibration is not None:
        uncorrected = uncorrected_of(run, run.warnings, **shown)
        corrected = corrected_of(run, inverse, span, notices, **shown)
        notices, own = corrected.warnings, corrected.warnings[len(notices) :]
        if more := _with_new_codes(uncorrected.warnings[len(run.warnings) :], own):
            notices += more
            corrected = amended(corrected, warnings=notices)
    return built(
        Correction,
        chromatogram=Later(_corrected_curve, run, inverse, span),
        corrected=corrected,
        uncorrected=uncorrected,
        calibration=run.calibration,
        measured=Later(as_input, run, trace.signal),
        fitted=Later(_fitted_curve, run, inverse),
        noise=Later(getattr, trace, "noise"),
        misfit=Later(_misfit, trace, inverse),
        method="svd" if type(inverse) is SvdInverse else "smooth",
        weight=inverse.trace_weight if isinstance(inverse, SmoothInverse) else None,
        rank=inverse.rank if type(inverse) is SvdInverse else None,
        warnings=notices,
        _band=Later(_band, run, inverse, span, doubtful),
        **shown,
    )


def _band(run: SurveyedRun, inverse: Inverse, span: Limits, doubtful: Pairs) -> Band:
    x = inverse.grid.elution
    wander = run.trace.baseline_variations(x) / inverse.scale
    moved, variance = inverse.response(np.concatenate([wander, kernel_doubts(inverse)]))
    by_baseline, by_kernel = variance_of(moved[: len(wander)]), variance_of(moved[len(wander) :])
    if doubtful:
        by_kernel += variance_of_doubtful(inverse.solution, doubtful)
    if inverse.set_aside is not None:
        by_kernel += inverse.set_aside**2
    variances = {"noise": variance, "baseline": by_baseline, "broadening": by_kernel}
    return Band(span, x, inverse.scale, variances)


def _misfit(trace: Survey, inverse: Inverse) -> float:
    return misfit(trace.signal[trace.window], inverse.fitted_at(trace.window))


def _with_new_codes(others: tuple[Notice, ...], own: tuple[Notice, ...]) -> tuple[Notice, ...]:
    return others and tuple(n for n in others if all(n.code != mine.code for mine in own))


def _corrected_curve(run: SurveyedRun, inverse: Inverse, span: Limits) -> Chromatogram:
    window, signal = points_within(run.trace, span), np.zeros(run.trace.signal.size)
    signal[window] = inverse.sharp(window)
    return as_input(run, signal)


def _fitted_curve(run: SurveyedRun, inverse: Inverse) -> Chromatogram:
    window, signal = run.trace.window, np.zeros(run.trace.signal.size)
    signal[window] = inverse.fitted_at(window)
    return as_input(run, signal)
