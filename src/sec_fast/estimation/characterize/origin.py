"""Moving an instrument's origin from the mean of the broadening function to its mode."""

from dataclasses import replace

import numpy as np
from scipy.linalg import block_diag

from sec_fast.model.broadening import Broadening
from sec_fast.model.calibration import Calibration
from sec_fast.model.checks import Array, Limits
from sec_fast.model.instrument import Instrument


def about_mode(broadening: Broadening) -> Broadening:
    """The same sigma and tau, for a calibration that already runs through the apexes."""
    return Broadening(
        broadening.sigma_coefficients,
        broadening.tau_coefficients,
        "mode",
        broadening.limits,
        broadening.unit,
        covariance=broadening.covariance,
    )


def with_origin_at_mode(instrument: Instrument) -> Instrument:
    """The same instrument, each mass placed at the mode of its broadened peak, not at the mean."""
    old, curve = instrument.broadening, instrument.calibration
    shape = about_mode(old)

    def moved(limits: Limits | None) -> tuple[Array, Array]:
        low, high = limits or (0, 1)
        means = np.linspace(low, high, 50)
        return means, means - shape.mean_offset(means)

    means, modes = moved(curve.limits)
    fitted = Calibration.fit(
        modes, curve.molar_mass(means), curve.coefficients.size - 1, unit=old.unit
    )
    calibration = Calibration(
        fitted.coefficients, fitted.limits, old.unit, residuals=curve.residuals
    )
    means, modes = moved(old.limits)
    sigma, tau = (
        np.linalg.pinv(np.vander(modes, size, increasing=True))
        @ np.vander(means, size, increasing=True)
        for size in (old.sigma_coefficients.size, old.tau_coefficients.size)
    )
    both = block_diag(sigma, tau)
    broadening = Broadening(
        sigma @ old.sigma_coefficients,
        tau @ old.tau_coefficients,
        "mode",
        old.limits and (modes[0], modes[-1]),
        old.unit,
        covariance=None if old.covariance is None else both @ old.covariance @ both.T,
    )
    records = [
        record
        | {
            key: record[key] - float(shape.mean_offset(record[key]))
            for key in ("elution", "origin")
            if key in record
        }
        for record in instrument.provenance["standards"]
    ]
    provenance = {**instrument.provenance, "standards": records}
    return replace(
        instrument, calibration=calibration, broadening=broadening, provenance=provenance
    )
