import multiprocessing
import os
import pickle
from concurrent.futures import ThreadPoolExecutor

import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import nnls
from scipy.stats import exponnorm

import sec_fast as sf

ELUTION = np.linspace(14, 20, 121)
CALIBRATION = sf.Calibration([14, -1.1, 0.05, -0.0012])
VARYING = sf.Broadening([0.05, 0.005], [0.4, -0.01])
FORWARD = sf.ForwardPlan(VARYING, ELUTION, CALIBRATION)
CORRECTION = sf.CorrectionPlan(VARYING, ELUTION, 0.01)
SIGNALS = np.random.default_rng(0).random((18, ELUTION.size))
METHODS = {
    "apply": FORWARD.apply,
    "transposed": FORWARD.apply_transposed,
    "d_sigma": FORWARD.d_sigma,
    "d_tau": FORWARD.d_tau,
    "correct": CORRECTION.apply,
}
each_method = pytest.mark.parametrize("method", METHODS.values(), ids=METHODS)


def dense():
    sigma, tau = VARYING.sigma(ELUTION), VARYING.tau(ELUTION)
    return 0.05 * exponnorm.pdf(ELUTION[:, None], tau / sigma, ELUTION - tau, sigma)


def test_products_match_a_dense_matrix():
    np.testing.assert_allclose(FORWARD.apply(SIGNALS), SIGNALS @ dense().T, atol=1e-9)
    np.testing.assert_allclose(FORWARD.apply_transposed(SIGNALS), SIGNALS @ dense(), atol=1e-9)


def test_the_correction_matches_dense_least_squares():
    y = FORWARD.apply(np.exp(-(((ELUTION - 16) / 0.2) ** 2))) + 0.02 * (SIGNALS[0] - 0.5)
    differences = np.diff(np.eye(ELUTION.size + 4), 2, axis=0)[:, 2:-2]
    expected, _ = nnls(np.vstack([dense(), 0.1 * differences]), np.pad(y, (0, y.size + 2)))
    np.testing.assert_allclose(CORRECTION.apply(y), expected, atol=1e-7)


@pytest.mark.parametrize("origin", ["mean", "mode"])
def test_plans_of_a_rich_kernel_have_its_derivatives_and_undo_it(origin):
    def column(sigma, tau, share, decay):
        tails = {"slow": (share, decay), "remainder": ([0.83], [0.04])}
        return sf.Broadening([sigma, 0.005], [tau, -0.01], origin, **tails)

    values, peak = np.array([0.05, 0.3, 0.1, 0.5]), np.exp(-(((ELUTION - 15.5) / 0.3) ** 2))
    plan = pickle.loads(pickle.dumps(sf.ForwardPlan(column(*values), ELUTION)))
    slopes = plan.d_sigma, plan.d_tau, plan.d_share, plan.d_decay
    for slope, change in zip(slopes, 1e-5 * np.eye(4), strict=True):
        up, down = (sf.ForwardPlan(column(*values + c), ELUTION) for c in (change, -change))
        np.testing.assert_allclose(
            slope(peak), (up.apply(peak) - down.apply(peak)) / 2e-5, atol=1e-6
        )
    corrected = sf.CorrectionPlan(plan.broadening, ELUTION, 1e-8).apply(plan.apply(peak))
    np.testing.assert_allclose(corrected, peak, atol=1e-3)


@pytest.mark.parametrize("ratio", ["1e-7", "0.029", "0.031", "1.5", "-0.6", "20"])
def test_derivatives_match_mpmath(ratio):
    def density(x, sigma, tau):
        u, r = (x + tau) / tau, sigma / abs(tau)
        return mpmath.exp(r * r / 2 - u) * mpmath.erfc((r - u / r) / mpmath.sqrt(2)) / abs(2 * tau)

    sigma, tau, x = 0.2, 0.2 * float(ratio), np.arange(-20, 21) * 0.05
    plan, pulse = sf.ForwardPlan(sf.Broadening(sigma, tau), x), (x == 0) / 0.05
    for method, orders in ((plan.d_sigma, (0, 1, 0)), (plan.d_tau, (0, 0, 1))):
        with mpmath.workdps(60):
            expected = [float(mpmath.diff(density, (v, sigma, tau), orders)) for v in x[::4]]
        # The band leaves out 1e-10 of the area, and the rest is scaled up to make up for it.
        assert abs(method(pulse)[::4] - expected).max() < 1e-8 * np.abs(expected).max()


