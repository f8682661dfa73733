"""Standard errors of a least-squares fit whose residuals are correlated."""

import numpy as np
from scipy.fft import dct

from sec_fast.model.checks import Array

_WHITE_ODDS = 0.55
_LONGEST = 0.15  # of the window; slower noise is a drift, whose size one window cannot tell
_FILTER_ORDERS = (1, 1.4, 2, 4, 16)  # from a plain time constant to a nearly Gaussian filter
_WHITE_FLOORS = (1e-6, 1e-4, 1e-3, 0.01, 0.04, 0.15)  # over the power at zero frequency


def sandwich(jacobian: Array, residual: Array) -> Array:
    """Covariance of the parameters, J⁺ C J⁺ᵀ, averaged over the noise spectra C that may hold.

    A fit absorbs the slow part of the noise, which is the part that moves the parameters, so the
    spectra are weighted by their restricted likelihood. One window seldom singles one out, and
    taking only the best would make the errors too small. A cosine transform makes each diagonal.
    """
    norms = np.linalg.norm(jacobian, axis=0)
    norms = np.maximum(norms, 1e-30 * norms.max())  # a parameter with no effect gets a vast error
    basis, singular, right = np.linalg.svd(jacobian / norms, full_matrices=False)
    inverse = right.T / np.maximum(singular, 1e-8 * singular[0]) / norms[:, None]
    count, size = basis.shape
    residual = residual - basis @ (basis.T @ residual)
    if (scale := float(np.abs(residual).max())) == 0:
        return np.zeros((norms.size, norms.size))
    both = dct(np.column_stack([basis, residual / scale]), axis=0, norm="ortho")
    spectra, prior = _spectra(count)
    rows, columns = np.tril_indices(size + 1)
    normal = np.zeros((len(spectra), size + 1, size + 1))
    normal[:, rows, columns] = (1 / spectra) @ (both[:, rows] * both[:, columns])
    # The last pivot is the weighted sum of squares, and the others make the determinant.
    pivots = np.diagonal(np.linalg.cholesky(normal + 1e-12 * np.eye(size + 1)), 0, 1, 2) ** 2
    freedom = count - size
    deviance = np.log(spectra).sum(axis=1) + np.log(pivots) @ np.append(np.ones(size), freedom)
    weights = prior * np.exp((deviance.min() - deviance) / 2)
    power = (weights / weights.sum() * pivots[:, -1] / max(freedom - 2, 1)) @ spectra
    spread = scale * inverse @ (both[:, :size].T * np.sqrt(power))
    return np.asarray(spread @ spread.T)


def _spectra(count: int) -> tuple[Array, Array]:
    """White noise, and low-pass filtered noise with a white part; and the prior odds of each."""
    frequency = 2 * np.sin(np.pi / 2 * np.arange(count) / count)
    shapes = []
    for order in _FILTER_ORDERS:
        # A steep filter is the detector's, and so is short beside any peak.
        lengths = np.geomspace(0.5, max(_LONGEST * count / order**1.5, 2.5), 12)[:, None]
        shapes.append((1 + (lengths * frequency) ** 2 / order) ** -order)
    filtered = np.vstack(shapes)
    coloured = np.vstack([filtered + floor for floor in _WHITE_FLOORS])
    prior = np.append(_WHITE_ODDS, np.full(len(coloured), (1 - _WHITE_ODDS) / len(coloured)))
    return np.vstack([np.ones(count), coloured]), prior
