"""Signs that a correction should not be trusted."""

import numpy as np

from sec_fast._core._solver import width_at_half_height
from sec_fast.correction.solvers.inverse import Inverse
from sec_fast.errors import Notice
from sec_fast.model.broadening import Broadening
from sec_fast.model.checks import Limits
from sec_fast.model.emg import emg


def diagnose(inverse: Inverse, limits: Limits) -> tuple[Notice, ...]:
    inside = inverse.grid.boxes_within(limits)
    elution, measured = inverse.grid.elution[inside], inverse.data[inside]
    fitted, noise, broadening = inverse.fitted[inside], inverse.noise, inverse.broadening
    notices = []
    apex = float(elution[measured.argmax()])
    peak = width_at_half_height(measured) * float(elution[1] - elution[0])
    kernel = _kernel_width_at_half_height(broadening, apex)
    residual = measured - fitted
    misfit = (residual.dot(residual) / residual.size) ** 0.5
    if kernel > 1.02 * peak:
        message = (
            f"The broadening ({kernel:.3g} at half height) is wider than the measured peak "
            f"({peak:.3g}), which cannot be. Check sigma, tau and their unit; the corrected "
            "figures are not reliable."
        )
        notices.append(Notice("broadening-too-wide", message))
    elif misfit > 0.01 + 2 * noise:
        message = (
            f"Broadened again, the corrected curve misses the data by {misfit:.1%} of the peak's "
            "height (rms). Check sigma, tau, the baseline and the limits."
        )
        notices.append(Notice("poor-fit", message))
    if broadening.limits is not None:
        low, high = broadening.limits
        outside = measured[(elution < low) | (elution > high)].sum() / measured.sum()
        varies = broadening.sigma_coefficients.size + broadening.tau_coefficients.size > 2
        if varies and outside > 0.05:
            message = (
                f"{min(outside, 1):.0%} of the signal lies outside the range where the broadening "
                f"was measured ({low:.4g} to {high:.4g} {broadening.unit}). Sigma and tau are held "
                "at their end values there; add standards to cover it."
            )
            notices.append(Notice("outside-broadening", message))
    return tuple(notices)


def _kernel_width_at_half_height(broadening: Broadening, elution: float) -> float:
    sigma, tau = float(broadening.sigma(elution)), abs(float(broadening.tau(elution)))
    step = (6 * sigma + tau) / 200
    return step * width_at_half_height(emg(3 * sigma - step * np.arange(200), sigma, tau))
