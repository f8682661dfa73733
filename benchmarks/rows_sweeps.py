"""Sweeps of J beside NumPy and beside a loop, and how the work with two detectors scales."""

import time
from dataclasses import replace
from functools import partial

import numpy as np
from scipy.linalg import eigh, toeplitz
from scipy.sparse.linalg import eigsh

import sec_fast as sf
from benchmarks import bench_dual, bench_objective
from benchmarks.bench_objective import HIGH, LOW, noisy_pairs
from benchmarks.measures import Scaling, compare, tenfold
from benchmarks.timing import best_times
from validation.dense_objective import by_svd, dense_grid, paper_sized
from validation.examples_2006 import CALIBRATION

_TRIED = "once a cell. The SVD of G, `eigh` and `eigsh` are all tried."
PEERS = {
    "eigh": f"LAPACK's ten leading eigenvectors of GᵀG, {_TRIED}",
    "eigsh": f"ARPACK's ten leading eigenvectors of GᵀG, {_TRIED}",
    "A loop": "`objective_grid` itself, called once for each pair.",
}
RANK, PAIRS = 10, 256
# Lanczos steps a half that these kernels take on average, for the count of operations.
STEPS = 11


def _through(leading, matrix, signal, rank):
    values, vectors = leading(toeplitz(matrix.T @ matrix[:, 0]), rank)
    return vectors @ (vectors.T @ (matrix.T @ signal) / values)


def _by_eigh(normal, rank):
    return eigh(normal, subset_by_index=(len(normal) - rank, len(normal) - 1), check_finite=False)


def _by_eigsh(normal, rank):
    return eigsh(normal, rank, tol=1e-8)


SOLVERS = {
    "eigh": partial(_through, _by_eigh),
    "eigsh": partial(_through, _by_eigsh),
    "SVD": by_svd,
}


def operations(length, columns):
    """Floating-point operations a cell: the transforms, and Lanczos' dot products and updates."""
    transforms = (2 * STEPS + 4) * 5 * (length / 2) * np.log2(length / 2)
    return float(transforms + 4 * columns * (STEPS * (STEPS + 1) / 4 + 4 * STEPS))


def one_size(rate, side, length, rounds):
    first, second, band = paper_sized(rate)
    values = np.linspace(LOW, HIGH, side)
    ours = partial(sf.objective_grid, first, second, CALIBRATION, values, values, band=band)
    peers = {
        name: partial(
            dense_grid, first, second, values[:1] * 2, values[:1] * 2, band=band, solve=solve
        )
        for name, solve in SOLVERS.items()
    }
    work = f"J, a cell of {244 * rate} × {150 * rate}"
    found = compare(work, ours, peers, rounds, flops=operations(length, 150 * rate))
    return replace(found, seconds=found.seconds / side**2)


def single():
    return [one_size(1, 48, 256, 20), one_size(6, 24, 1536, 3)]


def stacked(side=32):
    firsts, seconds, band = noisy_pairs(PAIRS)
    values = np.linspace(LOW, HIGH, side)
    grid = partial(
        sf.objective_grid, calibration=CALIBRATION, sigmas=values, taus=values, band=band
    )

    def loop():
        return [grid(*pair) for pair in zip(firsts, seconds, strict=True)]

    np.testing.assert_allclose(grid(firsts, seconds), loop(), rtol=1e-8)
    transforms = 4 * RANK * 5 * 128 * 7
    flops = side**2 * (operations(256, 150) + transforms + PAIRS * 244 * (4 * RANK + 5))
    work = f"A sweep of {side} × {side} cells over {PAIRS} pairs at 244 × 150"
    ours = partial(grid, firsts, seconds)
    return compare(work, ours, {"A loop": loop}, rounds=2, must_reach=5, aim=15, flops=flops)


def _at_rate(kind, method, parameters, rate):
    case = kind()
    case.setup(*parameters, rate)
    return partial(getattr(case, method), *parameters, rate)


def scaling():
    work = {
        "correct, two signals": (bench_dual.CorrectPair, "time_correct", ["smooth"]),
        'estimate_dual, "fit"': (bench_dual.JointFit, "time_estimate", []),
        'estimate_dual, "svd"': (bench_objective.EstimateByObjective, "time_estimate", ["svd"]),
        'estimate_dual, "free"': (bench_objective.EstimateByObjective, "time_estimate", ["free"]),
    }
    rows = [
        tenfold(f"Ten times the points: {name}", _at_rate(*case, 1), _at_rate(*case, 10), rounds=2)
        for name, case in work.items()
    ]

    def sweep(count, side, **more):
        firsts, seconds, band = noisy_pairs(count)
        axes = [np.linspace(LOW, HIGH, side)] * 2
        return partial(sf.objective_grid, firsts, seconds, CALIBRATION, *axes, band=band, **more)

    rows.append(
        tenfold("Ten times the pairs: objective_grid, from 100", sweep(100, 24), sweep(1000, 24))
    )
    threads = {n: sweep(1, 160, workers=n) for n in (1, 2)}
    best = best_times(threads, 5, clock=time.perf_counter)
    return [*rows, Scaling("Two threads in place of one: a sweep", best[2] / best[1], at_most=None)]


ROWS = {"sweep": single, "stacked-sweep": stacked, "two-detector-scaling": scaling}
