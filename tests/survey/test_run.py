import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import sec_fast as sf
from sec_fast.survey.run import settle

CALIBRATION, BROADENING = sf.Calibration([11, -0.4], (11, 21)), sf.Broadening(0.12, 0.15)
VOLUME = np.linspace(8, 25, 1701)
POLYMER = sf.simulate.log_normal(mw=5e4, dispersity=1.5)
SIGNAL = sf.simulate.chromatogram(
    POLYMER, VOLUME, CALIBRATION, BROADENING, noise=1e-4, seed=0
).signal
SIGNAL = SIGNAL / SIGNAL.max()
units, rates = st.sampled_from(["mL", "min"]), st.floats(0.2, 2)


def recorded(signal, unit, rate, volume=VOLUME, **labels):
    axis = volume / rate if unit == "min" else volume
    return sf.Chromatogram(axis, signal, unit=unit, flow_rate=rate, **labels)


def upset(volume):
    """What the column gives for solvent alone: a ghost peak under the polymer, on a slope."""
    return 0.3 * np.exp(-0.5 * ((volume - 17.5) / 0.4) ** 2) + 0.02 * volume


def codes(result):
    return [notice.code for notice in result.warnings]


@given(units, rates, units, rates)
def test_any_unit_and_flow_rate_on_either_side_give_the_same_masses(unit, rate, theirs, their_rate):
    models = (model.to_unit(theirs, their_rate) for model in (CALIBRATION, BROADENING))
    result = sf.correct(recorded(SIGNAL, unit, rate), sf.Instrument(*models, flow_rate=their_rate))
    assert result.corrected.mw == pytest.approx(5e4, rel=0.003)
    assert result.corrected.dispersity == pytest.approx(1.5, abs=0.01)
    assert ("flow-rate-converted" in codes(result)) == (abs(rate / their_rate - 1) > 1e-3)
    assert not result.needs_review


@given(units, rates, st.sampled_from([301, 1701, 9000]))
def test_a_blank_is_subtracted_on_whatever_axis_it_has(unit, rate, points):
    volume = np.linspace(7, 24, points)
    blank = recorded(upset(volume) + 5, unit, rate, volume)
    result = sf.correct(
        recorded(SIGNAL + upset(VOLUME), "min", 0.7),
        sf.Instrument(CALIBRATION, BROADENING),
        blank=sf.Run({"UV": recorded(volume, unit, rate, volume, detector="UV"), "RI": blank}),
    )
    assert result.corrected.mn == pytest.approx(5e4 / 1.5, rel=0.01)
    assert "blank-subtracted" in codes(result)


def test_a_blank_that_ends_within_the_polymer_is_flagged():
    blank = sf.Chromatogram(VOLUME[:800], np.zeros(800))
    result = sf.distribution(sf.Chromatogram(VOLUME, SIGNAL), CALIBRATION, blank=blank)
    assert "blank-too-short" in codes(result) and result.needs_review


@pytest.mark.parametrize(
    ("blank", "cause"),
    [
        ("blank.csv", "sf.read"),
        (sf.Chromatogram(VOLUME, SIGNAL, "UV"), "from a UV detector"),
        (sf.Run({"UV": sf.Chromatogram(VOLUME, SIGNAL, "UV")}), "its channels are 'UV'"),
        (sf.Chromatogram(VOLUME, SIGNAL, unit="min"), "the blank: mixed units"),
        (sf.Chromatogram(60 * VOLUME, SIGNAL), "check their units"),
    ],
)
def test_a_blank_that_does_not_belong_is_refused(blank, cause):
    with pytest.raises(sf.InputError, match=cause):
        sf.distribution(sf.Chromatogram(VOLUME, SIGNAL), CALIBRATION, blank=blank)


def test_only_an_instruments_serious_warnings_reach_its_samples():
    warnings = sf.Notice("saturated", "Clipped."), sf.Notice("flow-marker", "Seen.")
    instrument = sf.Instrument(CALIBRATION, BROADENING, warnings=warnings)
    result = sf.correct(sf.Chromatogram(VOLUME, SIGNAL), instrument)
    assert codes(result) == ["saturated"] and result.needs_review


def test_a_runs_stored_method_fills_only_what_is_not_given():
    stored = {"calibration": CALIBRATION, "limits": (12, 20), "baseline": (10, 22)}
    run = sf.Run({"RI": sf.Chromatogram(VOLUME, SIGNAL)}, **stored)
    whole, other = settle(run), sf.Calibration([12, -0.5])
    assert {name: getattr(whole, name) for name in stored} == stored
    assert codes(whole) == ["stored-values"]
    given = settle(run, calibration=other, limits=(13, 19), baseline=None)
    assert (given.calibration, given.limits, given.baseline) == (other, (13, 19), None)
    assert not given.warnings


@pytest.mark.parametrize("period", [3.2, 4.7, 6.6, 8.3, 10.3])
@pytest.mark.parametrize("phase", [0, 2, 4])
def test_a_blank_with_a_wavy_baseline_is_not_passed_as_polymer(period, phase):
    volume = np.arange(0, 28, 0.02)
    noise = np.random.default_rng(0).normal(0, 1e-3, volume.size)
    blank = sf.Chromatogram(volume, 0.01 * np.sin(2 * np.pi * volume / period + phase) + noise)
    try:
        assert sf.distribution(blank, sf.Calibration([11, -0.4])).needs_review
    except sf.InputError as error:
        assert "no polymer" in str(error)


@pytest.mark.parametrize("seed", range(4))
def test_a_given_peak_that_this_sample_lacks_has_no_share_and_no_masses(seed):
    noise = np.random.default_rng(seed).normal(0, 1e-3, (2, VOLUME.size))
    scattering = sf.simulate.chromatogram(POLYMER, VOLUME, CALIBRATION, BROADENING, detector="LS")
    second = sf.Chromatogram(VOLUME, scattering.signal / scattering.signal.max() + noise[1], "LS")
    trace, peaks = sf.Chromatogram(VOLUME, SIGNAL + noise[0]), [(9, 11), (13, 19)]
    pair = {"mass_sensitive": second, "gain": 1 / 5e4, "interdetector": 0}
    for result in (
        sf.distribution(trace, CALIBRATION, peaks=peaks),
        sf.correct(trace, BROADENING, CALIBRATION, peaks=peaks),
        sf.distribution(trace, peaks=peaks, **pair),
        sf.correct(trace, BROADENING, peaks=peaks, **pair),
    ):
        absent, present = result.peaks[:2]
        assert (absent.share, absent.uncorrected, absent.corrected) == (0, None, None)
        assert present.share == pytest.approx(1, abs=0.005) and present.uncorrected


@pytest.mark.parametrize("start", [0, 5, 8, 9, 10])
@pytest.mark.parametrize(("share", "at"), [(0.03, 13.0), (0.06, 13.5), (0.05, 14.2)])
def test_a_low_mode_ahead_is_kept_however_little_baseline_comes_before_it(start, share, at):
    volume = np.arange(start, 26, 0.02)
    clean = np.exp(-0.5 * ((volume - 18) / 0.7) ** 2)
    clean += share * np.exp(-0.5 * ((volume - at) / 0.75) ** 2)
    noise = np.random.default_rng(0).normal(0, 1e-3, volume.size)
    result = sf.distribution(sf.Chromatogram(volume, clean + noise + 0.003 * volume), CALIBRATION)
    expected = clean @ CALIBRATION.molar_mass(volume) / clean.sum()
    assert result.mw == pytest.approx(expected, rel=0.1)
