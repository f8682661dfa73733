"""The three methods of the 2005 paper, with the Gaussian smoothing of the 2007 paper."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.interpolate import make_interp_spline
from scipy.ndimage import gaussian_filter1d
from scipy.optimize import brentq

from sec_fast.errors import EstimationError, Notice
from sec_fast.model.checks import Array
from sec_fast.survey.noise import point_noise
from sec_fast.survey.stretch import Stretch

METHODS = ("width-slope", "variance-slope", "width-variance")
_CURVATURE_NOISE = 0.01  # smooth until noise is this share of the curvature at the apex
_MAX_SMOOTHING = 0.6  # of the peak's standard deviation


@dataclass(frozen=True)
class Landmarks:
    """What the methods read off a smoothed peak of unit area."""

    apex: float
    low: float  # the two inflection points
    high: float
    signal_low: float
    signal_high: float
    ratio: float  # of the slopes there: r, below -1 for a tailing peak
    mean: float
    variance: float
    added: float  # the variance that smoothing put in

    def mirrored(self) -> Landmarks:
        """The same peak on a reversed axis."""
        return replace(
            self,
            apex=-self.apex,
            low=-self.high,
            high=-self.low,
            signal_low=self.signal_high,
            signal_high=self.signal_low,
            ratio=1 / self.ratio,
            mean=-self.mean,
        )


@dataclass(frozen=True)
class Unbroadened:
    """The true peak in the papers' terms."""

    width: float  # between the inflection points
    variance: float
    sigma: float  # of the EMG that stands in for it
    tau: float = 0.0

    @classmethod
    def poisson(cls, parameter: float, slope: float) -> Unbroadened:
        """For lambda and the calibration's b = -dlog10 M/dV (2005, Eqs. 18, 20 and A.5)."""
        if parameter < 16:  # where Eq. A.5b changes sign
            raise EstimationError(
                f"the standard has about {max(parameter, 1):.0f} repeat units, too few for the "
                'correlations of this method; use method="fit"'
            )
        root, inverse = math.sqrt(parameter), 1 / parameter
        return cls(
            math.log10((parameter + root) / (parameter - root)) / slope,
            (inverse + 11 / 4 * inverse**2 + 137 / 12 * inverse**3) / (slope * math.log(10)) ** 2,
            math.sqrt(2.38e-5 + 0.155 * inverse - 1.256 * inverse**2) / slope,
            (4.342e-3 + 1.933 * inverse - 27.70 * inverse**2) / slope,
        )

    @classmethod
    def gaussian(cls, deviation: float) -> Unbroadened:
        """For a log-normal standard (2005, Eq. 24)."""
        return cls(2 * deviation, deviation**2, deviation)


def choose_smoothing(stretch: Stretch, deviation: float) -> float:
    """The narrowest Gaussian that leaves the peak with two steady inflection points."""
    signal = stretch.signal / stretch.signal.max()
    step = float(stretch.elution[1] - stretch.elution[0])
    noise = point_noise(signal)
    for width in [0.0, *np.geomspace(0.7 * step, max(_MAX_SMOOTHING * deviation, step), 12)]:
        smooth = _smooth(signal, width / step)
        curvature = np.diff(smooth, 2)
        # White noise through the second derivative of a Gaussian, or the plain second difference.
        gain = math.sqrt(3 / (8 * math.sqrt(math.pi)) * (step / width) ** 5 if width else 6)
        turns = np.count_nonzero(np.diff(curvature[smooth[1:-1] > 0.3] > 0))
        if noise * gain <= -_CURVATURE_NOISE * curvature.min() and turns <= 2:
            break
    return float(width)


def landmarks(stretch: Stretch, smoothing: float) -> Landmarks:
    """Read a baseline-free peak on an even axis, smoothed by a Gaussian (2007, Eq. A.3)."""
    elution = stretch.elution
    step = float(elution[1] - elution[0])
    weights = stretch.signal / stretch.signal.sum()
    mean = float(weights @ elution)
    added = smoothing**2
    curve = make_interp_spline(elution, _smooth(weights / step, smoothing / step), k=5)
    fine = np.linspace(elution[0], elution[-1], 200 * elution.size)
    signal, slope = curve(fine), curve(fine, 1)
    top = int(np.argmax(signal))
    low, high = int(np.argmax(slope[: top + 1])), top + int(np.argmin(slope[top:]))
    if low == 0 or high == fine.size - 1:
        raise EstimationError("the peak is cut off before an inflection point; widen the limits")
    return Landmarks(
        float(fine[top]),
        float(fine[low]),
        float(fine[high]),
        float(signal[low]),
        float(signal[high]),
        float(slope[low] / slope[high]),
        mean,
        float(weights @ (elution - mean) ** 2) + added,
        added + stretch.blur,
    )


