"""The passes over a whole trace against plain NumPy, at sizes on every side of a vector's."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from sec_fast._core import _points
from tests import dense

SIZES, SEEDS = st.integers(2, 150), st.integers(0, 2**32 - 1)


def noise(size, seed):
    return np.random.default_rng(seed).standard_normal(size)


@given(SIZES, st.floats(0, 1), st.sampled_from([-1, 1]))
def test_an_axis_is_even_until_one_point_strays_by_a_tenth_of_a_step(size, place, sign):
    x = _points.even_axis(3, 7, size + 1)
    assert_allclose(x, np.linspace(3, 7, size + 1), rtol=1e-15)
    step, at = 4 / size, 1 + int(place * (size - 2))
    x[at] += sign * 0.09 * step
    assert _points.even_step(x) == pytest.approx(step)
    x[at] += sign * 0.02 * step
    assert _points.even_step(x) is None


@given(SIZES, st.integers(-3, 150), st.integers(0, 150))
def test_points_on_the_limits_count_whatever_the_rounding(size, first, count):
    x = 0.1 * np.arange(size)
    found = np.arange(size)[_points.points_between(x, (first / 10, (first + count) / 10))]
    assert found.tolist() == list(range(max(first, 0), min(first + count + 1, size)))


@given(SIZES, st.integers(1, 40), SEEDS)
def test_box_means_drop_what_is_left_over(size, factor, seed):
    y = noise(size, seed)
    expected = y[: size // factor * factor].reshape(-1, factor).mean(axis=1)
    assert_allclose(_points.box_means(y, factor), expected, atol=1e-14)
    assert _points.mean(y) == pytest.approx(y.mean())


@given(st.integers(2, 30))
def test_refining_keeps_area_mean_and_variance(factor):
    coarse = np.arange(60.0)
    y, fine = dense.emg(coarse - 20, 2, 1.5), (np.arange(60 * factor) + 0.5) / factor - 0.5
    refined = _points.refine(y, factor)
    assert refined.sum() == pytest.approx(factor * y.sum())
    assert dense.moments(fine, refined)[:2] == pytest.approx(dense.moments(coarse, y)[:2], rel=1e-3)


@given(st.lists(st.floats(-3, 3), min_size=1, max_size=6), SIZES)
def test_polynomials_hold_their_end_values_or_follow_their_tangents(coefficients, size):
    x, curve = np.linspace(0, 10, 2 * size).reshape(2, -1).T, np.polynomial.Polynomial(coefficients)
    inside = x.clip(2, 7)
    assert_allclose(_points.polynomial(curve.coef, x, (2, 7)), curve(inside), atol=1e-9)
    along = curve(inside) + curve.deriv()(inside) * (x - inside)
    assert_allclose(_points.polynomial(curve.coef, x, (2, 7), True), along, atol=1e-9)
    assert _points.value_at(curve.coef, 9, (2, 7)) == pytest.approx(curve(7), abs=1e-9)


@given(SIZES, st.sampled_from([-1, 1]), SEEDS)
def test_the_outline_of_a_rounded_signal(size, sign, seed):
    signal, x = np.round(2 * noise(size, seed)), np.cumsum(1 + noise(size, seed + 1) ** 2)
    y = sign * signal
    foot, steps = min(y[0], y[-1]), np.diff(x)
    height = y.max() - foot
    counts = [(y >= y.max() - share * height).sum() for share in (0.5, 0.25, 0)]
    expected = y.argmax(), foot, height, *counts, steps.max() / steps.mean()
    assert _points.outline(x, signal, sign, 0.25) == pytest.approx(expected)


@pytest.mark.parametrize("beside", [False, True])
@pytest.mark.parametrize("factor", [1, 7, 25])
def test_the_noise_about_a_peak_sees_neither_it_nor_the_solvent(factor, beside):
    x = np.linspace(-30, 30, 30_000)
    y = np.exp(-((x / 3) ** 2)) - 2 * np.exp(-((x - 14) ** 2)) + 0.01 * noise(x.size, 0)
    found = _points.peak_noise(y, slice(10_000, 20_000), factor, beside)
    assert found == pytest.approx(0.01 / math.sqrt(factor), rel=0.2)


def test_a_mean_longer_than_the_baseline_has_no_known_noise():
    assert _points.peak_noise(noise(500, 0), slice(200, 300), 10**30, True) == math.inf
