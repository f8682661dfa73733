"""Signs that a correction should not be trusted."""

import numpy as np

from sec_fast._core._solver import misfit as misfit_of
from sec_fast._core._solver import width_at_half_height
from sec_fast.correction.minor_peaks import Pairs, doubtful_peaks, peak_notices
from sec_fast.correction.solvers.boxes import varies, widths_at
from sec_fast.correction.solvers.inverse import Inverse
from sec_fast.errors import Notice
from sec_fast.model.broadening import Broadening
from sec_fast.model.checks import Array, Limits
from sec_fast.model.emg import emg


def diagnose(inverse: Inverse, limits: Limits, span: Limits) -> tuple[tuple[Notice, ...], Pairs]:
    """The notices, and each doubtful peak with its valley."""
    inside = inverse.grid.boxes_within(limits)
    measured = inverse.data[inside]
    misfit = misfit_of(measured, inverse.fitted[inside])
    notices = _too_wide(inverse, measured)
    if not notices and misfit > 0.01 + 2 * inverse.noise:
        message = (
            f"Broadened again, the corrected curve misses the data by {misfit:.1%} of the peak's "
            "height (rms). Check sigma, tau, the baseline and the limits."
        )
        notices = (Notice("poor-fit", message),)
    doubtful = doubtful_peaks(inverse, span, misfit, fits=not notices)
    notices += peak_notices(inverse, doubtful, misfit) + _set_aside(inverse)
    return notices + _outside_broadening(inverse, inside, limits), doubtful


def _too_wide(inverse: Inverse, measured: Array) -> tuple[Notice, ...]:
    grid = inverse.grid
    peak = width_at_half_height(measured) * grid.step
    # No EMG is wider at half height than the Gaussian of its variance.
    if 2.355 * inverse.points * grid.step <= 1.02 * peak:
        return ()
    kernel = _kernel_width_at_half_height(
        inverse.broadening, grid.centre(int(inverse.data.argmax()))
    )
    if kernel <= 1.02 * peak:
        return ()
    message = (
        f"The broadening ({kernel:.3g} at half height) is wider than the measured peak "
        f"({peak:.3g}), which cannot be. Check sigma, tau and their unit; the corrected "
        "figures are not reliable."
    )
    return (Notice("broadening-too-wide", message),)


def _kernel_width_at_half_height(broadening: Broadening, elution: float) -> float:
    sigma, tau = widths_at(broadening, elution)
    step = (6 * sigma + abs(tau)) / 200
    return step * width_at_half_height(emg(3 * sigma - step * np.arange(200), sigma, abs(tau)))


def _set_aside(inverse: Inverse) -> tuple[Notice, ...]:
    if (residue := inverse.set_aside) is None:
        return ()
    message = (
        f"From {inverse.grid.centre(int(residue.nonzero()[0][0])):.4g} on, "
        f"{residue.sum() / inverse.solution.sum():.1%} of the signal is within the doubt of the "
        "column's echo and the baseline, and is left out. Intervals allow for its being polymer."
    )
    return (Notice("echo-residue", message),)


def _outside_broadening(inverse: Inverse, inside: slice, limits: Limits) -> tuple[Notice, ...]:
    broadening = inverse.broadening
    if broadening.limits is None or not varies(broadening):
        return ()
    low, high = broadening.limits
    if low <= limits[0] and limits[1] <= high:
        return ()
    elution, measured = inverse.grid.elution[inside], inverse.data[inside]
    outside = measured[(elution < low) | (elution > high)].sum() / measured.sum()
    if not outside > 0.05:
        return ()
    message = (
        f"{min(outside, 1):.0%} of the signal lies outside the range where the broadening "
        f"was measured ({low:.4g} to {high:.4g} {broadening.unit}). Sigma and tau are held "
        "at their end values there; add standards to cover it."
    )
    return (Notice("outside-broadening", message),)