def apply_method(
    method: str, marks: Landmarks, true: Unbroadened
) -> tuple[float, float, list[Notice]]:
    """Sigma and tau by one of `METHODS`, with the smoothing's variance taken back out."""
    sign = -1.0 if marks.ratio > -1 - 1e-9 else 1.0
    if sign < 0:
        marks = marks.mirrored()
    by_width = ((marks.high - marks.low) ** 2 - true.width**2) / 4  # sigma² + tau²/2, Eq. 16
    by_variance = marks.variance - true.variance  # sigma² + tau², Eq. 17
    total, share = (by_width, 0.5) if method == "width-slope" else (by_variance, 1.0)
    if total <= marks.added:
        raise EstimationError(TOO_NARROW)
    notices = []
    if method == "width-variance":
        if by_variance < by_width and by_width - by_variance > 0.01 * by_width:
            message = "the peak's width and variance leave no room for a tail, so tau is set to 0"
            notices.append(Notice("zero-tau", message + '; method="fit" uses the whole curve'))
        tau = math.sqrt(min(max(2 * (by_variance - by_width), 0), total - marks.added))
    else:
        roots = _slope_roots(marks, true, total, share)
        if not roots:
            raise EstimationError(
                f'method "{method}" has no root for this peak (slope ratio {marks.ratio**sign:.3f})'
                ': no sigma and tau meet both of its equations; use method="fit"'
            )
        tau = roots[-1]
        if 2 * (by_variance - by_width) < (tau / 3) ** 2 and tau**2 > 0.01 * total:
            message = (
                f'method "{method}" gives tau {sign * tau:.3g}, but width and variance show no '
                'tail, and it finds such a tau in untailed peaks too; use method="fit"'
            )
            notices.append(Notice("doubtful-tau", message))
        if len(roots) > 1:
            others = ", ".join(f"{sign * root:.3g}" for root in roots[:-1])
            message = (
                f'method "{method}" has more than one root: tau {sign * tau:.3g} is reported, as '
                f'the larger, but {others} also solves it; method="fit" tells them apart'
            )
            notices.append(Notice("two-roots", message))
    variance = total - share * tau**2 - marks.added
    if variance <= 1e-9 * total:
        message = (
            f'method "{method}" leaves nothing for sigma, as happens on strongly tailed peaks, so '
            'it is reported as 0 and tau holds the whole variance; use method="fit"'
        )
        notices.append(Notice("zero-sigma", message))
        variance = 0.0
    return math.sqrt(variance), sign * tau, notices


TOO_NARROW = (
    "the measured peak is no wider than the standard's assumed distribution alone would make "
    "it; check the repeat unit and calibration, or give a smaller dispersity (certificates "
    "overstate it)"
)


def _slope_roots(marks: Landmarks, true: Unbroadened, total: float, share: float) -> list[float]:
    """Every tau, ascending, that gives the slope ratio while sigma² + share·tau² = total."""

    def mismatch(tau: Array | float) -> Array:
        variance = np.maximum(total - share * tau**2, 0) + true.sigma**2 + 1e-9 * total
        # A Poisson peak's Gaussian part is centred on the apex (Eq. A.4), a log-normal on the mean.
        centre = (marks.apex if true.tau else marks.mean) - tau
        low, high = marks.low - centre, marks.high - centre
        bell_low, bell_high = np.exp(-(low**2) / variance / 2), np.exp(-(high**2) / variance / 2)
        if not true.tau:  # Eq. 23; both are cross-multiplied so that poles do not pass for roots
            return np.asarray(low * bell_low - marks.ratio * high * bell_high)
        area = np.sqrt(2 * np.pi * variance)  # Eq. 15
        return np.asarray(
            bell_low / area
            - marks.signal_low
            - marks.ratio * (bell_high / area - marks.signal_high)
        )

    taus = np.linspace(0, math.sqrt((total - marks.added) / share), 400)
    crossings = np.flatnonzero(np.diff(mismatch(taus) > 0))
    roots = [brentq(lambda tau: float(mismatch(tau)), taus[i], taus[i + 1]) for i in crossings]
    return roots or ([0.0] if not true.tau and abs(marks.ratio + 1) < 1e-3 else [])


def _smooth(signal: Array, steps: float) -> Array:
    if steps == 0:
        return signal
    return np.asarray(gaussian_filter1d(signal, steps, mode="nearest", truncate=6.0))
