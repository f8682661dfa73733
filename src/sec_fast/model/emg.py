"""The exponentially modified Gaussian."""

import numpy as np
from numpy.typing import ArrayLike

from sec_fast._core import _kernels
from sec_fast.model.checks import Array, finite_array, number, positive


def emg(x: ArrayLike, sigma: float, tau: float) -> Array:
    """The density at `x` of a Gaussian of width `sigma` convolved with a decay of length `tau`.

    It has zero mean and unit area. `tau=0` is a Gaussian and `tau<0` a fronting peak. The result
    has the shape of `x`.
    """
    points = finite_array(x, "x")
    density = np.empty(points.shape)
    _kernels.emg(points.ravel(), positive(sigma, "sigma"), number(tau, "tau"), density.reshape(-1))
    return density[()]


def emg_slopes(x: Array, sigma: float, tau: float) -> Array:
    """The density at `x`, then its derivatives in x, sigma and tau, along a new first axis."""
    return _kernels.emg_gradient(x, sigma, tau).reshape(4, *np.shape(x))


def kernel_density(
    x: Array,
    sigma: float,
    tau: float,
    slow: tuple[float, float] | None = None,
    remainder: tuple[Array, Array] | None = None,
) -> Array:
    """The EMG with a `Broadening`'s slow tail and remainder. `x` counts from the EMG's mean."""
    if remainder is not None:
        offsets, weights = remainder
        copies = kernel_density(np.subtract.outer(x, np.append(offsets, 0)), sigma, tau, slow)
        return np.asarray(copies @ np.append(weights, 1 - weights.sum()))
    if slow is None:
        return emg(x, sigma, tau)
    share, decay = slow
    return (1 - share) * emg(x, sigma, tau) + share * emg(x + (tau - decay), sigma, decay)


def emg_mode(sigma: ArrayLike, tau: ArrayLike) -> Array:
    """Where the zero-mean density is highest."""
    sigmas, taus = np.broadcast_arrays(np.asarray(sigma, float), np.asarray(tau, float))
    return _kernels.emg_modes(sigmas.flatten(), taus.flatten()).reshape(sigmas.shape)[()]
