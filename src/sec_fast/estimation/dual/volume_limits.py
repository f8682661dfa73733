"""The limits of the inter-detector volume that one narrow standard sets (2012, Table 1)."""

import numpy as np
from scipy.ndimage import gaussian_filter1d
from scipy.optimize import brentq

from sec_fast._core._solver import apex
from sec_fast.errors import EstimationError, Notice
from sec_fast.estimation.dual.model import centre_and_width
from sec_fast.estimation.dual.peak_basis import LN10
from sec_fast.model.checks import Limits
from sec_fast.survey.pair import Pair
from sec_fast.survey.pair_channel import BinnedChannel

_WIDEST_DISPERSITY = 1.25  # as measured, the broadening included


def volume_limits(pair: Pair) -> Limits:
    """The shift that gives the signals' ratio the calibration's slope, and that between apexes."""
    reference, other = (channel.binned() for channel in pair.reference_first)
    power = pair.reference_first[1].exponent - pair.reference_first[0].exponent
    x = reference.elution
    width = centre_and_width(reference)[1]
    # Smoothing both alike is only more broadening, and keeps noise from moving the apexes.
    smoothing = width * min(5 * max(reference.noise, other.noise) ** 0.5, 0.6)
    between_apexes = _smoothed_apex(reference, smoothing) - _smoothed_apex(other, smoothing)
    expected = power * LN10 * pair.calibration.log_molar_mass(x)

    def excess_slope(shift: float) -> float:
        moved = np.interp(x - shift, other.elution, other.signal, left=0, right=0)
        # The weights fade out towards the tails, where the ratio is mostly noise.
        weights = np.minimum(moved, reference.signal) - 0.3
        middle = weights > 0
        if middle.sum() < 3:
            raise EstimationError(
                "no shift gives the ratio of the two signals the calibration's slope; check the "
                "calibration, and that the sample is one narrow standard"
            )
        excess = np.log(moved[middle] / reference.signal[middle]) - expected[middle]
        return float(np.polyfit(x[middle], excess, 1, w=np.sqrt(weights[middle]))[0])

    # The slope grows with the shift, so step towards the root until it is passed.
    sign = np.sign(excess_slope(between_apexes)) or 1.0
    step = -sign * width / 8
    far = between_apexes + step
    while excess_slope(far) * sign > 0:
        far += step
    by_slope = float(brentq(excess_slope, far - step, far, xtol=1e-7 * abs(step)))
    return (by_slope, between_apexes) if power > 0 else (between_apexes, by_slope)


def _smoothed_apex(trace: BinnedChannel, smoothing: float) -> float:
    points = smoothing / (trace.step * trace.merged)
    return apex(trace.elution, gaussian_filter1d(trace.signal, points))


def breadth_notices(pair: Pair, index: int) -> tuple[Notice, ...]:
    """The limits hold for one narrow peak, which has nearly the same shape in both detectors."""
    one, other = (channel.binned() for channel in pair.reference_first)
    (middle, width), other_middle = centre_and_width(one), centre_and_width(other)[0]
    moved = np.interp(one.elution - middle, other.elution - other_middle, other.signal)
    unlike = float(np.sqrt(np.mean((moved - one.signal)[one.signal > 0.1] ** 2)))
    spread = LN10 * float(pair.calibration.slope(middle)) * width
    if spread**2 > np.log(_WIDEST_DISPERSITY):
        fault = "is broad"
    elif unlike > 0.05 + 2 * np.hypot(one.noise, other.noise):
        fault = f"has peaks that differ in shape by {unlike:.0%} of their height"
    else:
        return ()
    message = (
        f"Pair {index + 1} {fault}, so do not rely on its limits for the volume. Use narrow "
        "standards, free of aggregates, and check the calibration."
    )
    return (Notice("standard-not-narrow", message),)
