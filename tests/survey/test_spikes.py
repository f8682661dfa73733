import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import sec_fast as sf
from sec_fast.io.read import Reading

X = np.linspace(5, 25, 4001)


def peak(centre, sigma):
    return np.exp(-0.5 * ((X - centre) / sigma) ** 2)


@given(st.integers(0, 1000), st.sampled_from([1e-9, 1.0, -3e6]), st.sampled_from([0.2, 0.8]))
def test_spikes_go_and_the_peak_stays(seed, gain, sigma):
    rng = np.random.default_rng(seed)
    clean = peak(14, sigma) + 0.002 * rng.standard_normal(X.size)
    spiked = clean.copy()
    for at in [*rng.integers(10, 3990, 30), 1800, 1760]:  # also on the apex and on a flank
        spiked[at : at + rng.integers(1, 4)] += rng.uniform(0.1, 4)
    result = sf.remove_spikes(sf.Chromatogram(X, gain * spiked, "LS")).signal / gain
    assert np.abs(result - clean).max() < 0.02
    assert np.isclose(result, clean, rtol=1e-12, atol=0)[spiked == clean].mean() > 0.995


@pytest.mark.parametrize("noise", [0, 1e-4, 0.02])
@pytest.mark.parametrize("sigma", [0.02, 0.1, 1.0])
def test_signal_without_spikes_is_left_alone(noise, sigma):
    signal = peak(14, sigma) + 0.3 * peak(18, sigma)
    signal += noise * np.random.default_rng(1).standard_normal(X.size)
    np.testing.assert_array_equal(sf.remove_spikes(sf.Chromatogram(X, signal)).signal, signal)


def test_real_low_angle_spikes(data):
    raw, run = (Reading(despike=on).load(data / "viscotek/p3ht.txt") for on in (False, True))
    after_peak = raw["LALS"].elution > 17
    # The baseline there wanders by 4 and its crowded small spikes look like noise.
    assert np.ptp(run["LALS"].signal[after_peak]) < 0.03 * np.ptp(raw["LALS"].signal[after_peak])
    np.testing.assert_array_equal(run["RI"].signal, raw["RI"].signal)
    assert "spikes-removed" in [notice.code for notice in run.warnings]
