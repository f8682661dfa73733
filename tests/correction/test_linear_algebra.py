"""The compiled steps of propagation against dense NumPy and finite differences."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import sec_fast as sf
from sec_fast._core import _solver
from sec_fast.correction.solvers.smooth import invert_smooth
from sec_fast.survey.steps import survey
from tests import dense
from validation.intervals import AXIS, bell, smeared

SEEDS = st.integers(0, 2**32 - 1)


def ln_averages(signal, log_m):
    masses = 10**log_m
    sums = [signal @ masses**power for power in (-1, 0, 1, 2)]
    mn, mw, mz = np.diff(np.log(sums))
    mp = np.log(10) * np.interp(_solver.apex(-log_m, signal), -log_m, log_m)
    return np.array([mn, mw, mz, mp, mw - mn])


@given(st.integers(1, 300), SEEDS)
def test_averages_are_plain_sums(size, seed):
    signal, log_m = np.random.default_rng(seed).uniform(0.1, 1, size), np.linspace(7, 2, size)
    total, *averages, clipped, _ = _solver.averages(signal, log_m)
    assert_allclose(np.log(averages), ln_averages(signal, log_m)[:3], rtol=1e-12)
    assert total == pytest.approx(signal.sum()) and not clipped
    if size > 1:
        at = 1 + seed % (size - 1)
        log_m[at] = log_m[at - 1]
        assert _solver.averages(signal, log_m) is None


@pytest.mark.parametrize("points", [60, 200, 900])
def test_gradients_are_the_finite_differences(points):
    x = np.linspace(-4, 5, points)
    signal, log_m = dense.emg(x, 0.8, 0.4), 5 - 0.3 * x
    by_height, by_mass = _solver.gradients(signal, log_m)
    for change in 1e-6 * np.array([np.sin(x), np.cos(2 * x), x**2]):
        moved = ln_averages(signal * (1 + change), log_m) - ln_averages(signal, log_m)
        assert_allclose(by_height @ (signal * change), moved, rtol=0.02)
        moved = ln_averages(signal, log_m + change / np.log(10)) - ln_averages(signal, log_m)
        assert_allclose(by_mass @ change, moved, rtol=0.02, atol=1e-7)


@pytest.mark.parametrize(
    ("sigma", "tau", "width"), [(0.15, 0.2, 0.1), (0.1, 0.4, 0.5), (0.2, 0, 0.3)]
)
def test_sensitivity_and_band_are_those_of_the_dense_system(sigma, tau, width):
    generator = np.random.default_rng(0)
    signal = smeared(bell(16, width), sigma, tau) + generator.normal(0, 0.002, AXIS.size)
    trace = survey(sf.Chromatogram(AXIS, signal), limits=(13, 20), baseline=None)
    inverse = invert_smooth(trace, sf.Broadening(sigma, tau))
    matrix = (inverse.matrix.toarray() * inverse.rows[:, None])[:, inverse.free]
    lower = sum(np.diag(inverse.penalty[: matrix.shape[1] - k, k], -k) for k in range(3))
    system = matrix.T @ matrix + inverse.weight * (lower + np.tril(lower, -1).T)
    solution = inverse.solution[inverse.free]
    on = solution > 0
    active = system[np.ix_(on, on)]
    assert_allclose(solution[on], np.linalg.solve(active, inverse.data @ matrix[:, on]), atol=1e-7)

    rows = generator.standard_normal((7, inverse.grid.size))
    expected = np.linalg.solve(active, rows[:, inverse.free][:, on].T).T @ matrix[:, on].T
    assert_allclose(inverse.sensitivity(rows), expected, atol=1e-7 * np.abs(expected).max())
    moved, variance = inverse.response(rows)
    expected = np.linalg.solve(system, (rows @ matrix).T).T
    assert_allclose(moved[:, inverse.free], expected, atol=1e-7 * np.abs(expected).max())
    diagonal = np.diag(np.linalg.inv(system))
    assert_allclose(variance[inverse.free], inverse.assumed**2 * diagonal, rtol=1e-6)


@given(st.integers(1, 40), st.integers(1, 50), st.floats(0, 0.999), SEEDS)
def test_stencils_and_spreads(size, length, place, seed):
    generator, before = np.random.default_rng(seed), int(place * length)
    signal, stencils = generator.standard_normal(size), generator.standard_normal((3, length))
    rows = np.array([np.convolve(signal, row)[before : before + size] for row in stencils])
    assert_allclose(_solver.stencilled(stencils, before, signal), rows, atol=1e-12)
    assert_allclose(_solver.spreads(rows), np.linalg.norm(rows, axis=1))
    assert_allclose(_solver.spreads(rows, rows[:2]), np.linalg.norm(rows @ rows[:2].T, axis=1))


def test_every_variant(run_tests_in_variant):
    run_tests_in_variant(__file__, "tests/core/test_points.py", "-k", "not every_variant")
