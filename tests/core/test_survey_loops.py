"""The survey's compiled loops against plain NumPy."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from sec_fast._core import _survey

SEEDS = st.integers(0, 2**32 - 1)
PLACES = np.arange(700.0)


def gaussian(at, width):
    return np.exp(-0.5 * ((PLACES - at) / width) ** 2)


def laid(signal):
    bins = _survey.Bins(signal, 1)
    bins.lay_floor(1 / bins.scale, 70, 0)
    return bins


@given(st.integers(8, 90), st.integers(1, 30), st.integers(0, 5), SEEDS)
def test_bins_are_scaled_means_and_know_the_largest_jump(size, factor, spare, seed):
    raw = np.random.default_rng(seed).standard_normal(size * factor + spare % factor)
    bins = _survey.Bins(raw, factor)
    means = raw[: size * factor].reshape(size, factor).mean(axis=1)
    assert_allclose(bins.offset + bins.scale * bins.signal, means, atol=1e-12)
    assert (bins.signal.min(), bins.signal.max()) == (0, 1)
    assert bins.largest_jump == np.abs(np.diff(raw)).max()


@given(st.integers(1, 200), st.integers(0, 30), SEEDS)
def test_subtracting_a_broken_line(size, inner, seed):
    rng = np.random.default_rng(seed)
    x, y = 3 + 0.1 * np.arange(size), rng.standard_normal(size)
    knots = np.r_[-1, np.sort(rng.uniform(0, 25, inner)), 30]
    levels = rng.standard_normal(knots.size)
    expected = y - np.interp(x, knots, levels)
    assert_allclose(_survey.subtract(y, knots, levels, 3, 0.1), expected, atol=1e-9)


@given(st.floats(-0.3, 0.3), st.floats(-3, 3))
def test_the_floor_runs_under_peaks_of_either_sign_and_over_a_step(drift, step):
    floor = drift * PLACES / 700 + step * (PLACES < 150)
    bins = laid(floor + gaussian(400, 20) - 0.5 * gaussian(600, 5))
    assert_allclose((bins.offset + bins.scale * bins.floor)[300:], floor[300:], atol=0.01)


def test_peaks_have_their_place_area_and_width():
    bins = laid(gaussian(400, 20) - 0.5 * gaussian(600, 5) + 0.01 * gaussian(200, 3))
    up, down = bins.peaks(0.02, 0, 0, 70)
    assert (up.index, up.apex, down.index, down.apex) == (0, 400, 1, 600)
    areas = bins.scale * np.array([up.area, down.area]) / np.sqrt(2 * np.pi)
    assert_allclose(areas, [20, -2.5], rtol=0.01)
    assert_allclose([up.width, down.width], [20 * 2.355, 5 * 2.355], rtol=0.01)


def test_sums_over_masses_and_the_shapes_of_a_baseline():
    bins, log_m, part = laid(gaussian(400, 20)), 10 - PLACES / 70, slice(340, 461)
    powers = 10 ** (np.arange(-1, 3)[:, None] * log_m[part])
    net = (bins.signal - np.polyval([1e-8, -1e-5, 1e-3], PLACES))[part]
    assert bins.mass_sums(log_m, 340, 460, 1e-3, -1e-5, 1e-8) == pytest.approx(powers @ net)
    shapes = _survey.baseline_shapes(PLACES, 300, 500, (1, 1, 1, 1))
    assert_allclose(shapes[:, [300, 400, 500]], [[1, 0.5, 0], [0, 0.5, 1], [0, 1, 0], [0, 0, 0]])
    assert_allclose(_survey.shape_sums(log_m, 340, 460, 300, 500)[:3], shapes[:3, part] @ powers.T)


def test_a_calibration_that_turns_is_continued_where_it_falls():
    u = (PLACES - 400) / 200
    log_m, decade, (first, last) = _survey.tidy_masses(4.5 - 3 * u + u**3)
    assert (first, last) == (200, 600) and decade == pytest.approx(100)
    assert (np.diff(log_m) < 0).all()
    assert _survey.place_of_mass(log_m, 4.5) == 400
