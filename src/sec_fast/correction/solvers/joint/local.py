"""What a molar mass detector shows when the broadening is not corrected."""

from dataclasses import replace

import numpy as np

from sec_fast.correction.solvers.inverse import Inverse
from sec_fast.model.calibration import Calibration
from sec_fast.model.checks import Array


def without_ripple(solution: Array) -> Array:
    """A truncated SVD's ripples are no chains, and extreme masses would magnify them."""
    return np.where(solution > np.clip(-solution.min(), 0, 0.2 * solution.max()), solution, 0)


def local_log_mass(inverse: Inverse, calibration: Calibration, exponent: float, at: Array) -> Array:
    """log10 of the mean of M**exponent in the cell, to the power 1 / exponent."""
    elution = inverse.grid.elution
    peak = without_ripple(inverse.solution)
    log_m = calibration.log_molar_mass(elution)
    top = log_m[peak.argmax()]
    amount, moment = (
        replace(inverse, solution=peak * weight).fitted_with(inverse.broadening)
        for weight in (1, 10 ** np.clip(exponent * (log_m - top), -30, 30))
    )
    seen = (amount > 1e-4 * amount.max()) & (moment > 0)
    local: Array = top + np.log10(moment[seen] / amount[seen]) / exponent
    return np.interp(at, elution[seen], local)
