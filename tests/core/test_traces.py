"""The compiled loops of preparation against plain NumPy."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from sec_fast._core import _solver, _survey
from sec_fast.survey.noise import point_noise

SEEDS = st.integers(0, 2**32 - 1)
X = np.linspace(0, 10, 401)


@given(st.integers(7, 300), st.integers(0, 6), st.sampled_from([0, 1, 9]), SEEDS)
def test_trimmed_rms_matches_a_sort_with_ties_too(size, order, decimals, seed):
    y = np.random.default_rng(seed).standard_normal(size).round(decimals)
    changes = np.sort(np.abs(np.diff(y, order))) / math.sqrt(math.comb(2 * order, order))
    kept = changes[: -(-4 * changes.size // 5)]
    assert _survey.trimmed_rms(y, order) == pytest.approx(np.sqrt(np.mean(kept**2)))


def test_point_noise_sees_neither_peaks_nor_a_few_spikes():
    y = np.random.default_rng(0).normal(0, 0.01, 5000) + np.exp(-(np.linspace(-9, 9, 5000) ** 2))
    y[::1000] += 5
    assert point_noise(y) == pytest.approx(0.01, rel=0.05)


@given(st.integers(1, 60), st.integers(1, 70))
def test_moving_means_shorten_at_the_ends(size, reach):
    y = np.cos(np.arange(size))[::-1]
    expected = [y[max(i - reach, 0) : i + reach + 1].mean() for i in range(size)]
    assert_allclose(_survey.moving_mean(y, reach), expected, atol=1e-13)


@given(st.floats(3, 7), st.floats(0.05, 1))
def test_apex_and_width_fall_between_the_points(centre, width):
    y = np.exp(-0.5 * ((X - centre) / width) ** 2)
    assert _solver.apex(X, y) == pytest.approx(centre, abs=0.02 * width)
    # The error of straight lines between the points goes as the step squared.
    error = 1e-4 + 0.25 * (0.025 / width) ** 2
    assert 0.025 * _solver.width_at_half_height(y) == pytest.approx(2.3548 * width, rel=error)
