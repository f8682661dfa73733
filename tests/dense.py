"""Dense NumPy versions of the kernels, to test against."""

import numpy as np
from scipy.optimize import minimize_scalar
from scipy.stats import exponnorm


def emg(x, sigma, tau):
    """Good for tau / sigma above about 0.01."""
    return exponnorm.pdf(np.sign(tau) * x, abs(tau) / sigma, loc=-abs(tau), scale=sigma)


def mode(sigma, tau):
    bounds = -abs(tau), abs(tau)
    found = minimize_scalar(lambda x: -emg(x, sigma, tau), bounds=bounds, options={"xatol": 1e-12})
    return found.x


def matrix(sigmas, taus, step, band, cutoff=0.0, origin="mean"):
    offsets = step * np.arange(-band[0], band[1] + 1)
    result = np.zeros((len(sigmas) + sum(band), len(sigmas)))
    for j, (sigma, tau) in enumerate(zip(sigmas, taus, strict=True)):
        column = emg(offsets + (mode(sigma, tau) if origin == "mode" else 0), sigma, tau)
        column[column < cutoff * column.max()] = 0
        result[j : j + offsets.size, j] = column / column.sum()
    return result


def second_differences(size):
    """Of a vector continued by zeros."""
    return np.diff(np.eye(size + 4), 2, axis=0)[:, 2:-2]


def moments(x, signal):
    mean = np.average(x, weights=signal)
    return mean, *(np.average((x - mean) ** k, weights=signal) for k in (2, 3))
