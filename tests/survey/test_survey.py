"""Limits and baselines found with no hints, on awkward but ordinary samples."""

import numpy as np
import pytest

import sec_fast as sf
from tests import dense

CALIBRATION, BROADENING = sf.Calibration([12, -0.45]), sf.Broadening(0.12, 0.15)
# Each mode's mass, centre and width.
ONE = [(1, 15.5, 0.6)]
SMALL_LATE = [(1, 14, 0.4), (0.03, 18, 0.25)]
SMALL_EARLY = [(0.02, 12.5, 0.3), (1, 16.5, 0.4)]
NARROW_THEN_BROAD = [(1, 13, 0.08), (0.3, 17, 0.9)]
LONG_TAIL = [(1, 15, 0.4), (0.2, 16.3, 0.8), (0.08, 18, 0.9)]
OLIGOMERS = [(1, 17.5, 0.7), (0.06, 19, 0.05), (0.04, 19.6, 0.05), (0.03, 20.3, 0.05)]


def sample(modes, window=(5, 27), noise=0.001, points=1000):
    x = np.linspace(*window, points)
    y = sum(mass * dense.emg(x - at, np.hypot(width, 0.12), 0.15) for mass, at, width in modes)
    return x, y / y.max() + noise * np.random.default_rng(0).standard_normal(points)


def correct(x, y, calibration=CALIBRATION):
    return sf.correct(sf.Chromatogram(x, y), BROADENING, calibration)


def assert_true_averages(result, modes, tolerance):
    mass, at, width = np.transpose(modes)
    centre, spread = CALIBRATION.molar_mass(at), np.exp((0.45 * np.log(10) * width) ** 2 / 2)
    expected = mass.sum() / (mass @ (spread / centre)), mass @ (spread * centre) / mass.sum()
    assert (result.corrected.mn, result.corrected.mw) == pytest.approx(expected, rel=tolerance)


def codes(result):
    return [notice.code for notice in result.warnings]


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(
    ("modes", "window"),
    [(NARROW_THEN_BROAD, (12.2, 20.2)), (OLIGOMERS, (14.6, 21.2)), (LONG_TAIL, (13.1, 20.9))],
)
def test_a_sample_that_fills_the_trace_keeps_all_its_modes(modes, window, sign):
    x, y = sample(modes, window, noise=0)
    assert_true_averages(correct(x, sign * y + 0.01 * x), modes, 0.06)


@pytest.mark.parametrize("modes", [SMALL_LATE, SMALL_EARLY])
def test_a_mode_as_low_as_the_noise_allows_is_kept(modes):
    assert_true_averages(correct(*sample(modes, noise=0.008)), modes, 0.08)


@pytest.mark.parametrize("bend", [0.02, -0.02])
@pytest.mark.parametrize("modes", [SMALL_LATE, NARROW_THEN_BROAD, LONG_TAIL])
def test_a_curved_drift_is_followed(modes, bend):
    x, y = sample(modes)
    assert_true_averages(correct(x, y + bend * ((x - 16) / 11) ** 2), modes, 0.06)


def test_spikes_are_not_taken_for_the_sample():
    x, y = sample(ONE)
    y[[100, 101, 300, 800]] += 1.5, 1.0, -0.7, 0.4
    assert_true_averages(result := correct(x, y), ONE, 0.01)
    assert codes(result) == []
    y[450] -= 0.8
    assert_true_averages(result := correct(x, y), ONE, 0.01)
    assert codes(result) == ["spikes-removed"]


def test_coarsely_sampled_peaks_are_no_spikes():
    modes = [(1, 13, 0.05), (1, 15, 0.05), (1, 17, 0.05)]
    result = correct(*sample(modes, points=80))
    assert "spikes-removed" not in codes(result)
    assert_true_averages(result, modes, 0.1)


def test_a_peak_that_may_be_polymer_is_not_left_out_in_silence():
    modes = [(1, 14, 0.8), (0.5, 18.5, 0.08)]
    assert codes(correct(*sample(modes), calibration=None)) == ["peak-left-out"]
    assert_true_averages(correct(*sample(modes)), modes, 0.02)


def test_a_tall_mode_two_readings_wide_is_kept_beside_a_broad_one():
    x = np.linspace(0, 30, 325)
    y = 0.19 * dense.emg(x - 12.9, 0.28, 0.02) + dense.emg(x - 14.62, 0.06, 0.02)
    result = sf.correct(sf.Chromatogram(x, y), sf.Broadening(0.05, 0.02), CALIBRATION)
    assert result.limits[0] < 12.3 and result.limits[1] > 14.8
    assert codes(result).count("spikes-removed") == 0


def test_low_modes_on_both_sides_in_a_tight_window():
    modes = [(0.18, 12.6, 0.25), (1, 14, 0.25), (0.12, 16.3, 0.45)]
    assert_true_averages(correct(*sample(modes, (11.5, 17.9), points=256)), modes, 0.03)


@pytest.mark.parametrize("seed", range(10))
def test_a_blank_with_filtered_noise_is_no_sample(seed):
    noise = np.convolve(np.random.default_rng(seed).standard_normal(600), 0.7 ** np.arange(20))
    with pytest.raises(sf.InputError, match="no peak"):
        correct(np.linspace(10, 20, noise.size), noise)
