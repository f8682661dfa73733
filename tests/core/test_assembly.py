"""G and its derivatives, by recurrence and point by point, against mpmath."""

import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import sec_fast as sf
from sec_fast._core._kernels import D_DECAY, D_SHARE, D_SIGMA, D_TAU, Matrix, emg_band
from sec_fast.model.emg import emg_mode, emg_slopes

ECHO = np.array([-0.31, 0.8, 1.537]), np.array([0.01, 0.02, 0.05])
DERIVATIVES = [D_SIGMA, D_TAU, D_SHARE, D_DECAY]


def trailed_gaussian(u, sigma, tau):
    """`u` counts from the Gaussian's centre."""
    r = sigma / abs(tau)
    tail = mpmath.erfc((r - u / tau / r) / mpmath.sqrt(2))
    return mpmath.exp(r * r / 2 - u / tau) * tail / abs(2 * tau)


def exact_mode(sigma, tau):
    def gap(u):
        return mpmath.log(trailed_gaussian(u, sigma, tau) / mpmath.npdf(u, 0, sigma))

    start = mpmath.mpf(emg_mode(float(sigma), float(tau))) + tau
    return mpmath.findroot(gap, (start, start + 1e-6 * sigma))


def exact_column(parameters, step, band, mode=False, remainder=((), ())):
    sigma, tau, share, decay = parameters
    origin = exact_mode(sigma, tau) if mode else tau
    copies = [(0, 1 - sum(remainder[1])), *zip(*remainder, strict=True)]
    terms = [(1 - share, tau), (share, decay)] if share else [(1, tau)]
    column = [
        sum(
            weight * part * trailed_gaussian(origin + k * mpmath.mpf(step) - offset, sigma, tail)
            for offset, weight in copies
            for part, tail in terms
        )
        for k in range(-band[0], band[1] + 1)
    ]
    return np.array(column) / sum(column)


def exact(parameters, which, *layout):
    with mpmath.workdps(50):
        values = np.array([mpmath.mpf(value) for value in parameters])
        if not which:
            return exact_column(values, *layout).astype(float)
        h = mpmath.mpf("1e-18") * (np.array(DERIVATIVES) == which)
        change = exact_column(values + h, *layout) - exact_column(values - h, *layout)
        return (change / (2 * sum(h))).astype(float)


def by_both_routes(parameters, which, step, band, mode=False, remainder=None, cutoff=0):
    """A uniform matrix goes point by point; a varying one by recurrence, if it can."""
    sigma, tau, *slow = parameters
    for spread in (np.ones(1), 1 + 0.01 * np.arange(-5, 6)):
        settings = step, *band, cutoff, mode, False, which, slow, remainder
        yield Matrix.of_emg(sigma * spread, tau / spread, 11, *settings).entries()[5]


@pytest.mark.parametrize("step", [0.02, 0.1, 0.45, 1.0])
@pytest.mark.parametrize("tau", [0.001, 0.035, 0.2, 1.25, -0.7, 30])
def test_columns_match_mpmath(step, tau):
    band = min(int(9 / step), 170), min(int(14 / step), 200)
    expected = exact((1, tau, 0, 1), 0, step, band)
    for found in by_both_routes((1, tau, 0, 1), 0, step, band):
        assert_allclose(found, expected, rtol=1e-12, atol=1e-17 * expected.max())


@pytest.mark.parametrize("which", [0, *DERIVATIVES])
@pytest.mark.parametrize(
    ("tau", "step", "mode"),
    [(0.15, 0.03, False), (0.15, 0.09, True), (-0.08, 0.05, True), (0.005, 0.04, False)],
)
def test_the_slow_tail_and_every_derivative_match_mpmath(which, tau, step, mode):
    parameters, band = (0.12, tau, 0.08, 0.66), (17, 30)
    expected = exact(parameters, which, step, band, mode)
    for found in by_both_routes(parameters, which, step, band, mode):
        assert_allclose(found, expected, atol=(1e-9 if which else 1e-12) * abs(expected).max())


@pytest.mark.parametrize("which", [0, D_SIGMA, D_SHARE])
def test_the_remainder_matches_mpmath_between_the_points(which):
    parameters, step, band = (0.3, 0.15, 0.08, 0.66), 0.05, (12, 35)
    expected = exact(parameters, which, step, band, False, ECHO)
    for found in by_both_routes(parameters, which, step, band, False, ECHO):
        assert_allclose(found, expected, atol=1e-10 * abs(expected).max())


def test_a_stretch_moves_each_columns_remainder():
    parameters, step, band = (0.12, 0.15, 0.08, 0.6), 0.015, (70, 200)
    stretch, ones = np.linspace(0.5, 1.4, 11), np.ones(11)
    settings = step, *band, 0, False, False, 0, parameters[2:], ECHO, stretch
    found = Matrix.of_emg(0.12 * ones, 0.15 * ones, 11, *settings).entries()
    for j in (0, 10):
        expected = exact(parameters, 0, step, band, False, (stretch[j] * ECHO[0], ECHO[1]))
        assert_allclose(found[j], expected, atol=1e-11 * expected.max())


