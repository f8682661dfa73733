"""The calibration of a real column, with its covariance and the flow's error from run to run.

ln M is a cubic plus a smooth ripple, a Gaussian process. The listed masses scatter about it, and
all standards of one run share that run's error of flow. None of these three sizes is known, so the
curve is averaged over them by their evidence.
"""

import itertools
import math
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import chebyshev

from sec_fast.errors import InputError
from sec_fast.model.calibration import Calibration
from sec_fast.model.checks import Array
from sec_fast.model.polynomial import from_reduced

_LN10 = math.log(10)
_SCATTERS = np.geomspace(0.002, 0.5, 11)  # of ln M
_USUAL_SCATTER = 0.02, 1.2  # median, and the standard deviation of its log
_LEAST_ERROR = 0.001  # of a peak's place, in ln M
_FLOWS = np.geomspace(5e-5, 1.2e-2, 9)
_USUAL_FLOW = {False: (1.2e-3, 0.9), True: (1.5e-4, 0.8)}  # without a marker, and with one
# A ripple's size in ln M, its length in half ranges of three in ln M, and its prior chance. The
# short ones are those of a mixed bed with few pore sizes.
_RIPPLES = (
    (0.0, 0.42, 0.3),
    (0.012, 0.42, 0.22),
    (0.03, 0.42, 0.2),
    (0.08, 0.42, 0.1),
    (0.25, 0.42, 0.05),
    (0.025, 0.24, 0.07),
    (0.06, 0.24, 0.06),
)
_BENDS = 0.15  # the usual quadratic and cubic term, over half the range of ln M
_HIGHEST_DEGREE = 9
_PLACES = np.concatenate([[-1.4, -1.2], np.linspace(-1, 1, 33), [1.2, 1.4]])
_INSIDE = slice(2, -2)


@dataclass(frozen=True)
class Points:
    """Each standard's elution, listed mass, error of place (in ln M), and the number of its run."""

    elution: Array
    mass: Array
    error: Array
    run: Array


@dataclass(frozen=True)
class Curve:
    calibration: Calibration
    flow_error: float
    scatter: float


def fit_curve(points: Points, unit: str, degree: int | None, *, aligned: bool) -> Curve | None:
    """A falling curve, if there is one. A `degree` makes it the best such polynomial.

    `aligned` says that a flow marker has taken out most of the flow's error.
    """
    distinct = np.unique(points.mass).size
    if distinct < 2 or np.ptp(points.elution) == 0:
        return None
    belief = _belief(points, aligned)
    most = min(degree or _HIGHEST_DEGREE, distinct - 1)
    if degree is None and distinct > 5:
        most = _HIGHEST_DEGREE  # it is fitted to the smooth mean, so cannot swing between standards
    for trial in range(belief.degree_needed(most) if degree is None else most, 0, -1):
        with suppress(InputError):
            calibration = belief.polynomial(trial, unit, exact=degree is not None)
            return Curve(calibration, belief.flow, belief.scatter)
    return None


@dataclass(frozen=True)
class _Belief:
    """ln M at `_PLACES`, which run from -1 to 1 over the standards."""

    points: Points
    middle: float
    half: float
    mean: Array
    covariance: Array
    flow: float
    scatter: float

    def degree_needed(self, most: int) -> int:
        """The lowest that keeps well within the curve's error, while its powers keep digits."""
        x, mean = _PLACES[_INSIDE], self.mean[_INSIDE]
        allowed = np.minimum(0.25 * np.sqrt(np.diag(self.covariance)[_INSIDE]), 0.003)
        growth = math.log(2 + 4 * abs(self.middle) / self.half)
        most = min(most, max(int(math.log(1e13) / growth), 3))
        basis = np.linalg.qr(chebyshev.chebvander(x, most))[0]
        fits = np.cumsum(basis * (mean @ basis), axis=1).T
        good = (np.abs(fits - mean) <= np.maximum(allowed, 5e-4)).all(axis=1)
        return max(int(np.argmax(good)), 1) if good.any() else most

    def polynomial(self, degree: int, unit: str, *, exact: bool) -> Calibration:
        """With `exact` it is fitted to the standards themselves, and otherwise to the mean."""
        points, places = self.points, self.middle + self.half * _PLACES
        limits = float(points.elution.min()), float(points.elution.max())
        if exact:
            x, y = (points.elution - self.middle) / self.half, np.log(points.mass)
            weights = 1 / np.hypot(points.error, self.scatter)
        else:
            x, y, weights = _PLACES[_INSIDE], self.mean[_INSIDE], np.ones(_PLACES.size - 4)
        design = chebyshev.chebvander(x, degree) * weights[:, None]
        terms = np.asarray(np.linalg.lstsq(design, y * weights / _LN10, rcond=None)[0], float)
        plain = Calibration(_powers(terms, self.middle, self.half), limits, unit)
        # What the polynomial and its tangents miss of the mean counts as one more error.
        missed = self.mean - _LN10 * plain.log_molar_mass(places)
        variances, modes = np.linalg.eigh(self.covariance + np.outer(missed, missed))
        kept = variances > 1e-4 * np.median(np.diag(self.covariance))
        rows = (modes[:, kept] * np.sqrt(variances[kept])).T[::-1][:12] / _LN10
        return Calibration(
            plain.coefficients,
            limits,
            unit,
            residuals=np.log10(points.mass) - plain.log_molar_mass(points.elution),
            errors=(places, rows.round(7)),
        )


