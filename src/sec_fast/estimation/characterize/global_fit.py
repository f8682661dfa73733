"""From the broadening measured at a few places to sigma(V) and tau(V) over the column."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import Polynomial
from numpy.polynomial.polynomial import polyvander
from numpy.typing import ArrayLike, NDArray
from scipy.linalg import block_diag
from scipy.special import log_ndtr

from sec_fast.estimation.local_broadening import LocalBroadening
from sec_fast.model.broadening import Broadening
from sec_fast.model.checks import Array

_Mask = NDArray[np.bool_]

_NEGLIGIBLE = 0.01  # share of the total width that is not worth another term
_UNSEEN = 0.002  # and by which a peak's model is off in the same way for every standard
_SCATTERS = (0.015, 0.03, 0.06)  # of narrow standards' widths about the curve, in ln units
_SIGMA_SCATTERS = (*_SCATTERS, 0.12)  # sigma alone scatters more, as it trades with tau
_POLYMER_SKEW = 0.8  # the most that a narrow distribution's skew may differ from that assumed
_WIDE_SHARE = 0.3  # prior odds that a standard is wider than assumed
_WIDE_EXCESS = 0.5  # and by how much on average, in ln units
_TERM_RANGE = 0.25  # prior size of one more term of ln(width)
_BURIED_TAU = 10.0, 0.08  # the error of tau over width × overlap, if wide and if narrow
_MAX_STARTS = 300


@dataclass(frozen=True)
class GlobalFit:
    """The fitted broadening, and which points lie too far above it to have set sigma."""

    broadening: Broadening
    wide: tuple[bool, ...]


def fit_global(
    points: Sequence[LocalBroadening],
    *,
    unit: str,
    limits: tuple[float, float] | None = None,
    upper_bounds: bool = False,
) -> GlobalFit:
    """Weighted polynomials of the lowest degrees the points support, held outside `limits`.

    With `upper_bounds` a point may be too wide but hardly too narrow, as when its standard is
    broader than assumed, and the curves follow the narrow points.
    """
    elution, sigma, tau, sigma_error, tau_error, correlation = np.array(
        [(p.elution, p.sigma, p.tau, p.sigma_error, p.tau_error, p.correlation) for p in points]
    ).T
    low, high = limits or (float(elution.min()), float(elution.max()))
    half_span = max((high - low) / 2, 1e-9)
    place = (elution - (low + high) / 2) / half_span
    width = np.hypot(sigma, tau)
    wide = np.zeros(elution.size, dtype=bool)
    if upper_bounds:
        from_sigma, from_tau = sigma * sigma_error, tau * tau_error
        variance = from_sigma**2 + from_tau**2 + 2 * correlation * from_sigma * from_tau
        excess = _excess(place, width, np.sqrt(np.abs(variance)) / width, _SCATTERS)
        # Beside a long tail, an excess that hardly shows in the whole width is plain in sigma.
        in_sigma = _excess(place, sigma, sigma_error, _SIGMA_SCATTERS)
        if np.any((excess == 0) & (in_sigma == 0)):
            excess = np.maximum(excess, in_sigma)
        wide = excess > 0
        tau_error = np.hypot(tau_error, tau_doubt(tau, excess))
        # A buried tail trades with its neighbours' shapes, and a wide standard's is then anything.
        buried = width * [p.overlap for p in points] * np.where(wide, *_BURIED_TAU)
        tau_error = np.hypot(tau_error, buried)
        if limits is None:
            # A wide standard covers a stretch. Curves held from its very top would move its Mp.
            reach = np.minimum(np.sqrt(excess), 0.1 * half_span)
            low, high = float((elution - reach).min()), float((elution + reach).max())
            half_span = max((high - low) / 2, 1e-9)
            place = (elution - (low + high) / 2) / half_span
    fronting = bool(np.any(tau + 2 * np.hypot(tau_error, _NEGLIGIBLE * width) < 0))
    # A bend that is negligible among the narrow points grows where the curves go beyond them.
    negligible = _NEGLIGIBLE * width * max((np.ptp(place[~wide]) / 2) ** 4, 0.15)
    fits = [
        _fit_curve(place, sigma, sigma_error, negligible, ~wide, 0.5 * sigma[~wide].min()),
        _fit_curve(place, tau, tau_error, negligible, width > 0, None if fronting else 0.0),
    ]
    # Both curves are linear in the points, which carries the points' covariance over exactly.
    coefficients, maps = [], []
    for fit in fits:
        change = _to_elution(fit.coefficients.size, (low + high) / 2, half_span)
        coefficients.append(change @ fit.coefficients)
        maps.append(change @ fit.influence)
    cross = np.diag(correlation * fits[0].error * fits[1].error * ~wide)
    measured = np.block(
        [[np.diag(fits[0].error ** 2), cross], [cross, np.diag(fits[1].error ** 2)]]
    )
    both = block_diag(*maps)
    covariance = both @ measured @ both.T
    for constant in (0, coefficients[0].size):
        covariance[constant, constant] += (_UNSEEN * width[~wide].mean()) ** 2
    broadening = Broadening(
        coefficients[0],
        coefficients[1],
        limits=(low, high) if high > low else None,
        unit=unit,
        covariance=(covariance + covariance.T) / 2,
    )
    return GlobalFit(broadening, tuple(bool(flag) for flag in wide))


def tau_doubt(tau: ArrayLike, variance: ArrayLike) -> Array:
    """How far tau may be off if this much of a peak's variance is a polymer of unknown skew.

    Third moments add, and the EMG's is 2 tau³.
    """
    size = np.abs(tau)
    return np.asarray(size - np.cbrt(size**3 - _POLYMER_SKEW / 2 * np.power(variance, 1.5)))


def interpolate_global(points: Sequence[LocalBroadening], *, unit: str) -> Broadening:
    """Unweighted quadratics through all points (2012, Eqs. 3a and 3b), held outside their range."""
    elution, sigma, tau = np.array([(p.elution, p.sigma, p.tau) for p in points]).T
    low, high = float(elution.min()), float(elution.max())
    middle, half_span = (low + high) / 2, max((high - low) / 2, 1e-9)
    place = (elution - middle) / half_span
    for terms in range(min(3, _distinct(place)), 0, -1):
        influence = np.linalg.pinv(polyvander(place, terms - 1))
        if Polynomial(influence @ sigma)(np.linspace(-1, 1, 201)).min() > 0:
            break
    influence = _to_elution(terms, middle, half_span) @ influence
    errors = np.array([p.sigma_error for p in points] + [p.tau_error for p in points])
    spread = block_diag(influence, influence) * errors
    return Broadening(
        influence @ sigma,
        influence @ tau,
        limits=(low, high) if high > low else None,
        unit=unit,
        covariance=spread @ spread.T,
    )


@dataclass(frozen=True)
class _Curve:
    coefficients: Array  # in the reduced elution, -1 to 1
    influence: Array  # d coefficients / d points
    error: Array  # of each point, its scatter about the curve included


def _fit_curve(
    place: Array, value: Array, error: Array, negligible: Array, use: _Mask, floor: float | None
) -> _Curve:
    """The polynomial with the best BIC, given scatter that the stated errors do not explain."""
    count = int(use.sum())
    scale = negligible / negligible.mean()
    least = np.hypot(error, negligible)
    # From no scatter up to the whole spread of the values.
    scatters = np.append(0, np.geomspace(0.02 * negligible.mean(), 100 * negligible.mean(), 60))

    def solve(design: Array, errors: Array) -> tuple[Array, float]:
        weight = use / errors
        influence = np.linalg.pinv(design * weight[:, None]) * weight
        return influence, float(np.sum(((value - design @ (influence @ value)) * weight) ** 2))

    def score(design: Array) -> float:
        totals = (np.hypot(least, scatter * scale) for scatter in scatters[::3])
        deviance = min(solve(design, e)[1] + 2 * np.log(e[use]).sum() for e in totals)
        # Few points buy a term too cheaply at ln(n), so the price has a lower limit.
        return float(deviance + design.shape[1] * max(math.log(count), 4.0))

    spanned = np.ptp(place[use]) > 1.8  # a cubic is no use beyond its points
    most = min(4 if count >= 8 and spanned else 3, max(_distinct(place[use]) - 1, 1))
    powers = np.vander(place, most, increasing=True).astype(float)
    design = min((powers[:, : degree + 1] for degree in range(most)), key=score)
    freedom = count - design.shape[1]
    for scatter in scatters:  # Paule and Mandel: just enough scatter for the expected chi-square
        total = np.hypot(error, scatter * scale) + 1e-6 * negligible
        if freedom == 0 or solve(design, total)[1] <= freedom:
            break
    weighting = np.hypot(total, 0.3 * negligible)
    influence = solve(design, weighting)[0]
    coefficients = influence @ value
    if floor is not None:
        coefficients = _lift(coefficients, (influence * weighting**2) @ influence.T, floor)
    return _Curve(coefficients, influence, total)


def _lift(coefficients: Array, covariance: Array, floor: float) -> Array:
    """Raise a polynomial that dips under `floor`, at the least cost to its fit."""
    grid = polyvander(np.linspace(-1, 1, 401), coefficients.size - 1)
    for _ in range(50):
        row = grid[np.argmin(grid @ coefficients)]
        if (short := floor - row @ coefficients) <= 0:
            return coefficients
        coefficients = coefficients + covariance @ row * short / (row @ covariance @ row)
    coefficients[0] += max(floor - (grid @ coefficients).min(), 0)
    return coefficients


def _excess(place: Array, width: Array, error: Array, scatters: Sequence[float]) -> Array:
    """The variance by which each point is too wide for the curve of the others, or else zero.

    Each point either scatters about the curve or lies anywhere above it. The likeliest curve is
    found by expectation-maximisation, started from the curves through each few points.
    """
    count, log_width, error = place.size, np.log(width), error / width
    best = (-math.inf, np.zeros(count, dtype=bool), log_width)
    for terms in range(1, min(3, max(_distinct(place) - 1, 1)) + 1):
        design = polyvander(place, terms - 1)
        starts = np.array(list(itertools.combinations(_spread_out(place, terms), terms)))
        for scatter in scatters:
            total = np.hypot(error, scatter)
            narrow = np.zeros((len(starts), count))
            np.put_along_axis(narrow, starts, 1.0, axis=1)
            for _ in range(8):
                weighted = (narrow / total**2)[:, :, None] * design
                normal = weighted.transpose(0, 2, 1) @ design + 1e-6 * np.eye(terms)
                solution = np.linalg.solve(normal, (log_width @ weighted)[:, :, None])
                curve = (design @ solution)[:, :, 0]
                narrow, likelihood = _shares(log_width - curve, total)
            likelihood -= terms * math.log(_TERM_RANGE * math.sqrt(count) / scatter)
            likelihood -= _implausibility(solution[:, :, 0])
            likelihood[(narrow > 0.5).sum(axis=1) < terms + (terms > 1)] = -math.inf
            if likelihood[at := int(np.argmax(likelihood))] > best[0]:
                best = (likelihood[at], (narrow[at] < 0.5) & (log_width > curve[at]), curve[at])
    return np.where(best[1], width**2 - np.exp(2 * np.minimum(best[2], log_width)), 0.0)


def _implausibility(coefficients: Array) -> Array:
    """Minus the log of the prior odds of each row's slope and bend.

    A width that climbs steeply towards high masses is likelier the standards' than the column's.
    """
    _, slope, bend = np.pad(coefficients, [(0, 0), (0, 3 - coefficients.shape[1])]).T
    return np.asarray(((slope / np.where(slope < 0, 0.18, 0.3)) ** 2 + (bend / 0.12) ** 2) / 2)


def _shares(residual: Array, error: Array) -> tuple[Array, Array]:
    """The chance that each point is narrow, and the log-likelihood of each row of residuals."""
    reduced = residual / error
    narrow = math.log((1 - _WIDE_SHARE) / math.sqrt(2 * math.pi)) - np.log(error) - reduced**2 / 2
    wide = math.log(_WIDE_SHARE / _WIDE_EXCESS) - np.abs(residual) / _WIDE_EXCESS
    either = np.logaddexp(narrow, wide + log_ndtr(reduced - 1))
    return np.exp(narrow - either), either.sum(axis=1)


def _spread_out(place: Array, terms: int) -> list[int]:
    """As many points, evenly ranked, as keep their combinations few."""
    count = place.size
    while math.comb(count, terms) > _MAX_STARTS:
        count -= 1
    return [int(i) for i in np.argsort(place)[np.linspace(0, place.size - 1, count).astype(int)]]


def _distinct(place: Array) -> int:
    """How many different elutions there are; repeat injections count once."""
    return 1 + int(np.sum(np.diff(np.sort(place)) > 0.04))


def _to_elution(terms: int, middle: float, half_span: float) -> Array:
    """The matrix that turns coefficients in the reduced elution into those in the elution."""
    reduced = Polynomial([-middle / half_span, 1 / half_span])
    return np.array([np.pad((reduced**k).coef, (0, terms - 1 - k)) for k in range(terms)]).T
