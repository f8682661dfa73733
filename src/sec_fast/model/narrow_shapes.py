"""Shapes of narrow molar mass distributions, as log(dw/dln M) up to a constant."""

import math

import numpy as np
from scipy.special import digamma, gammaln

from sec_fast.model.checks import Array


def poisson_parameter(peak_length: float) -> float:
    """The lambda whose dw/dln M peaks at this chain length: about 2.5 less (2005, Eq. 26c)."""
    return math.exp(float(digamma(peak_length)) - 2 / peak_length)


def log_poisson(log_length: Array, parameter: float) -> Array:
    """Log of dw/dln i for a Poisson number distribution (2005, Eqs. 6 and 14b), i continuous."""
    length = np.exp(np.clip(log_length, -200, 200))
    density = 2 * log_length + (length - 1) * math.log(parameter) - gammaln(length) - parameter
    return np.asarray(density - math.log1p(parameter))


def log_skewed(reduced: Array, skew: float) -> Array:
    """Log of the generalised gamma shape in (ln M - ln Mp) / spread, zero at the peak.

    A skew of 0 is log-normal, one equal to the spread is Schulz-Zimm, and twice that is
    close to Poisson.
    """
    if abs(skew) < 1e-5:
        return -(reduced**2) / 2 * (1 + skew * reduced / 3)
    scaled = np.minimum(skew * reduced, 200)
    return np.asarray((scaled - np.expm1(scaled)) / skew**2)
