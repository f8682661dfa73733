"""A run as any vendor would see it, and the sums by which each reports it."""

from typing import NamedTuple

import numpy as np

CUBIC = np.polynomial.Polynomial([16.4, -1.41, 0.059, -0.00122])


class Written(NamedTuple):
    """A file, and the Mn and Mw that its vendor's sum gives."""

    content: bytes
    mn: float
    mw: float


def peak(x, centre=14.5, width=0.7):
    return np.exp(-0.5 * ((x - centre) / width) ** 2)


def background(x, seed=0):
    """An offset, a drift, a solvent dip, and noise that leaves slices below the baseline."""
    noise = np.random.default_rng(seed).normal(0, 0.004, x.size)
    return 2 + 0.004 * x - 0.8 * peak(x, 21.5, 0.15) + noise


def averages(heights, masses):
    return heights.sum() / (heights / masses).sum(), heights @ masses / heights.sum()


def between(x, low, high):
    return (x > low - 1e-6) & (x < high + 1e-6)
