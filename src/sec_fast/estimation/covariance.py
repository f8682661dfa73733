"""Standard errors of a least-squares fit whose residuals are correlated."""

import numpy as np
from scipy.linalg import matmul_toeplitz, solve_toeplitz

from sec_fast.model.checks import Array

_MAX_ORDER = 4
_BIAS_ROUNDS = 6
_MAX_REFLECTION = 0.97  # nearer 1 the process is a drift, whose size one window cannot tell


def sandwich(jacobian: Array, residual: Array) -> Array:
    """Covariance of the parameters, J⁺ C J⁺ᵀ, with C autoregressive and fitted to the residual.

    A fit absorbs the slow part of the noise, which is the part that moves the parameters, so
    the autocovariance is raised until its expected residual matches the observed one.
    """
    norms = np.linalg.norm(jacobian, axis=0)
    norms = np.maximum(norms, 1e-30 * norms.max())  # a parameter with no effect gets a vast error
    basis, singular, right = np.linalg.svd(jacobian / norms, full_matrices=False)
    inverse = right.T / np.maximum(singular, 1e-8 * singular[0]) / norms[:, None]
    count = residual.size
    observed = np.array([residual[k:] @ residual[: count - k] for k in range(_MAX_ORDER + 1)])
    if observed[0] == 0.0:
        return np.zeros((norms.size, norms.size))
    observed = observed[: _order(observed, count) + 1]
    leading = observed / max(count - norms.size, 1)
    for _ in range(_BIAS_ROUNDS):
        full = _continue(leading, count)
        expected = _expected_products(full, basis, observed.size)
        leading = full[: observed.size] + (observed - expected) / count
        leading[0] = max(leading[0], observed[0] / count)
    middle = basis.T @ matmul_toeplitz(_continue(leading, count), basis)
    covariance: Array = inverse @ middle @ inverse.T
    return (covariance + covariance.T) / 2


def _order(products: Array, count: int) -> int:
    """Order of the autoregression, by the Hannan-Quinn criterion."""
    scores = [count * np.log(products[0])]
    for order in range(1, min(_MAX_ORDER, count // 15) + 1):
        ahead = products[1 : order + 1]
        innovation = products[0] - solve_toeplitz(products[:order], ahead) @ ahead
        innovation = max(innovation, 1e-12 * products[0])
        scores.append(count * np.log(innovation) + 2 * order * np.log(np.log(count)))
    return int(np.argmin(scores))


def _continue(leading: Array, count: int) -> Array:
    """Autocovariance at every lag of the stable process nearest these first lags (Levinson)."""
    full = np.zeros(count)
    full[0] = innovation = leading[0]
    weights = np.zeros(0)
    for lag in range(1, leading.size):
        predicted = weights @ full[lag - 1 : 0 : -1]
        reflection = (leading[lag] - predicted) / innovation
        reflection = min(max(reflection, -_MAX_REFLECTION), _MAX_REFLECTION)
        full[lag] = predicted + reflection * innovation
        weights = np.append(weights - reflection * weights[::-1], reflection)
        innovation *= 1 - reflection**2
    if order := weights.size:
        backwards = weights[::-1]
        for lag in range(order + 1, count):
            full[lag] = backwards @ full[lag - order : lag]
    return full


def _expected_products(autocovariance: Array, basis: Array, lags: int) -> Array:
    """Sums along the first diagonals of (I - QQᵀ) C (I - QQᵀ), Q being the fit's basis."""
    count = autocovariance.size
    spread = matmul_toeplitz(autocovariance, basis)
    half = spread - basis @ (basis.T @ spread) / 2
    return np.array(
        [
            (count - k) * autocovariance[k]
            - np.vdot(basis[k:], half[: count - k])
            - np.vdot(half[k:], basis[: count - k])
            for k in range(lags)
        ]
    )
