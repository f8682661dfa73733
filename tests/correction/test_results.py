"""What a result shows: conventional figures, peaks, shares, and how the run was read."""

import json
import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.stats import norm

import sec_fast as sf
from sec_fast.model.stored_method import StoredBaseline
from tests import dense
from validation.intervals import AXIS, CALIBRATION, SIGMA, TAU, averages, bell, smeared

BROADENING = sf.Broadening(SIGMA, TAU)
NOISE = np.random.default_rng(0).normal(0, 5e-4, AXIS.size)
ONE = smeared(bell(16, 0.5))
MODES = 0.3 * bell(14.5, 0.2), 0.7 * bell(16.8, 0.25)
TWO = sf.Chromatogram(AXIS, smeared(sum(MODES)) + NOISE)


def correct(run, **settings):
    return sf.correct(run, BROADENING, CALIBRATION, **settings)


def plain(signal, calibration=CALIBRATION, **settings):
    return sf.distribution(sf.Chromatogram(AXIS, signal), calibration, **settings)


def codes(result):
    return [notice.code for notice in result.warnings]


def test_a_result_shows_its_limits_baseline_and_features():
    line, solvent = 2 + 0.004 * AXIS, 0.08 * bell(23.4, 0.1) - 0.06 * bell(24, 0.1)
    run = sf.Chromatogram(AXIS, ONE + line + solvent + NOISE)
    for result in (correct(run), sf.distribution(run, CALIBRATION)):
        inside = (result.limits[0] <= AXIS) & (result.limits[1] >= AXIS)
        assert ONE[~inside].max() < 0.002 and not result.needs_review
        assert_allclose(result.baseline[inside], line[inside], atol=1e-3)
        polymer, *others = result.peaks
        assert (polymer.role, polymer.share, polymer.limits) == ("polymer", 1, result.limits)
        assert others and all(p.role != "polymer" and p.uncorrected is None for p in others)


@pytest.mark.parametrize("peaks", [None, [(13.5, 15.7), (15.7, 19)]])
def test_each_polymer_peak_is_reported_apart(peaks):
    found = [peak for peak in correct(TWO, peaks=peaks).peaks if peak.role == "polymer"]
    assert [peak.share for peak in found] == pytest.approx([0.3, 0.7], abs=0.004)
    for peak, mode in zip(found, MODES, strict=True):
        for name, truth in averages(mode).items():
            low, high = peak.corrected.interval(name, 0.999)
            assert low <= truth <= high < 1.03 * low
        assert peak.uncorrected.dispersity > peak.corrected.dispersity


def test_a_given_peak_may_lie_beyond_the_limits():
    result = correct(TWO, limits=(13.4, 15.7), peaks=[(15.7, 19)])
    assert result.peaks[0].corrected.mw == pytest.approx(averages(MODES[1])["mw"], rel=0.01)
    assert result.corrected.mw == pytest.approx(averages(MODES[0])["mw"], rel=0.01)


@pytest.mark.parametrize(
    ("peaks", "cause"),
    [((14, 16), "two numbers"), ([(16, 14)], "low < high"), ([(40, 50)], "too few"), ("a", "list")],
)
def test_bad_peaks_are_refused(peaks, cause):
    for call in (correct, lambda run, **more: sf.distribution(run, CALIBRATION, **more)):
        with pytest.raises(sf.InputError, match=cause):
            call(TWO, peaks=peaks)


def test_a_blank_on_another_axis_is_subtracted():
    def system(x):
        return 0.2 * np.exp(-(((x - 17.5) / 0.4) ** 2)) + 0.01 * x

    other = np.linspace(8, 26, 777)
    run, blank = (
        sf.Chromatogram(AXIS, ONE + system(AXIS) + NOISE),
        sf.Chromatogram(other, system(other)),
    )
    truth = averages(bell(16, 0.5))["mn"]
    assert correct(run, blank=blank).corrected.mn == pytest.approx(truth, rel=0.005)
    assert correct(run).corrected.mn < 0.9 * truth


@pytest.mark.parametrize("drops_negative", [False, True])
def test_a_stored_method_gives_the_vendors_sums(drops_negative):
    signal, limits = ONE + 10 * NOISE, (AXIS[500], AXIS[950])
    stored = StoredBaseline((12, 21), levels=(0, 0), drops_negative=drops_negative)
    channels = {"RI": sf.Chromatogram(AXIS, signal)}
    run = sf.Run(channels, calibration=CALIBRATION, limits=limits, baseline=stored)
    slices = np.zeros(AXIS.size)
    slices[500:951] = signal[500:951].clip(0 if drops_negative else -np.inf)
    for found in (sf.distribution(run), sf.correct(run, BROADENING).uncorrected):
        assert (found.mn, found.mw, found.dispersity) == pytest.approx(
            list(averages(slices).values())
        )
        assert "stored-values" in codes(found)


