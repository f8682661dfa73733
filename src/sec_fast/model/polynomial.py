"""Ascending polynomials, without the overhead of numpy.polynomial in inner loops."""

import math

import numpy as np

from sec_fast._core import _points
from sec_fast.model.checks import Array, Limits


def evaluate(
    coefficients: Array, x: Array, limits: Limits | None = None, *, tangents: bool = False
) -> Array:
    """Outside the limits it keeps its end values, or follows its end `tangents`."""
    return _points.polynomial(coefficients, x, limits, tangents)


def derivative(coefficients: Array) -> Array:
    if coefficients.size == 1:
        return np.zeros(1)
    return coefficients[1:] * np.arange(1.0, coefficients.size)


def real_roots(coefficients: Array) -> Array:
    roots = np.roots(coefficients[::-1])
    return np.sort(roots.real[np.abs(roots.imag) <= 1e-9 * np.abs(roots)])


def extreme_points(coefficients: Array, limits: Limits) -> Array:
    """The only places between the limits where the polynomial can be lowest or highest."""
    return np.append(real_roots(derivative(coefficients)).clip(*limits), limits)


def stretched(coefficients: Array, factor: float) -> Array:
    """The coefficients of p(x / factor)."""
    return coefficients / factor ** np.arange(coefficients.size, dtype=np.float64)


def from_reduced(terms: int, middle: float, half: float) -> Array:
    """The matrix that turns coefficients in (x - middle) / half into those in x."""
    return np.array(
        [
            [math.comb(k, j) * (-middle) ** max(k - j, 0) / half**k for k in range(terms)]
            for j in range(terms)
        ]
    )
