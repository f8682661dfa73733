"""Signs that a correction should not be trusted."""

import math

import numpy as np

from sec_fast._core._solver import minor_peaks, rms_difference, width_at_half_height
from sec_fast.correction.kernel_doubt import kernel_doubts
from sec_fast.correction.solvers.boxes import widths_at
from sec_fast.correction.solvers.inverse import Inverse
from sec_fast.errors import Notice
from sec_fast.model.broadening import Broadening
from sec_fast.model.checks import Array, Limits
from sec_fast.model.emg import emg

# A maximum counts as a peak if it stands this share of the highest above its valley. Between the
# grid's points it may stand a little higher, so this is just under the 3% that the manual states.
_PROMINENCE = 0.025
_SUPPORTED = 2.5  # standard errors


def diagnose(inverse: Inverse, limits: Limits) -> tuple[Notice, ...]:
    inside = inverse.grid.boxes_within(limits)
    measured = inverse.data[inside]
    misfit = rms_difference(measured, inverse.fitted[inside])
    notices = _too_wide(inverse, measured)
    if not notices and misfit > 0.01 + 2 * inverse.noise:
        message = (
            f"Broadened again, the corrected curve misses the data by {misfit:.1%} of the peak's "
            "height (rms). Check sigma, tau, the baseline and the limits."
        )
        notices = (Notice("poor-fit", message),)
    notices += _unsupported_peaks(inverse, inverse.span_of(limits), misfit)
    return notices + _outside_broadening(inverse, inside, limits)


def _too_wide(inverse: Inverse, measured: Array) -> tuple[Notice, ...]:
    grid = inverse.grid
    peak = width_at_half_height(measured) * grid.step
    # No EMG is wider at half height than the Gaussian of its variance.
    if 2.355 * inverse.points * grid.step <= 1.02 * peak:
        return ()
    kernel = _kernel_width_at_half_height(inverse.broadening, grid.centre(inverse.data.argmax()))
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


def _unsupported_peaks(inverse: Inverse, span: Limits, misfit: float) -> tuple[Notice, ...]:
    """A lesser peak must stand above its valley by more than noise and the kernel explain."""
    inside = inverse.grid.boxes_within(span)
    solution = inverse.solution
    peaks, contrasts, heights = minor_peaks(solution, inside.start, inside.stop, _PROMINENCE)
    if not peaks:
        return ()
    by_data, _ = inverse.sensitivity(contrasts)
    doubts = by_data @ kernel_doubts(inverse).T
    noise = max(inverse.noise, misfit)
    variances = noise**2 * np.vecdot(by_data, by_data) + np.vecdot(doubts, doubts)
    doubtful = [
        peak
        for peak, height, variance in zip(peaks, heights, variances.tolist(), strict=True)
        if height < _SUPPORTED * math.sqrt(variance)
    ]
    if not doubtful:
        return ()
    tallest = max(doubtful, key=solution.__getitem__)
    others = f", and {len(doubtful) - 1} more," if len(doubtful) > 1 else ""
    message = (
        f"The corrected peak at {inverse.grid.centre(tallest):.4g} "
        f"({solution[tallest] / solution.max():.0%} of the highest){others} may not be real: noise "
        "or a small error of the broadening could make it. Do not read it as a separate mode."
    )
    return (Notice("doubtful-peak", message),)


def _outside_broadening(inverse: Inverse, inside: slice, limits: Limits) -> tuple[Notice, ...]:
    broadening = inverse.broadening
    varies = broadening.sigma_coefficients.size + broadening.tau_coefficients.size > 2
    if broadening.limits is None or not varies:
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
