"""The broadening in the frequency domain, and its derivatives in the fit's parameters."""

import math
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from sec_fast.model.broadening import Broadening
from sec_fast.model.checks import Array

Spectra = NDArray[np.complex128]


def sigma_and_tau(variance: Array | float, skew: Array | float) -> tuple[Array, Array]:
    """From sigma² + tau² and tau³ / variance^1.5, in which the fit stays regular at tau = 0."""
    share = np.cbrt(np.clip(skew, -1, 1))
    width = np.sqrt(np.maximum(variance, 0))
    return width * np.sqrt(1 - share**2), width * share


def moments_of(sigma: float, tau: float) -> tuple[float, float]:
    """The inverse of `sigma_and_tau`."""
    variance = sigma**2 + tau**2
    return variance, tau**3 / variance**1.5 if variance else 0.0


def width_errors(variance: float, skew: float, covariance: Array) -> tuple[float, float]:
    """Of sigma and tau, which are far from linear here, round the ellipse of one standard error."""
    spread, axes = np.linalg.eigh(covariance)
    angles = np.linspace(0, 2 * np.pi, 24, endpoint=False)
    ellipse = axes * np.sqrt(np.maximum(spread, 0)) @ [np.cos(angles), np.sin(angles)]
    by_variance, by_skew = np.pad(ellipse, ((0, 0), (1, 0)))
    taus = np.cbrt(variance**1.5 * (skew + by_skew) + 1.5 * skew * variance**0.5 * by_variance)
    both = np.array([np.sqrt(np.maximum(variance + by_variance - taus**2, 0)), taus])
    errors = np.abs(both[:, 1:] - both[:, :1]).max(axis=1)
    return float(errors[0]), float(errors[1])


class Transfer:
    """An EMG of zero mean at the frequencies `omega`, with the slow tail and remainder of `like`.

    With `like`, two more rows give the change with sigma and with tau, by which the kernel follows
    a trend across the peak to first order.
    """

    def __init__(self, omega: Array, like: Broadening | None = None, elution: float = 0.0) -> None:
        self.omega, self.like = omega, like
        self._remainder: Spectra | float = 1.0
        if remainder := like and like.remainder_at(elution):
            offsets, weights = remainder
            self._remainder = 1 + (np.exp(-1j * np.outer(omega, offsets)) - 1) @ weights
        self._terms = lru_cache(maxsize=2)(self._find_terms)

    def __call__(self, variance: float, skew: float) -> Spectra:
        _, _, fast, slow, factors = self._terms(variance, skew)
        return np.asarray(factors * (fast + slow))

    def derivatives(self, variance: float, skew: float) -> Spectra:
        """Of each row, by the variance and then by the skew."""
        sigma, tau, fast, slow, factors = self._terms(variance, skew)
        omega, square = self.omega, self.omega**2
        lag = 1 + 1j * omega * tau
        # Tau is not smooth in the skew at zero, though the EMG is.
        tau_by_cube = 1 / (3 * max(tau**2, 1e-4 * variance, 1e-200))
        by_cube = 1j * omega * square / (3 * lag) * fast
        by_cube += (1j * omega + tau * square) * tau_by_cube * slow
        kernel, both = fast + slow, []
        for of_variance, of_cube in ((1.0, 1.5 * skew * variance**0.5), (0.0, variance**1.5)):
            rows = factors * (of_cube * by_cube - of_variance * square / 2 * kernel)
            if self.like is not None:
                of_tau = of_cube * tau_by_cube
                rows[1] -= square * kernel * (of_variance / 2 - tau * of_tau) / max(sigma, 1e-100)
                rows[2] -= square * kernel * of_tau / lag**2
            both.append(rows)
        return np.array(both)

    @property
    def reach(self) -> float:
        """How far beyond the EMG the kernel goes."""
        slow, remainder = (self.like.slow, self.like.remainder) if self.like else (None, None)
        tail = 6 * abs(slow[1]) if slow else 0.0
        return tail + (0.0 if remainder is None else float(np.abs(remainder[0]).max()))

    def _find_terms(
        self, variance: float, skew: float
    ) -> tuple[float, float, Spectra, Spectra, Spectra]:
        """Sigma, tau, the fast and the slow part of the kernel, and each row's factor on it."""
        tau = math.cbrt(min(max(skew, -1), 1)) * math.sqrt(max(variance, 0))
        sigma = math.sqrt(max(variance - tau**2, 0))
        turn, square = 1j * self.omega, self.omega**2
        common, lag = self._remainder * np.exp(turn * tau - sigma**2 / 2 * square), 1 + turn * tau
        share, decay = (self.like and self.like.slow) or (0.0, 0.0)
        factors = np.ones((1 if self.like is None else 3, turn.size), dtype=np.complex128)
        if self.like is not None:
            factors[1], factors[2] = -square * sigma, -square * tau / lag
        return sigma, tau, (1 - share) * common / lag, share * common / (1 + turn * decay), factors
