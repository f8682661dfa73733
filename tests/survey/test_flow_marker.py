import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import sec_fast as sf

X = np.linspace(5, 26, 4201)
CALIBRATION = sf.Calibration([11, -0.4], (11, 21))
MARKED = sf.Instrument(CALIBRATION, sf.Broadening(0.1, 0.05), flow_marker=22.0)
# Of a Gaussian peak at 16 mL that is 0.5 mL wide.
MW = 10**4.6 * np.exp((0.5 * 0.4 * np.log(10)) ** 2 / 2)


def peak(centre, sigma):
    return np.exp(-0.5 * ((X - centre) / sigma) ** 2)


def sample(drift=1.0, marker=1.0, solvent=(0.6, -0.9), seed=0, also=0.0):
    """Polymer, a marker that belongs at 22 mL, and a pair of solvent peaks right behind it."""
    signal = peak(16 * drift, 0.5 * drift) + marker * peak(22 * drift, 0.1) + also
    signal += solvent[0] * peak(22.65 * drift, 0.1) + solvent[1] * peak(23.1 * drift, 0.12)
    return sf.Chromatogram(X, signal + 0.001 * np.random.default_rng(seed).standard_normal(X.size))


def codes(result):
    return [notice.code for notice in result.warnings]


@given(st.floats(0.97, 1.03), st.sampled_from([0.2, -0.2]), st.integers(0, 1000))
def test_flow_marker_undoes_a_drift(drift, height, seed):
    noise = 0.002 * np.random.default_rng(seed).standard_normal(X.size)
    signal = peak(14 * drift, 0.5) + height * peak(21 * drift, 0.1) + 0.003 * X + noise
    channels = {"LS": sf.Chromatogram(X, peak(13, 1), "LS"), "RI": sf.Chromatogram(X, signal)}
    run = sf.align_flow_marker(sf.Run(channels, limits=(12, 16)), 21)
    for channel in run.values():
        np.testing.assert_allclose(channel.elution, X / drift, rtol=3e-4)
    assert (run.limits, run.warnings[0].code) == ((12, 16), "flow-marker")


@pytest.mark.parametrize("position", [21, 40])
def test_missing_flow_marker_is_an_error(position):
    noise = 0.002 * np.random.default_rng(0).standard_normal(X.size)
    trace = sf.Chromatogram(X, peak(14, 0.5) + noise)
    with pytest.raises(sf.InputError, match="no flow marker"):
        sf.align_flow_marker(trace, position)
    assert sf.align_flow_marker(trace, 21, observed=20).elution[0] == pytest.approx(5.25)


@given(st.floats(0.98, 1.02), st.floats(0.4, 3), st.sampled_from([1, -1]), st.integers(0, 99))
def test_the_instruments_marker_is_told_from_solvent_peaks(drift, height, sign, seed):
    trace = sample(drift, height, seed=seed)
    result = sf.distribution(sf.Chromatogram(X, sign * trace.signal), MARKED)
    assert result.mw == pytest.approx(MW, rel=0.01) or "flow-marker-doubtful" in codes(result)


@pytest.mark.parametrize("drift", [0.985, 1.0, 1.02])
def test_a_clear_marker_is_applied_without_a_flag(drift):
    result = sf.distribution(sample(drift), MARKED)
    assert result.mw == pytest.approx(MW, rel=0.01) and not result.needs_review
    assert "marker" in [found.role for found in result.peaks]


def test_a_solvent_peak_does_not_stand_in_for_a_forgotten_marker():
    result = sf.distribution(sample(marker=0), MARKED)
    assert result.mw == pytest.approx(MW, rel=0.01)
    assert "flow-marker-doubtful" in codes(result) and result.needs_review
    with pytest.raises(sf.InputError, match="observed="):
        sf.align_flow_marker(sample(marker=0), 22)


def test_a_solvent_peak_may_be_the_chosen_marker():
    run = sf.align_flow_marker(sf.Run({"RI": sample(1.004, marker=0)}), 23.1)
    assert sf.distribution(run, CALIBRATION).mw == pytest.approx(MW, rel=0.01)
    assert codes(run) == ["flow-marker"]


def test_two_likely_peaks_are_flagged():
    twins = sample(marker=0, solvent=(0, 0), also=peak(21.7, 0.1) + peak(22.3, 0.1))
    assert "flow-marker-doubtful" in codes(sf.distribution(twins, MARKED))


def test_a_run_without_any_peak_there_is_flagged():
    result = sf.distribution(sample(marker=0, solvent=(0, 0)), MARKED)
    assert "flow-marker-missing" in codes(result) and "flow" in result.unknown_sources


@pytest.mark.parametrize("late", [True, False])
def test_solvent_that_has_drifted_into_the_markers_place_is_flagged(late):
    """The pump is 6% off, which puts a solvent peak just where the marker belongs."""
    drift, place = (1.06, 22.0) if late else (0.94, 21.3)
    solvent = place / drift
    signal = peak(16 * drift, 0.5) + peak(place * drift, 0.1) - 0.9 * peak(solvent * drift, 0.1)
    signal += 0.6 * peak(solvent * drift + (-0.4 if late else 0.4), 0.1)
    instrument = sf.Instrument(CALIBRATION, sf.Broadening(0.1, 0.05), flow_marker=place)
    result = sf.distribution(sf.Chromatogram(X, signal), instrument)
    assert "flow-marker-doubtful" in codes(result) and result.needs_review


@pytest.mark.parametrize("aligned_first", [False, True])
@pytest.mark.parametrize("blanks_drift", [None, 0.985])
def test_a_blank_follows_its_own_marker_or_else_the_samples(aligned_first, blanks_drift):
    def channels(drift, polymer, marker):
        ghost = 0.5 * peak(17 * drift, 0.15 * drift)
        wanted = polymer * peak(16 * drift, 0.5 * drift)
        first = wanted + ghost + marker * peak(22 * drift, 0.1)
        second = wanted * CALIBRATION.molar_mass(X / drift) / MW + ghost
        return sf.Run({"RI": sf.Chromatogram(X, first), "LS": sf.Chromatogram(X, second, "LS")})

    run, blank = channels(1.02, 1, 1), channels(blanks_drift or 1.02, 0, bool(blanks_drift))
    run = sf.align_flow_marker(run, 22) if aligned_first else run
    for given_too in ({}, {"mass_sensitive": "LS", "gain": 1 / MW, "interdetector": 0}):
        result = sf.distribution(run, MARKED, blank=blank, **given_too)
        assert (result.mw, result.mn) == pytest.approx((MW, 10**9.2 / MW), rel=0.01)
