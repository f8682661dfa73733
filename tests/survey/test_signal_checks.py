import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import sec_fast as sf
from sec_fast.survey.signal_checks import check_between

X = np.linspace(8, 24, 1601)
CALIBRATION = sf.Calibration([11, -0.4], (11, 21))
seeds = st.integers(0, 10_000)


def bell(sigma, centre=16.0, x=X):
    return np.exp(-0.5 * ((x - centre) / sigma) ** 2)


def noise(level, seed):
    return level * np.random.default_rng(seed).standard_normal(X.size)


def faults(signal, x=X, polarity=1, **labels):
    trace = sf.Chromatogram(x, polarity * signal, **labels)
    return [notice.code for notice in check_between(trace, (12, 20), polarity, lambda _: 0.15)]


@given(st.floats(0.15, 0.9), st.floats(0.2, 0.95), st.sampled_from([1, -1]), seeds)
def test_a_clipped_peak_is_flagged(sigma, level, polarity, seed):
    clipped = np.minimum(bell(sigma) + noise(1e-3, seed), level)
    assert faults(np.round(clipped, 5), polarity=polarity) == ["saturated"]


@given(st.floats(0.2, 0.9), st.floats(0.2, 0.75), seeds)
def test_a_clipped_peak_with_noise_on_top_is_flagged(sigma, level, seed):
    assert faults(np.minimum(bell(sigma), level) + noise(5e-4, seed)) == ["saturated"]


@given(
    st.floats(0.1, 0.8),
    st.sampled_from([0, 1.0, 2.0, 2.2]),
    st.sampled_from([0, 1e-4, 2e-3, 0.02]),
    st.sampled_from([1e-9, 1e-4, 2e-3, 0.02]),
    st.sampled_from([1, 2, 5]),
    seeds,
)
def test_round_flat_rounded_or_held_tops_are_sound(sigma, apart, level, quantum, held, seed):
    signal = bell(sigma) + bell(sigma, 16 + apart * sigma) + noise(level, seed)
    signal = np.repeat(np.round(signal / quantum)[::held] * quantum, held)[: X.size]
    assert faults(signal) == []


@pytest.mark.parametrize(
    ("low", "high", "flagged"),
    [(15.5, 16.4, True), (16.6, 17.0, True), (11, 15, True), (16, 16.05, False), (9, 11, False)],
)
def test_missing_rows_matter_only_where_they_hide_signal(low, high, flagged):
    kept = (low > X) | (high < X)
    assert faults(bell(0.5)[kept], X[kept]) == ["gap-in-trace"] * flagged


@pytest.mark.parametrize(
    "name", ["ELSD", "els 1", "CAD_1", "Evaporative detector", "Corona Veo", "Sedex 85"]
)
def test_aerosol_detectors_are_not_linear(name):
    assert faults(bell(0.5), name=name) == ["non-linear-detector"]


@pytest.mark.parametrize("name", ["RI", "Channels", "Decade RI", "LS 90", "Mendelssohn"])
def test_other_names_pass(name):
    assert faults(bell(0.5), name=name) == []


@pytest.mark.parametrize("step", [0.25, 0.33, 0.5])
@pytest.mark.parametrize("limits", [None, (12, 20)])
def test_an_undersampled_peak_is_called_so(step, limits):
    x = np.arange(0, 26, step)
    trace = sf.Chromatogram(x, bell(0.2, 15.9, x) + noise(1e-3, 0)[: x.size])
    try:
        said = [
            notice.code for notice in sf.distribution(trace, CALIBRATION, limits=limits).warnings
        ]
    except sf.InputError as error:
        said = str(error)
    assert "undersampled" in said


def test_a_bridged_spike_is_no_undersampled_peak():
    signal = bell(0.6) + noise(1e-3, 0)
    signal[X.searchsorted(16.9)] += 5
    result = sf.distribution(sf.Chromatogram(X, signal), CALIBRATION)
    assert [notice.code for notice in result.warnings] == ["spikes-removed"]
