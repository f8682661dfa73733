"""What a molar mass detector shows when the broadening is not corrected."""

from dataclasses import replace

import numpy as np

from sec_fast._core._solver import apex
from sec_fast.correction.slices import distribution_of, sliced
from sec_fast.correction.solvers.inverse import Inverse
from sec_fast.model.broadening import Broadening
from sec_fast.model.calibration import Calibration
from sec_fast.model.checks import Array
from sec_fast.model.distribution import Distribution

_SLICES = 400


def without_ripple(solution: Array) -> Array:
    """A truncated SVD's ripples are no chains, and extreme masses would magnify them."""
    return np.where(solution > np.clip(-solution.min(), 0, 0.2 * solution.max()), solution, 0)


def local_log_mass(
    inverse: Inverse, broadening: Broadening, calibration: Calibration, exponent: float, at: Array
) -> Array:
    """log10 of the mean of M**exponent in the cell, to the power 1 / exponent."""
    elution = inverse.grid.elution
    peak = without_ripple(inverse.solution)
    log_m = calibration.log_molar_mass(elution)
    top = log_m[peak.argmax()]
    amount, moment = (
        replace(inverse, solution=peak * weight).fitted_with(broadening)
        for weight in (1, 10 ** np.clip(exponent * (log_m - top), -30, 30))
    )
    seen = (amount > 1e-4 * amount.max()) & (moment > 0)
    local: Array = top + np.log10(moment[seen] / amount[seen]) / exponent
    return np.interp(at, elution[seen], local)


def uncorrected_distribution(elution: Array, signal: Array, log_m: Array) -> Distribution:
    """The distribution when each slice counts as uniform at its local average `log_m`."""
    falling = np.minimum.accumulate(log_m) - np.linspace(0, 1e-7, log_m.size)
    edges = np.linspace(falling[0], falling[-1], _SLICES + 1)
    passed = np.interp(-edges, -falling, np.cumsum(signal) - signal / 2)
    # On an axis of -log M the calibration is the identity.
    centres = -(edges[1:] + edges[:-1]) / 2
    found = distribution_of(sliced(centres, np.diff(passed), Calibration([0.0, -1.0])))
    return replace(found, mp=float(10 ** np.interp(apex(elution, signal), elution, log_m)))
