"""The C kernels against mpmath, SciPy and dense NumPy, in every processor variant."""

import pickle

import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.optimize import nnls

import sec_fast as sf
from sec_fast._core._kernels import BandedSystem
from sec_fast.model.assembly import assemble
from tests import dense

SEEDS = st.integers(0, 2**32 - 1)
BANDS = st.tuples(st.integers(0, 40), st.integers(0, 40))


def exact_emg(x, sigma, tau):
    with mpmath.workdps(80):
        x, sigma, tau = map(mpmath.mpf, (x, sigma, tau))
        u = x + tau
        tail = mpmath.erfc((sigma / tau - u / sigma) / mpmath.sqrt(2))
        return float(mpmath.exp(sigma**2 / (2 * tau**2) - u / tau) * tail / (2 * tau))


def varying(points, origin="mean", sign=1):
    elution = 10 + 0.05 * np.arange(points)
    return elution, sf.Broadening([0.05, 0.01], [sign * 0.3, -sign * 0.005], origin)


@pytest.mark.parametrize("ratio", [1e-9, 1e-7, 1e-4, 0.01, 0.02, 0.1, 0.5, 1, 3, 12, 50])
def test_emg_matches_mpmath_into_both_tails(ratio):
    sigma, tau = 0.3, 0.3 * ratio
    around_front = np.linspace(-30, 30, 61) * sigma - tau
    x = np.concatenate([around_front, np.linspace(0, 500, 30) * tau])
    expected = [exact_emg(point, sigma, tau) for point in x]
    assert_allclose(sf.emg(x, sigma, tau), expected, rtol=1e-12, atol=1e-300)
    assert_allclose(sf.emg(-x, sigma, -tau), expected, rtol=1e-12, atol=1e-300)


def test_emg_without_tailing_is_gaussian():
    x = np.linspace(-9, 9, 37)
    gaussian = np.exp(-2 * x**2) / np.sqrt(np.pi / 2)
    assert_allclose(sf.emg(x, 0.5, 0), gaussian, rtol=1e-13)


def test_emg_keeps_any_shape_and_is_zero_far_away():
    assert sf.emg([], 1, 1).shape == (0,)
    assert np.ndim(sf.emg(0.2, 1, 1)) == 0
    grid = np.arange(12.0).reshape(3, 4).T
    assert_allclose(sf.emg(grid, 1, 2), dense.emg(grid, 1, 2), rtol=1e-12)
    assert not sf.emg([-1e300, -1e9, 1e9, 1e300], 1, 1).any()


@given(st.floats(0.01, 10), st.floats(-5, 5))
def test_emg_has_unit_area_zero_mean_and_its_cumulants(sigma, ratio):
    tau = ratio * sigma
    x = np.linspace(-1, 1, 4001) * (10 * sigma + 40 * abs(tau))
    density = sf.emg(x, sigma, tau)
    assert density.sum() * (x[1] - x[0]) == pytest.approx(1, abs=1e-9)
    reduced = dense.moments(x / sigma, density)
    assert reduced == pytest.approx((0, 1 + ratio**2, 2 * ratio**3), abs=1e-7)


@pytest.mark.parametrize("origin", ["mean", "mode"])
@pytest.mark.parametrize("cutoff", [0, 0.01])
@pytest.mark.parametrize("sign", [1, -1])
def test_assembly_matches_dense(origin, cutoff, sign):
    x, broadening = varying(21, origin, sign)
    expected = dense.matrix(broadening.sigma(x), broadening.tau(x), 0.05, (23, 38), cutoff, origin)
    found = broadening.matrix(x, (23, 38), cutoff).toarray()
    assert_allclose(found, expected, atol=1e-14 if origin == "mean" else 1e-7)


