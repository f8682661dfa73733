"""The EMG that minimises J (Yossen, Vega and Meira 2006, Eq. 15)."""

import math

import numpy as np

from sec_fast.errors import EstimationError, Notice
from sec_fast.estimation.objective.cells import PAPER_RANK
from sec_fast.estimation.objective.dense import Prediction
from sec_fast.estimation.objective.sizing import Sized, least_sigma, search_in_two_steps
from sec_fast.model.broadening import Broadening
from sec_fast.model.checks import Array
from sec_fast.model.estimate import Estimate
from sec_fast.survey.pair import Pair

# As shares of the height: the noise that shifts J's minimum by several percent, and the misfit
# that truncating the SVD and the kernel's tails leaves even without noise.
_BIASING_NOISE, _TRUNCATION_MISFIT = 0.006, 0.004


def estimate_svd(pair: Pair, rank: int = PAPER_RANK) -> Estimate:
    sized = search_in_two_steps(pair, rank)
    broadening = Broadening(sized.sigma, sized.tau, unit=pair.unit)
    return report(pair, sized, sized.kernel(), broadening, "svd")


def relative_noise(pair: Pair) -> tuple[float, float]:
    """Each detector's noise as a share of its peak's height."""
    first, second = (
        channel.noise / np.abs(signal).max()
        for channel, signal in zip(
            (pair.first, pair.second), pair.on_common_axis()[1:], strict=True
        )
    )
    return float(first), float(second)


def report(
    pair: Pair, sized: Sized, kernel: Array, broadening: Broadening, method: str
) -> Estimate:
    """The standard's own position and dispersity come from its corrected chromatogram."""
    system, elution = sized.system, sized.corrected_elution
    prediction = Prediction(system, kernel)
    exponent, signal = min(
        (pair.first.exponent, system.first),
        (pair.second.exponent, system.second),
        key=lambda channel: abs(channel[0]),
    )
    mass = pair.calibration.molar_mass(elution)
    mass /= mass[mass.size // 2]
    amount = prediction.correct(signal) * mass**-exponent
    moments = [float(amount @ mass**k) for k in (-1, 0, 1)]
    if min(moments) <= 0:
        raise EstimationError(
            "the corrected peak is mostly oscillation; check the limits and the baseline, or use "
            'method "fit"'
        )
    centre = float(amount @ elution) / moments[1]
    return Estimate(
        sigma=sized.sigma,
        tau=sized.tau,
        sigma_error=None,
        tau_error=None,
        elution=centre,
        broadening=broadening,
        dispersity=max(moments[0] * moments[2] / moments[1] ** 2, 1.0),
        method=method,
        warnings=fit_warnings(pair, sized, prediction.residual),
    )


def fit_warnings(pair: Pair, sized: Sized, residual: Array) -> tuple[Notice, ...]:
    second, noises = np.abs(sized.system.second), relative_noise(pair)
    misfit = math.sqrt(residual @ residual / np.count_nonzero(second)) * second.sum() / second.max()
    notices = []
    if sized.sigma < max(1.2 * least_sigma(sized.system), 0.1 * abs(sized.tau)):
        notices.append(
            Notice(
                "zero-sigma",
                "J is least where sigma is all but zero, so this is no measurement of it: the two "
                "peaks are further apart than any broadening allows. Check the inter-detector "
                "volume and the calibration's slope, and that the sample is a narrow standard.",
            )
        )
    if misfit > _TRUNCATION_MISFIT + 1.5 * math.hypot(*noises):
        notices.append(
            Notice(
                "poor-fit",
                f"The {pair.second.detector} peak predicted from {pair.first.detector} is off by "
                f"{misfit:.1%} of its height, more than noise explains, so do not rely on the "
                "result. Check the inter-detector volume, the calibration and the limits; a peak "
                "with a shoulder needs a higher rank.",
            )
        )
    if max(noises) > _BIASING_NOISE:
        notices.append(
            Notice(
                "noise-bias",
                f"Noise is {max(noises):.1%} of the peak's height, which shifts the minimum of J. "
                'Method "fit" is not biased by it.',
            )
        )
    return tuple(notices)