def _belief(points: Points, aligned: bool) -> _Belief:
    elution, log_mass = points.elution, np.log(points.mass)
    middle, half = float(elution.max() + elution.min()) / 2, float(np.ptp(elution)) / 2
    x, count = (elution - middle) / half, elution.size
    line = np.polyfit(x, log_mass, 1)
    off = log_mass - np.polyval(line, x)
    every = np.append(x, _PLACES)
    # Over a short range, a column's bends and ripples are the smaller and the smoother.
    reach = abs(line[0])
    bend = _BENDS * reach * min(reach / 3, 1)
    powers = np.vander(every, 4) * [bend * min(reach / 3, 1), bend, 2, 2]
    smooth, apart = powers @ powers.T, (every[:, None] - every) * min(reach / 3, 1)
    by_flow = elution * line[0] / half
    shared = np.outer(by_flow, by_flow) * (points.run[:, None] == points.run)

    scatter, flow = np.array(list(itertools.product(_SCATTERS, _FLOWS))).T
    noise = flow[:, None, None] ** 2 * shared + np.diag(points.error**2 + _LEAST_ERROR**2)
    # Repeated injections of a standard share the error of its listed mass.
    noise += scatter[:, None, None] ** 2 * (points.mass[:, None] == points.mass)
    deviance = (np.log(scatter / _USUAL_SCATTER[0]) / _USUAL_SCATTER[1]) ** 2
    deviance += (np.log(flow / _USUAL_FLOW[aligned][0]) / _USUAL_FLOW[aligned][1]) ** 2
    parts = []
    for ripple, length, chance in _RIPPLES:
        prior = smooth + ripple**2 * np.exp(-0.5 * (apart / length) ** 2)
        inverse = np.linalg.inv(prior[:count, :count] + noise)
        pulls = inverse @ off
        log = (np.linalg.slogdet(inverse)[1] - pulls @ off - deviance) / 2 + math.log(chance)
        parts.append((prior, inverse, pulls, log))
    weights = np.array([log for *_, log in parts])
    weights = np.exp(weights - weights.max())
    weights /= weights.sum()
    mean, second = np.zeros(_PLACES.size), np.zeros((_PLACES.size, _PLACES.size))
    for weight, (prior, inverse, pulls, _) in zip(weights, parts, strict=True):
        cross = prior[count:, :count]
        means = pulls @ cross.T
        mean += weight @ means
        second += (means.T * weight) @ means + weight.sum() * prior[count:, count:]
        second -= cross @ np.tensordot(weight, inverse, 1) @ cross.T
    return _Belief(
        points,
        middle,
        half,
        mean + np.polyval(line, _PLACES),
        second - np.outer(mean, mean),
        math.sqrt(weights.sum(axis=0) @ flow**2),
        float(weights.sum(axis=0) @ scatter),
    )


def _powers(terms: Array, middle: float, half: float) -> Array:
    """Ascending powers of the elution, from Chebyshev terms in (elution - middle) / half."""
    reduced = chebyshev.cheb2poly(terms)
    return np.asarray(from_reduced(reduced.size, middle, half) @ reduced)