@pytest.mark.parametrize("limits", [None, (14.5, 17)])
def test_the_origin_changes_neither_corrected_nor_conventional_figures(limits):
    mode = dense.mode(SIGMA, TAU)
    at_apex = sf.Calibration([11.5 + 0.42 * mode, -0.42])
    by_mean = sf.Instrument(CALIBRATION, BROADENING, apex_calibration=at_apex)
    by_mode = sf.Instrument(at_apex, sf.Broadening(SIGMA, TAU, origin="mode"))
    run = sf.Chromatogram(AXIS, ONE + NOISE)
    first, second = (
        sf.correct(run, instrument, limits=limits) for instrument in (by_mean, by_mode)
    )
    conventional = sf.distribution(run, at_apex, limits=first.limits)
    for name in ("mn", "mw", "mp"):
        assert getattr(first.corrected, name) == pytest.approx(
            getattr(second.corrected, name), rel=3e-3
        )
        for result in (first, second):
            assert getattr(result.uncorrected, name) == pytest.approx(
                getattr(conventional, name), rel=1e-3
            )


@given(st.floats(14.5, 17.5))
def test_shares_are_those_of_the_true_distribution(elution):
    mass = float(CALIBRATION.molar_mass(elution))
    result = plain(bell(16, 0.5), limits=(13, 19), baseline=None)
    expected = norm.sf(elution, 16, 0.5)
    assert result.share_below(mass) == pytest.approx(expected, abs=1e-4)
    assert result.share(low=mass) == pytest.approx(1 - expected, abs=1e-4)


def test_a_share_is_not_measured_where_limits_or_calibration_end_above_it():
    oligomers = bell(19.5, 0.7)
    cut = plain(oligomers, limits=(16, 19.8), baseline=None)
    assert cut.share_below(1000) is None and cut.share_below(3000) > 0
    with pytest.raises(sf.InputError, match="not measured"):
        cut.share(high=1000)
    short = sf.Calibration(CALIBRATION.coefficients, (12, 20))
    assert plain(oligomers, short, limits=(16, 23), baseline=None).share_below(1000) is None
    assert plain(oligomers, limits=(16, 23), baseline=None).share_below(1000) > 0.1
    assert plain(ONE, limits=(13, 19.8), baseline=None).share(high=1000) == 0


@pytest.mark.parametrize(("last", "far"), [(17, False), (14.5, True)])
def test_mass_beyond_the_calibration_is_stated_and_flagged_if_it_matters(last, far):
    short = sf.Calibration(CALIBRATION.coefficients, (12, last))
    result = plain(bell(16, 0.5), short, limits=(13, 19), baseline=None)
    assert result.outside_calibration == pytest.approx(norm.sf(last, 16, 0.5), abs=1e-3)
    assert "outside-calibration" in codes(result)
    assert ("far-outside-calibration" in codes(result)) == far
    assert plain(ONE).share_outside_calibration is None


def test_a_calibration_in_the_wrong_unit_gives_an_implausible_mass():
    result = plain(ONE + NOISE, sf.Calibration([17, -0.42]), limits=(13, 19), baseline=None)
    assert "implausible-mass" in codes(result) and result.needs_review


def test_a_dip_at_extreme_masses_counts_as_zero_and_is_flagged():
    result = plain(ONE - 0.002 * bell(20.5, 0.1) * 5, limits=(13, 21), baseline=None)
    assert {"negative-slices", "noisy-extremes"} <= set(codes(result)) and result.needs_review
    assert result.mn == pytest.approx(plain(ONE, limits=(13, 19.5), baseline=None).mn, rel=0.005)


def test_a_row_is_flat_and_survives_pickling():
    result = correct(TWO)
    row = pickle.loads(pickle.dumps(result)).to_dict()
    assert json.loads(json.dumps(row)) == result.to_dict()
    assert (row["mn_low"], row["mn_high"]) == result.interval("mn")
    assert row["mw_uncorrected"] == result.uncorrected.to_dict()["mw"]
    assert row["needs_review"] is False and row["outside_calibration"] is None


def test_without_a_calibration_there_is_a_curve_and_a_band_but_no_averages():
    result = sf.correct(TWO, BROADENING)
    assert result.corrected is None and result.interval("curve")[1].max() > 1
    assert "mn" not in result.to_dict()
    with pytest.raises(sf.InputError, match="needs a calibration"):
        result.interval("mn")
