"""The distributions of a surveyed run, whole or peak by peak, and what a result shows of it."""

from typing import Any

from sec_fast._core._points import points_between
from sec_fast.correction.propagation import Part, corrected_errors, uncorrected_errors
from sec_fast.correction.slices import distribution_of, sliced
from sec_fast.correction.solvers.inverse import Inverse
from sec_fast.errors import Notice
from sec_fast.model.checks import Array, Limits, read_only
from sec_fast.model.chromatogram import Chromatogram, derived
from sec_fast.model.deferred import Later
from sec_fast.model.distribution import Distribution
from sec_fast.model.result import OtherReading
from sec_fast.model.stored_method import StoredBaseline
from sec_fast.survey.resample import on_own_axis
from sec_fast.survey.run import SurveyedRun
from sec_fast.survey.steps import Survey


def shown_of(run: SurveyedRun) -> dict[str, Any]:
    """The fields of a result that tell how the run was read."""
    return {
        "limits": run.trace.limits,
        "raw": Later(as_input, run, run.trace.raw),
        "baseline": Later(_baseline, run),
        "readings": Later(_readings, run),
    }


def as_input(run: SurveyedRun, values: Array) -> Chromatogram:
    """Values at the survey's points, as a chromatogram on the run's own axis."""
    own, trace = run.chromatogram, run.trace
    untouched = trace.raw is own.signal
    return derived(own, values if untouched else on_own_axis(own, trace.elution, values))


def uncorrected_of(
    run: SurveyedRun, warnings: tuple[Notice, ...] = (), part: Part | None = None, **shown: Any
) -> Distribution:
    """The conventional figures: by the apex calibration, and a stored method's own slices."""
    assert run.apex_calibration is not None
    trace = run.trace
    window = trace.window if part is None else points_within(trace, part.limits)
    x, y = trace.elution[window], trace.signal[window]
    if isinstance(run.baseline, StoredBaseline):
        x, y = run.baseline.slices(x, y)
    slices = sliced(x, y, run.apex_calibration)
    errors = Later(uncorrected_errors, run, slices, part)
    return distribution_of(slices, warnings, _errors=errors, **shown)


def corrected_of(
    run: SurveyedRun,
    inverse: Inverse,
    span: Limits,
    warnings: tuple[Notice, ...] = (),
    part: Part | None = None,
    **shown: Any,
) -> Distribution:
    """The figures of the solution within `span`."""
    assert run.calibration is not None
    window = points_within(run.trace, span)
    slices = sliced(run.trace.elution[window], inverse.sharp(window), run.calibration)
    errors = Later(corrected_errors, run, inverse, span, part)
    return distribution_of(slices, warnings, _errors=errors, **shown)


def points_within(trace: Survey, limits: Limits) -> slice:
    return trace.window if limits == trace.limits else points_between(trace.elution, limits)


def _baseline(run: SurveyedRun) -> Array:
    return read_only(run.trace.baseline(run.chromatogram.elution))


def _readings(run: SurveyedRun) -> tuple[OtherReading, ...]:
    x = run.chromatogram.elution
    return tuple(
        OtherReading(r.source, r.limits, read_only(r.baseline(x)), r.weight, r.flags, r.mn, r.mw)
        for r in run.trace.readings
    )
