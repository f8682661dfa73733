"""Standard errors of the averages, by linear propagation (docs/intervals.md)."""

import math
from typing import NamedTuple

import numpy as np

from sec_fast._core import _solver
from sec_fast._core._points import points_between
from sec_fast._core._solver import spreads
from sec_fast.correction.slices import Slices
from sec_fast.correction.solvers.inverse import Inverse
from sec_fast.model.budget import AVERAGES, SOURCES, Errors
from sec_fast.model.calibration import Calibration
from sec_fast.model.checks import Array, Limits
from sec_fast.survey.resample import box_means
from sec_fast.survey.run import SurveyedRun

_LN10 = math.log(10)
_BOXES, _BOXES_ACROSS = 150, 30  # at least, between the limits and at half height
_REACH = 1.96
_NONE = dict.fromkeys(AVERAGES, 0.0)
_Errors = dict[str, dict[str, float]]
# A tail is lost from sight at about this many standard errors of its mean.
_TAIL_UNDER_NOISE = 2.0


class Gradients(NamedTuple):
    """How the logarithm of each average, one a row, follows each slice's height and its ln M."""

    by_height: Array
    by_mass: Array


class Part(NamedTuple):
    """One peak of several: its limits, and the standard error of each."""

    limits: Limits
    doubt: Limits


def gradients(signal: Array, log_m: Array) -> Gradients:
    """For slices on an even axis."""
    return Gradients(*_solver.gradients(signal, log_m))


def uncorrected_errors(run: SurveyedRun, slices: Slices, part: Part | None = None) -> Errors:
    """A conventional figure makes no claim about the broadening, so that source is zero."""
    across = _solver.width_at_half_height(slices.signal)
    factor = max(int(min(slices.signal.size / _BOXES, across / _BOXES_ACROSS)), 1)
    x, y, log_m = (box_means(values, factor) for values in slices[:3])
    height = float(y.max())
    y = y / height
    slopes = gradients(y, log_m)
    noise = run.trace.noise_of_means(factor)
    # Slow noise counts as the white noise that would match it over a tenth of the peak.
    boxes = max(x.size // 20, 1)
    noise = max(noise, (run.trace.slow_noise(boxes * factor) or 0.0) * math.sqrt(boxes)) / height
    errors = _of_reading(run, x, y, slopes.by_height, slopes.by_height, height, part, x)
    # Between given limits the conventional figure is what it is; found ones stop short of a tail.
    unseen = _unseen_tail(y, slopes.by_height) if run.limits is None else [0.0] * len(AVERAGES)
    terms = zip(spreads(slopes.by_height), unseen, strict=True)
    errors["noise"] = _by_name([noise * math.hypot(*term) for term in terms])
    errors["broadening"] = _NONE
    return _in_order(errors | _of_masses(run, slices.calibration, x, slopes.by_mass))


def corrected_errors(
    run: SurveyedRun, inverse: Inverse, span: Limits, part: Part | None = None
) -> Errors:
    """For the solution within `span`."""
    assert run.calibration is not None
    x = inverse.grid.elution
    within = points_between(x, span, 0.5)
    inside, y = x[within], inverse.solution[within]
    slopes = gradients(y, run.calibration.log_molar_mass(inside))
    by_solution = np.zeros((len(AVERAGES), x.size))
    by_solution[:, within] = slopes.by_height
    by_data = inverse.sensitivity(by_solution)
    noise, biases = inverse.noise, inverse.bias(by_solution, by_data).tolist()
    terms = zip(spreads(by_data), _unseen_tail(y, slopes.by_height), biases, strict=True)
    errors = _of_reading(run, inside, y, slopes.by_height, by_data, inverse.scale, part, x)
    errors["noise"] = _by_name([math.hypot(noise * a, noise * b, bias) for a, b, bias in terms])
    if (changes := inverse.kernel_changes) is not None:
        errors["broadening"] = _by_name(spreads(by_data, changes))
    if inverse.set_aside is not None:
        # The interval just reaches the figures that keeping it would give.
        kept = np.log1p(np.abs(by_solution @ inverse.set_aside)) / _REACH
        errors["limits"] = _by_name(np.hypot(_row(errors["limits"]), kept).tolist())
    return _in_order(errors | _of_masses(run, run.calibration, inside, slopes.by_mass))


def named(errors: dict[str, Array]) -> Errors:
    """Rows in the order of AVERAGES, as results hold them."""
    return _in_order({source: _by_name(row.tolist()) for source, row in errors.items()})


def _unseen_tail(signal: Array, by_height: Array) -> list[float]:
    """What a slow tail could hide under noise of unit size."""
    end, length = _solver.slow_tail(signal)
    area = _TAIL_UNDER_NOISE * math.sqrt(length)
    return [area * slope for slope in by_height[:, end].tolist()]


def _by_name(row: list[float]) -> dict[str, float]:
    return dict(zip(AVERAGES, row, strict=True))


def _row(errors: dict[str, float]) -> list[float]:
    return [errors[name] for name in AVERAGES]


def _in_order(errors: _Errors) -> Errors:
    return {source: errors[source] for source in SOURCES if source in errors}


def _of_masses(
    run: SurveyedRun, calibration: Calibration, elution: Array, by_mass: Array
) -> _Errors:
    """The errors from the calibration and the flow, where they are known."""
    errors = {"detectors": _NONE}
    changes = calibration.variations(elution)
    if changes is None and run.calibration is not None:
        changes = run.calibration.variations(elution)
    if changes is not None:
        errors["calibration"] = _by_name(spreads(by_mass, _LN10 * changes))
    if run.flow_error is not None:
        stretch = _LN10 * run.flow_error * elution * calibration.slope(elution)
        errors["flow"] = _by_name(spreads(by_mass, stretch))
    return errors


def _of_reading(
    run: SurveyedRun,
    elution: Array,
    signal: Array,
    by_height: Array,
    by_trace: Array,
    scale: float,
    part: Part | None,
    trace_elution: Array,
) -> _Errors:
    """The errors from the limits and the baseline. The survey knows those of the whole."""
    assert run.apex_calibration is not None
    whole = dict(run.trace.errors(run.apex_calibration))
    if part is None:
        return whole
    wander = run.trace.baseline_variations(trace_elution) / scale
    moved = signal[[0, -1]] * part.doubt / (elution[1] - elution[0])
    limits = spreads(by_height[:, [0, -1]] * moved)
    # Doubt about the outer limits falls on the outer peaks: on the first's Mw, the last's Mn.
    first, last = np.equal(part.limits, run.trace.limits)
    outer = np.multiply(_row(whole["limits"]), [last, first, first, 0, first or last])
    return {
        "baseline": _by_name(spreads(by_trace, wander)),
        "limits": _by_name(np.hypot(limits, outer).tolist()),
    }