@given(st.floats(0.03, 0.4), st.floats(-0.5, 0.5), st.sampled_from(["mean", "mode"]))
def test_derivatives_in_polynomial_coefficients_match_differences(sigma, tau, origin):
    def plan(sigma_slope, tau_slope):
        broadening = sf.Broadening([sigma, sigma_slope], [tau, tau_slope], origin, (15, 19))
        return sf.ForwardPlan(broadening, ELUTION)

    x, h = SIGNALS[0], 1e-7
    scaled = x * ELUTION.clip(15, 19)
    in_sigma = (plan(h, 0).apply(x) - plan(-h, 0).apply(x)) / (2 * h)
    in_tau = (plan(0, h).apply(x) - plan(0, -h).apply(x)) / (2 * h)
    np.testing.assert_allclose(plan(0, 0).d_sigma(scaled), in_sigma, atol=2e-3)
    np.testing.assert_allclose(plan(0, 0).d_tau(scaled), in_tau, atol=2e-3)


@given(st.lists(st.floats(1e3, 1e5), max_size=40))
def test_binning_keeps_the_amount_and_the_mean(masses):
    amounts = np.arange(1.0, len(masses) + 1)
    signal, outside = FORWARD.bin([*masses, 0, 1e9], [*amounts, 2, 3])
    assert outside == 5
    assert signal.sum() == pytest.approx(amounts.sum())
    assert signal @ CALIBRATION.log_molar_mass(ELUTION) == pytest.approx(amounts @ np.log10(masses))


@each_method
def test_a_stack_gives_what_its_rows_give(method):
    stack, out = SIGNALS.reshape(2, 9, -1), np.empty((2, 9, ELUTION.size))
    assert method(stack, out=out) is out
    rows = [method(row.tolist()) for row in SIGNALS]
    np.testing.assert_allclose(out.reshape(18, -1), rows, atol=1e-12)
    np.testing.assert_allclose(method(np.asfortranarray(SIGNALS)), rows, atol=1e-12)
    assert method(SIGNALS[:0]).shape == (0, ELUTION.size)


@each_method
@given(st.sampled_from([1, 18]), st.integers(0, 120), st.sampled_from([np.nan, -np.inf]))
def test_a_value_that_is_not_finite_is_refused(method, count, index, value):
    signals = SIGNALS[:count].copy()
    signals[-1, index] = value
    with pytest.raises(sf.InputError, match="NaN or infinity"):
        method(signals)


@each_method
def test_unfit_arrays_are_refused(method):
    x = SIGNALS[0].copy()
    for signals, out, message in [
        (x[1:], None, "121 points"),
        (x * 1j, None, "real numbers"),
        (x, x, "share memory"),
        (x, np.empty(120), "one row of 121"),
        (x, np.empty(121, np.float32), "float64"),
        (x, np.empty(242)[::2], "contiguous"),
        (x, FORWARD.elution, "writable"),
    ]:
        with pytest.raises(sf.InputError, match=message):
            method(signals, out)


TABULATED = sf.Broadening.from_kernel([-0.1, 0, 0.1, 0.2], [0, 2, 1, 0])
IN_MINUTES = sf.Calibration([9, -0.3], unit="min")


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: sf.ForwardPlan(ELUTION, VARYING), "must be a Broadening"),
        (lambda: sf.ForwardPlan(VARYING, ELUTION**2), "evenly spaced"),
        (lambda: sf.ForwardPlan(VARYING, []), "two or more"),
        (lambda: sf.ForwardPlan(VARYING, ELUTION, IN_MINUTES), "mixed units"),
        (lambda: sf.ForwardPlan(VARYING, ELUTION, sf.Calibration([9, -1, 0.03])), "rises"),
        (lambda: sf.ForwardPlan(VARYING, ELUTION).bin([1e4], [1]), "with a calibration"),
        (lambda: sf.ForwardPlan(TABULATED, ELUTION).d_tau(SIGNALS), "no derivative"),
        (lambda: FORWARD.bin([1e4, 2e4], [1]), "one shape"),
        (lambda: FORWARD.bin([-1e4], [1]), "negative"),
        (lambda: FORWARD.bin([1e4], [np.nan]), "amount is NaN"),
        (lambda: sf.CorrectionPlan(VARYING, ELUTION, 0), "weight must be positive"),
    ],
)
def test_bad_arguments_name_their_cause(call, message):
    with pytest.raises(sf.InputError, match=message):
        call()


@each_method
def test_plans_survive_pickling(method):
    assert np.array_equal(pickle.loads(pickle.dumps(method))(SIGNALS), method(SIGNALS))


@each_method
def test_eight_threads_give_the_serial_result(method):
    fresh = pickle.loads(pickle.dumps(method))
    with ThreadPoolExecutor(8) as pool:
        results = list(pool.map(fresh, [SIGNALS] * 32))
    assert np.array_equal(results, [method(SIGNALS)] * 32)


def apply_inherited_plans():
    return [method(SIGNALS) for method in METHODS.values()]


@pytest.mark.skipif(os.name == "nt", reason="Windows has no fork")
def test_a_forked_child_can_use_its_parents_plans():
    expected = apply_inherited_plans()
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert np.array_equal(pool.apply_async(apply_inherited_plans).get(60), expected)