@pytest.mark.parametrize("ratio", [1e-3, 0.029, 0.031, 0.4, 1.2533, 1.26, -3, 50, 1e6])
def test_the_mode_matches_mpmath(ratio):
    with mpmath.workdps(50):
        expected = float(exact_mode(mpmath.mpf(1), mpmath.mpf(ratio)) - ratio)
    tolerance = 1e-9 if abs(ratio) < 0.03 else 1e-11
    assert_allclose(emg_mode(np.ones(11), ratio), expected, rtol=1e-13, atol=tolerance)


@pytest.mark.parametrize("tau", [1e-6, 0.005, 0.007, 0.3, -0.1])
def test_the_slopes_of_one_emg_match_mpmath(tau):
    x = np.linspace(-0.9, 1.4, 7)
    with mpmath.workdps(60):
        expected = [
            [
                float(mpmath.diff(lambda x, s, t: trailed_gaussian(x + t, s, t), (v, 0.2, tau), n))
                for v in x
            ]
            for n in [(0, 0, 0), (1, 0, 0), (0, 1, 0), (0, 0, 1)]
        ]
    assert_allclose(emg_slopes(x, 0.2, tau), expected, atol=1e-8)


@given(
    st.floats(0.02, 1.2),
    st.floats(-1.6, 3),
    st.sampled_from([1, -1]),
    st.sampled_from([0, *DERIVATIVES]),
    st.tuples(st.integers(0, 700), st.integers(0, 700)),
    st.sampled_from([0, 0.01]),
)
def test_the_routes_agree_on_any_band(step, log_tau, sign, which, band, cutoff):
    parameters = 1, sign * 10**log_tau, 0.1, 4
    direct, recurred = by_both_routes(parameters, which, step, band, cutoff=cutoff)
    assert_allclose(recurred, direct, atol=1e-8 if which else 1e-12 * direct.max())


@given(st.floats(0.01, 3), st.floats(-2, 2), st.floats(0, 0.5), st.floats(0.1, 9), st.booleans())
def test_the_band_holds_the_whole_kernel_and_keeps_its_mean(sigma, tau, share, decay, mode):
    tails = {"slow": (share, decay), "remainder": (7 * ECHO[0], ECHO[1])}
    broadening = sf.Broadening(sigma, tau, "mode" if mode else "mean", **tails)
    matrix = broadening.matrix([0, 1])
    column = matrix.toarray()[:, 0]
    assert column.sum() == pytest.approx(1)
    mean = column @ (np.arange(column.size) - matrix.band[0])
    assert mean == pytest.approx(broadening.mean_offset(0), abs=1e-4)


def test_a_tail_with_no_share_changes_nothing_but_has_a_slope():
    x = np.linspace(0, 12, 241)
    signal = np.exp(-((x - 3) ** 2))
    plain, none, some = (
        sf.ForwardPlan(sf.Broadening([0.1, 0.002], 0.15, slow=slow), x)
        for slow in (None, (0, 0.7), (0.5, 0.7))
    )
    assert np.array_equal(none.apply(signal), plain.apply(signal))
    change = 2 * (some.apply(signal) - plain.apply(signal))
    assert_allclose(none.d_share(signal), change, atol=1e-9)
    with pytest.raises(sf.InputError, match="no slow tail"):
        plain.d_decay(signal)


@pytest.mark.parametrize("origin", ["mean", "mode"])
def test_broaden_and_simulate_give_one_chromatogram(origin):
    x, calibration = np.linspace(10, 26, 801), sf.Calibration([11, -0.4])
    column = sf.Broadening([0.15, -0.002], 0.2, origin, slow=(0.08, 0.6), remainder=ECHO)
    polymer = sf.simulate.log_normal(mp=1e5, dispersity=1.05)
    expected = sf.simulate.chromatogram(polymer, x, calibration, column).signal
    found = sf.broaden(sf.simulate.chromatogram(polymer, x, calibration), column).signal
    assert_allclose(found, expected, atol=1e-8)


@pytest.mark.parametrize(
    ("slow", "remainder"),
    [((1, 1), None), ((-0.1, 1), None), ((0.1, np.inf), None), (None, ([np.nan], [0.1]))],
)
def test_bad_tails_are_refused(slow, remainder):
    with pytest.raises(sf.InputError, match="slow share"):
        emg_band([1.0], [1.0], 0.1, 1e-9, False, slow, remainder)


def test_every_variant(run_tests_in_variant):
    run_tests_in_variant(__file__, "-k", "routes_agree or mode_matches or remainder_matches")
