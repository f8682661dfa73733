"""From the broadening measured at a few places to sigma(V) and tau(V) over the column."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import Polynomial
from numpy.polynomial.polynomial import polyvander
from scipy.linalg import block_diag

from sec_fast.estimation.local_broadening import LocalBroadening
from sec_fast.model.broadening import Broadening
from sec_fast.model.checks import Array
from sec_fast.model.polynomial import from_reduced

_NEGLIGIBLE = 0.01  # share of the total width that is not worth another term
_UNSEEN = 0.002  # and by which a peak's model is off in the same way for every standard


def fit_global(points: Sequence[LocalBroadening], *, unit: str) -> Broadening:
    """Weighted polynomials of the lowest degrees the points support, held outside their range."""
    elution, sigma, tau, sigma_error, tau_error, correlation = np.array(
        [(p.elution, p.sigma, p.tau, p.sigma_error, p.tau_error, p.correlation) for p in points]
    ).T
    low, high = float(elution.min()), float(elution.max())
    middle, half_span = (low + high) / 2, max((high - low) / 2, 1e-9)
    place = (elution - middle) / half_span
    width = np.hypot(sigma, tau)
    negligible = _NEGLIGIBLE * width
    fronting = bool(np.any(tau + 2 * np.hypot(tau_error, negligible) < 0))
    fits = [
        _fit_curve(place, sigma, sigma_error, negligible, 0.5 * sigma.min()),
        _fit_curve(place, tau, tau_error, negligible, None if fronting else 0.0),
    ]
    # Both curves are linear in the points, which carries the points' covariance over exactly.
    coefficients, maps = [], []
    for fit in fits:
        change = from_reduced(fit.coefficients.size, middle, half_span)
        coefficients.append(change @ fit.coefficients)
        maps.append(change @ fit.influence)
    cross = np.diag(correlation * fits[0].error * fits[1].error)
    measured = np.block(
        [[np.diag(fits[0].error ** 2), cross], [cross, np.diag(fits[1].error ** 2)]]
    )
    both = block_diag(*maps)
    covariance = both @ measured @ both.T
    for constant in (0, coefficients[0].size):
        covariance[constant, constant] += (_UNSEEN * width.mean()) ** 2
    return Broadening(
        coefficients[0],
        coefficients[1],
        limits=(low, high) if high > low else None,
        unit=unit,
        covariance=(covariance + covariance.T) / 2,
    )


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
    influence = from_reduced(terms, middle, half_span) @ influence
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
    place: Array, value: Array, error: Array, negligible: Array, floor: float | None
) -> _Curve:
    """The polynomial with the best BIC, given scatter that the stated errors do not explain."""
    count = place.size
    scale = negligible / negligible.mean()
    least = np.hypot(error, negligible)
    # From no scatter up to the whole spread of the values.
    scatters = np.append(0, np.geomspace(0.02 * negligible.mean(), 100 * negligible.mean(), 60))

    def solve(design: Array, errors: Array) -> tuple[Array, float]:
        weight = 1 / errors
        influence = np.linalg.pinv(design * weight[:, None]) * weight
        return influence, float(np.sum(((value - design @ (influence @ value)) * weight) ** 2))

    def score(design: Array) -> float:
        totals = (np.hypot(least, scatter * scale) for scatter in scatters[::3])
        deviance = min(solve(design, e)[1] + 2 * np.log(e).sum() for e in totals)
        # Few points buy a term too cheaply at ln(n), so the price has a lower limit.
        return float(deviance + design.shape[1] * max(math.log(count), 4.0))

    most = min(4 if count >= 8 else 3, max(_distinct(place) - 1, 1))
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


def _distinct(place: Array) -> int:
    """How many different elutions there are; repeat injections count once."""
    return 1 + int(np.sum(np.diff(np.sort(place)) > 0.04))
