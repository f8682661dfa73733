"""J by its definition, with a dense NumPy SVD for each cell, and signals to try it on."""

import numpy as np
from scipy.linalg import toeplitz

import sec_fast as sf
from validation.examples_2006 import CALIBRATION, LOG_NORMAL, NOISE, STEP, sampled_emg


def dense_matrix(kernel, columns):
    return toeplitz(np.pad(kernel, (0, columns - 1)), np.pad(kernel[:1], (0, columns - 1)))


def by_svd(matrix, signal, rank):
    u, values, vt = np.linalg.svd(matrix, full_matrices=False)
    return vt[:rank].T @ (u[:, :rank].T @ signal / values[:rank])


def dense_grid(first, second, sigmas, taus, *, band, rank=10, cutoff=0.01, power=1, solve=by_svd):
    axis, (before, after) = first.elution, band
    offsets = np.arange(-before, after + 1) * (axis[-1] - axis[0]) / (axis.size - 1)
    weight = CALIBRATION.molar_mass(axis[before : axis.size - after]) ** power
    target = second.signal / np.abs(second.signal).sum()
    grid = np.empty((len(sigmas), len(taus)))
    for i, j in np.ndindex(grid.shape):
        matrix = dense_matrix(sampled_emg(sigmas[i], taus[j], offsets, cutoff), weight.size)
        predicted = matrix @ (weight * solve(matrix, first.signal, rank))
        grid[i, j] = np.sum((target - predicted / np.abs(predicted).sum()) ** 2)
    return grid


def paper_sized(rate=1, noise=NOISE):
    """The log-normal example at `rate` times its sampling: G is 244 x 150 times that."""
    axis = 10.10 + STEP / rate * np.arange(244 * rate)
    random = np.random.default_rng(0)
    traces = []
    for trace in LOG_NORMAL.measure(0, 0, padding=30, whole_window=True):
        signal = np.interp(axis, trace.elution, trace.signal)
        signal += noise * signal.max() * random.standard_normal(axis.size)
        traces.append(sf.Chromatogram(axis, signal, trace.detector))
    return *traces, (41 * rate, 53 * rate)
