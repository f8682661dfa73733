"""Moving an instrument's origin from the mean of the broadening function to its mode."""

from dataclasses import replace

import numpy as np
from numpy.polynomial.polynomial import polyfit
from scipy.linalg import block_diag

from sec_fast.model.broadening import Broadening
from sec_fast.model.calibration import Calibration
from sec_fast.model.checks import Array, Limits
from sec_fast.model.emg import emg_mode
from sec_fast.model.instrument import Instrument


def with_origin_at_mode(instrument: Instrument) -> Instrument:
    """The same instrument, each mass placed at the mode of its broadened peak, not at the mean."""
    old, curve = instrument.broadening, instrument.calibration

    def at_mode(means: Array) -> Array:
        return np.asarray(means + emg_mode(old.sigma(means), old.tau(means)))

    means = _across(curve.limits)
    degree = curve.coefficients.size - 1
    fitted = Calibration.fit(at_mode(means), curve.molar_mass(means), degree, unit=old.unit)
    errors = curve.errors and (at_mode(curve.errors[0]), curve.errors[1])
    calibration = Calibration(
        fitted.coefficients, fitted.limits, old.unit, residuals=curve.residuals, errors=errors
    )
    means = _across(old.limits)
    modes = at_mode(means)
    changes = (
        np.linalg.pinv(np.vander(modes, size, increasing=True))
        @ np.vander(means, size, increasing=True)
        for size in (old.sigma_coefficients.size, old.tau_coefficients.size)
    )
    stretch = old.stretch_coefficients
    if stretch is not None:
        stretch = np.asarray(polyfit(modes, old.stretch(means), 1), float)
    limits = old.limits and (modes[0], modes[-1])
    broadening = _at_mode(old, block_diag(*changes), limits, stretch)
    records = [
        record
        | {key: float(at_mode(record[key])) for key in ("elution", "origin") if key in record}
        for record in instrument.provenance["standards"]
    ]
    provenance = {**instrument.provenance, "standards": records}
    return replace(
        instrument, calibration=calibration, broadening=broadening, provenance=provenance
    )


def _across(limits: Limits | None) -> Array:
    low, high = limits or (0.0, 1.0)
    return np.linspace(low, high, 50)


def _at_mode(
    old: Broadening, change: Array, limits: Limits | None, stretch: Array | None
) -> Broadening:
    """With the coefficients of sigma and tau mapped by `change`."""
    both = change @ np.append(old.sigma_coefficients, old.tau_coefficients)
    if (covariance := old.full_covariance) is not None:
        every = block_diag(change, np.eye(len(covariance) - len(change)))
        covariance = every @ covariance @ every.T
    sigma, tau = np.split(both, [old.sigma_coefficients.size])
    return Broadening(
        sigma,
        tau,
        "mode",
        limits,
        old.unit,
        covariance=covariance,
        slow=old.slow,
        remainder=old.remainder,
        stretch=stretch,
    )
