"""Standard errors of a correction from two signals, by linear propagation through their fit."""

import math

import numpy as np

from sec_fast.correction.measured_distribution import Measured
from sec_fast.correction.measured_errors import NONE, OF_MASS, norm, of_readings
from sec_fast.correction.propagation import gradients, named
from sec_fast.correction.solvers.joint.curve import (
    PairInverse,
    equivalent_variance,
    where_both_exceed,
)
from sec_fast.model.budget import AVERAGES, Errors
from sec_fast.model.checks import Array, Limits
from sec_fast.model.distribution import Distribution
from sec_fast.survey.pair_run import SurveyedPair

# Where one signal is too weak to show it, the calibration's slope is known to this share.
_SLOPE_DOUBT = 0.15


def pair_errors(
    corrected: Distribution, pair: SurveyedPair, inverse: PairInverse, measured: Measured | None
) -> Errors:
    """For the whole or for one peak. With `measured`, the masses come from the two signals too."""
    assert corrected.calibration is not None
    first, second, grid = inverse.first, inverse.second, inverse.first.grid
    x, log_m = grid.elution, corrected.calibration.log_molar_mass(grid.elution)
    reach = np.abs(np.gradient(log_m)) / 2
    inside = (log_m + reach >= corrected.log_m[0]) & (log_m - reach <= corrected.log_m[-1])
    by_solution, by_mass = np.zeros((2, len(AVERAGES), x.size))
    by_solution[:, inside], by_mass[:, inside] = gradients(first.solution[inside], log_m[inside])
    exponent = pair.channel.exponent
    by_curve = by_mass @ inverse.basis(x).T / exponent * (measured is not None)
    by_first, by_second, bias = inverse.sensitivity(by_solution, by_curve)

    # What the fit leaves of the second signal, well beyond its noise, counts as noise too.
    left = math.sqrt(equivalent_variance((second.data - second.fitted)[second.data != 0]))
    errors = {"noise": norm(first.noise * by_first, max(second.noise, left / 2) * by_second, bias)}
    if first.kernel_changes is not None and second.kernel_changes is not None:
        both = by_first @ first.kernel_changes.T + by_second @ second.kernel_changes.T
        errors["broadening"] = norm(both)
    wander = (
        by_first @ pair.run.trace.baseline_variations(x).T / first.scale,
        by_second @ pair.channel.prepared.baseline_variations(x).T / second.scale,
    )
    delay = by_second @ np.gradient(second.fitted, grid.step) * pair.spacing.error
    if measured is None:
        own = {source: _row(corrected, source) for source in corrected.budget("mw")}
        errors |= {"baseline": norm(own["baseline"], wander[1]), "detectors": np.abs(delay)}
        return named(own | errors)
    # The other readings are judged on the measured signals, and only for the whole.
    readings = measured.readings if corrected.limits == pair.run.trace.limits else ()
    edges = corrected.calibration.log_molar_mass(x.clip(*_seen_by_both(inverse)))
    beyond = _SLOPE_DOUBT * math.log(10) * (log_m - edges)
    tangents = by_mass @ np.maximum(beyond, 0), by_mass @ np.minimum(beyond, 0)
    errors |= {
        "baseline": norm(*wander, *of_readings(measured.whole, readings, "baseline")),
        "limits": norm(NONE, *of_readings(measured.whole, readings, "limits")),
        "calibration": NONE,
        "flow": NONE,
        "detectors": norm(delay, OF_MASS * measured.gain.error / exponent, *tangents),
    }
    return named(errors)


def _seen_by_both(inverse: PairInverse) -> Limits:
    first, second = inverse.first, inverse.second
    level = min(max(0.01, 3 * first.noise, 3 * second.noise), 0.5)
    both = first.grid.elution[where_both_exceed(level, first.data, second.data)]
    return float(both[0]), float(both[-1])


def _row(distribution: Distribution, source: str) -> Array:
    return np.array([distribution.budget(name)[source] for name in AVERAGES])
