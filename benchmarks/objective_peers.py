"""J a cell beside NumPy, and on two threads."""

import numpy as np
from scipy.linalg import toeplitz

import sec_fast as sf
from benchmarks.timing import best_times
from validation.dense_objective import by_svd, dense_grid, paper_sized
from validation.examples_2006 import CALIBRATION

# From half to twice the paper's sigma and tau.
LOW, HIGH = 0.07, 0.28
# Lanczos steps a half that these kernels take on average, for the count of operations.
STEPS = 11


def by_eigh(matrix, signal, rank):
    values, vectors = np.linalg.eigh(toeplitz(matrix.T @ matrix[:, 0]))
    return vectors[:, -rank:] @ (vectors[:, -rank:].T @ (matrix.T @ signal) / values[-rank:])


def operations(length, columns):
    """Floating-point operations a cell: the transforms, and Lanczos' dot products and updates."""
    transforms = (2 * STEPS + 4) * 5 * (length / 2) * np.log2(length / 2)
    return transforms + 4 * columns * (STEPS * (STEPS + 1) / 2 + 4 * STEPS)


def one_size(rate, side, length, rounds):
    first, second, band = paper_sized(rate)
    values = np.linspace(LOW, HIGH, side)

    def dense(solve):
        return dense_grid(first, second, [0.14], [0.14], band=band, solve=solve)

    best = best_times(
        {
            "grid": lambda: sf.objective_grid(
                first, second, CALIBRATION, values, values, band=band
            ),
            "svd": lambda: dense(by_svd),
            "eigh": lambda: dense(by_eigh),
        },
        rounds,
    )
    cell = best["grid"] / side**2
    return {
        "seconds": cell,
        "svd": best["svd"] / cell,
        "eigh": best["eigh"] / cell,
        "gflops": operations(length, 150 * rate) / cell / 1e9,
    }


def two_threads(rounds=7):
    first, second, band = paper_sized()
    arguments = first, second, CALIBRATION, *[np.linspace(LOW, HIGH, 160)] * 2
    calls = {n: lambda n=n: sf.objective_grid(*arguments, band=band, workers=n) for n in (1, 2)}
    best = best_times(calls, rounds)
    return best[1] / best[2]


def sizes():
    """For each size: seconds a cell, times faster than "svd" and "eigh", and GFLOP/s."""
    return {"244 × 150": one_size(1, 48, 256, 20), "1464 × 900": one_size(6, 24, 1536, 4)}