@given(st.integers(2, 70), BANDS, st.sampled_from([1, 2, 3, 5, 17, 27]), st.booleans(), SEEDS)
def test_products_match_dense(points, band, count, uniform, seed):
    x, broadening = varying(points)
    broadening = sf.Broadening(0.15, 0.2) if uniform else broadening
    expected = dense.matrix(broadening.sigma(x), broadening.tau(x), 0.05, band)
    generator = np.random.default_rng(seed)
    for square in (False, True):
        matrix = assemble(broadening, x, band, same_axis=square)
        g = expected[band[0] : band[0] + points] if square else expected
        right, left = (generator.standard_normal((count, size)) for size in g.shape[::-1])
        assert_allclose(matrix.apply(right), right @ g.T, atol=1e-13)
        assert_allclose(matrix.apply_transposed(left), left @ g, atol=1e-13)
        assert_allclose(matrix.apply_columns(right.T.copy(), False), g @ right.T, atol=1e-13)
        assert_allclose(matrix.apply_columns(left.T.copy(), True), g.T @ left.T, atol=1e-13)


def test_memory_that_another_matrix_left_is_wholly_rewritten():
    x, broadening = varying(200)
    kept = broadening.matrix(x, (30, 60))
    expected = kept.toarray()
    for points, band in (200, (40, 90)), (130, (70, 80)), (200, (30, 60)):
        others = [varying(points, sign=-1)[1].matrix(varying(points)[0], band) for _ in range(8)]
        del others
        assert_allclose(broadening.matrix(x, (30, 60)) @ x, expected @ x, rtol=1e-13)
    assert np.array_equal(kept.toarray(), expected)


def test_stacks_through_a_band_deeper_than_one_panel():
    x, broadening = varying(530)
    matrix = broadening.matrix(x, (150, 310))
    g, generator = matrix.toarray(), np.random.default_rng(0)
    right, left = generator.random((530, 35)), generator.random((990, 35))
    assert_allclose(matrix @ right, g @ right, atol=1e-13)
    assert_allclose(matrix.T @ left, g.T @ left, atol=1e-13)
    assert_allclose(pickle.loads(pickle.dumps(matrix)) @ right[:, 0], g @ right[:, 0], atol=1e-13)


@given(st.floats(0.01, 1.5), st.floats(-2, 2))
def test_a_kernel_narrower_than_the_step_keeps_its_mean(sigma, tau):
    matrix = sf.Broadening(sigma, tau).matrix([0, 1])
    column = matrix.toarray()[:, 0]
    assert column.min() >= 0
    assert column.sum() == pytest.approx(1)
    assert column @ (np.arange(column.size) - matrix.band[0]) == pytest.approx(0, abs=1e-4)


def bands(symmetric, width):
    diagonals = range(min(width, len(symmetric)))
    return np.column_stack([np.pad(np.diag(symmetric, k), (0, k)) for k in diagonals])


@given(st.integers(3, 90), BANDS, st.floats(-6, 2), SEEDS)
def test_the_banded_solver_matches_scipy_nnls(points, band, log_weight, seed):
    x, broadening = varying(points)
    matrix, generator = assemble(broadening, x, band), np.random.default_rng(seed)
    g, weight = matrix.toarray(), 10**log_weight
    y = g @ (generator.random(points) ** 12) + 0.02 * generator.standard_normal(len(g))
    stiffness = 0.5 + generator.random(points + 2)
    rough = np.sqrt(weight * stiffness)[:, None] * dense.second_differences(points)
    stacked = np.vstack([g, rough])
    expected = nnls(stacked, np.pad(y, (0, points + 2)), maxiter=100 * points)[0]
    system = BandedSystem(bands(g.T @ g, sum(band) + 1), bands(rough.T @ rough / weight, 3))
    found = system.nonnegative(weight, g.T @ y, generator.standard_normal(points))
    assert_allclose(found, expected, atol=1e-6)


@given(st.integers(1, 80), st.integers(0, 79), st.sampled_from([np.nan, np.inf, -np.inf]))
def test_a_value_that_is_not_finite_is_found_anywhere(size, place, value):
    x = np.full(size, 1e308)
    x[place % size] = value
    with pytest.raises(sf.InputError, match=f"at index {place % size}$"):
        sf.emg(x, 1, 1)


@given(st.integers(0, 59), st.sampled_from("CF"))
def test_a_nan_in_a_stack_is_refused_in_either_layout(row, order):
    x, broadening = varying(60)
    stack = np.ones((60, 9), order=order)
    stack[row, row % 9] = np.nan
    with pytest.raises(sf.InputError):
        broadening.matrix(x, (3, 8)) @ stack


def test_every_variant(run_tests_in_variant):
    run_tests_in_variant(__file__, "-k", "not every_variant")
