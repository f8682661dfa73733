"""The joint fit: tails, echoes, the standards' own width, and a real column's calibration."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import sec_fast as sf
from sec_fast import simulate
from sec_fast.estimation.characterize.curve import Points, fit_curve
from sec_fast.estimation.characterize.joint.peaks import Peaks
from sec_fast.estimation.characterize.joint.regions import Region
from tests.estimation.standards import MASSES, characterize, run_of, singles
from validation import mismatch
from validation.examples_single import AXIS, CALIBRATION
from validation.mismatch_lab import TAILS, make_lab
from validation.standards import peak_masses, waters_instrument, waters_left_out

ECHO = ([1.5], [0.08])


def through(broadening):
    runs = (run_of(m, seed=i, broadening=broadening) for i, m in enumerate(MASSES))
    return characterize(map(sf.Standard, runs, MASSES))


@settings(max_examples=5)
@given(st.floats(0.08, 0.16), st.floats(0.05, 0.25), st.sampled_from([1, 1, -1]))
def test_where_the_data_are_an_emg_an_emg_comes_back(sigma, tau, sign):
    found = through(sf.Broadening(sigma, sign * tau)).broadening
    assert (found.slow, found.remainder) == (None, None)
    assert (found.sigma(15), found.tau(15)) == pytest.approx((sigma, sign * tau), abs=0.003)


def test_a_slow_tail_is_measured():
    found = through(sf.Broadening(0.1, 0.1, slow=(0.08, 0.5))).broadening
    assert found.slow == pytest.approx((0.08, 0.5), rel=0.06)
    assert (found.sigma(15), found.tau(15)) == pytest.approx((0.1, 0.1), rel=0.02)
    assert found.remainder is None


@pytest.mark.parametrize("stretch", [None, [0, 1 / 14]])
def test_an_echo_is_measured_and_taken_out(stretch):
    true = sf.Broadening(0.12, 0.15, remainder=ECHO, stretch=stretch)
    found = through(true)
    for place in (12, 17):
        offsets, weights = found.broadening.remainder_at(place)
        assert weights.sum() == pytest.approx(0.08, rel=0.05)
        assert offsets @ weights / weights.sum() == pytest.approx(1.5 * true.stretch(place), 0.02)
    result = sf.correct(run_of(1e5, seed=9, broadening=true), found)
    assert result.uncorrected.dispersity > 1.1
    assert result.corrected.dispersity < 1.01
    assert peak_masses(result.corrected) == pytest.approx([1e5], rel=0.02)


def test_a_stretched_echo_is_assembled_as_it_is_simulated():
    shape = sf.Broadening(0.12, 0.15, slow=(0.05, 0.5), remainder=ECHO, stretch=[0, 1 / 14])
    polymer = simulate.log_normal(mp=1e5, dispersity=1.5)
    sharp = simulate.chromatogram(polymer, AXIS, CALIBRATION, None)
    expected = simulate.chromatogram(polymer, AXIS, CALIBRATION, shape).signal
    assert sf.broaden(sharp, shape).signal == pytest.approx(expected, abs=1e-5 * expected.max())


def test_the_models_derivatives_match_finite_differences():
    x = np.linspace(0, 40, 120)
    region = Region(x, 0 * x, x >= 0, 1.0, 0.01, 1e-3, (None, None), ())
    model = Peaks([region], 1.0, np.array([3.0, 3.5, 4.0]), np.array([[1, -1, 0.6], [1, 1, 0.6]]))
    model.stretch_remainder(np.array([0.9, 1.2]))
    values = np.array([9, 20, 1, 2, 0.2, 0.6, 0.1, -0.3, 0.6, 0.1, 0.05, 0.1, 0.9, 0.02, 0, 0.04])
    ((_, slopes),) = model.evaluate(values, True)
    for slope, step in zip(slopes, 1e-5 * np.eye(values.size), strict=True):
        up, down = (model.evaluate(values + s, True)[0][0].sum(axis=0) for s in (step, -step))
        assert slope == pytest.approx((up - down) / 2e-5, abs=1e-7)


def test_standards_that_scatter_in_width_give_a_smaller_and_less_certain_sigma():
    ideal, wide = (make_lab(3, faults) for faults in ((), ("wide",)))
    middle, (sigma, _) = ideal.column.middle, ideal.column.widths(ideal.column.middle)
    sure, unsure = (characterize(mismatch.standards_of(lab)) for lab in (ideal, wide))
    assert sure.broadening.sigma(middle) == pytest.approx(sigma, rel=0.01)
    assert unsure.broadening.sigma_error(middle) > 3 * sure.broadening.sigma_error(middle)
    assert abs(unsure.broadening.sigma(middle) - sigma) < 2 * unsure.broadening.sigma_error(middle)
    records = unsure.provenance["standards"]
    assert unsure.broadening.sigma(middle) < 0.9 * np.median([r["sigma"] for r in records])


def test_repeated_injections_do_not_pass_for_standards_that_agree():
    lab = make_lab(0, ("wide", "masses"))
    once = mismatch.standards_of(lab)
    twice = once + [
        sf.Standard(sf.Chromatogram(lab.elution, 1.1 * s.run.concentration.signal), s.mp)
        for s in once
    ]
    first, second, at = characterize(once), characterize(twice), lab.column.middle
    assert second.broadening.sigma(at) == pytest.approx(first.broadening.sigma(at), rel=0.03)


def test_repeated_injections_share_the_error_of_the_listed_mass():
    places = np.linspace(10, 17, 9)
    masses = np.exp(25 - places + np.random.default_rng(0).normal(0, 0.04, 9))
    errors = []
    for times in (1, 4):
        runs = np.arange(9 * times)
        points = Points(places[runs % 9], masses[runs % 9], np.full(runs.size, 0.006), runs)
        curve = fit_curve(points, "mL", None, aligned=True).calibration
        errors.append(np.linalg.norm(curve.variations(13.5)))
    assert errors[1] > 0.75 * errors[0]


def test_the_calibration_follows_a_ripple_and_its_errors_hold():
    rng, places = np.random.default_rng(0), np.linspace(10, 17, 12)
    scores, misses = [], []
    for _ in range(25):
        true = 25 - places - 0.1 * np.sinh((places - 13.5) / 2)
        true += 0.06 * np.sin(1.4 * places + rng.uniform(0, 7))
        masses = np.exp(true + rng.normal(0, 0.01, 12))
        points = Points(places, masses, np.zeros(12), np.arange(12))
        curve = fit_curve(points, "mL", None, aligned=True).calibration
        off = [c.log_molar_mass(places) - true / np.log(10) for c in (curve, cubic(places, masses))]
        scores.append(off[0] / np.linalg.norm(curve.variations(places), axis=0))
        misses.append(np.linalg.norm(off, axis=1))
    ours, cubics = np.mean(misses, axis=0)
    assert ours < 0.4 * cubics
    assert np.mean(np.abs(scores) < 1.96) > 0.9
    assert np.std(scores) > 0.5


def cubic(places, masses):
    return sf.Calibration(np.polyfit(places, np.log10(masses), 3)[::-1])


def test_a_degree_keeps_the_calibration_that_polynomial():
    found = characterize(mismatch.standards_of(make_lab(1, ("pores",))), degree=3)
    places, masses = np.array([(r["elution"], r["mp"]) for r in found.provenance["standards"]]).T
    expected = cubic(places, masses).molar_mass(places)
    assert found.calibration.coefficients.size == 4
    assert found.calibration.molar_mass(places) == pytest.approx(expected, rel=0.003)


@pytest.mark.parametrize("limits", [None, (13.5, 15.5)])
def test_no_figure_depends_on_the_origin_and_the_uncorrected_are_conventional(limits):
    sample = run_of(6e4, dispersity=1.2, seed=7)
    instruments = [characterize(singles(), origin=origin) for origin in ("mean", "mode")]
    mean, mode = (sf.correct(sample, found, limits=limits) for found in instruments)
    assert (mode.corrected.mn, mode.corrected.mw) == pytest.approx(
        (mean.corrected.mn, mean.corrected.mw), rel=0.003
    )
    apexes = [record["apex"] for record in instruments[0].provenance["standards"]]
    conventional = sf.distribution(sample, cubic(apexes, MASSES), limits=mean.limits)
    assert mean.uncorrected.mw == mode.uncorrected.mw == pytest.approx(conventional.mw, rel=0.003)


def test_correction_helps_and_intervals_hold_under_every_fault():
    # The samples of one lab share its errors, so coverage needs many labs.
    figures = mismatch.summary(mismatch.scores(range(10 * len(TAILS))))
    for name in ("excess", "shape"):
        before, after = figures[name]
        assert after < min(0.1, before / 3)
    assert min(figures["coverage"]) > 0.8
    assert figures["half"][0] < 0.09


def test_the_waters_standards(data):
    found, plain = (waters_instrument(data, method=method) for method in ("joint", "interpolate"))
    apexes = [6.400, 6.667, 7.133, 7.600, 7.967, 8.233, 8.617, 9.167, 9.567]
    assert [r["apex"] for r in found.provenance["standards"]] == pytest.approx(apexes, abs=1 / 60)
    # Independent fits of an EMG to each, which the echo changes a little.
    for one, joint in zip(*(i.provenance["standards"][1:7] for i in (plain, found)), strict=True):
        assert 0.11 <= round(one["sigma"], 2) <= 0.17
        assert 0.29 <= round(one["tau"], 2) <= 0.34
        assert (joint["sigma"], joint["tau"]) == pytest.approx((one["sigma"], one["tau"]), 0.1)
    flagged = [(notice.message.split()[0], notice.code) for notice in found.warnings]
    assert flagged == [("calib1.arw", "poor-fit"), ("calib9.arw", "peak-cut")]
    assert not found.needs_review

    sample, at_mode = sf.read(data / "waters/sample2.arw"), waters_instrument(data, origin="mode")
    for limits in (None, (6.5, 9)):
        mean, mode = (sf.correct(sample, i, limits=limits).corrected for i in (found, at_mode))
        assert (mode.mn, mode.mw) == pytest.approx((mean.mn, mean.mw), rel=0.01)
        assert len(peak_masses(mean)) <= 2


def test_each_waters_standard_comes_back_narrow_from_the_others(data):
    for standard, result in waters_left_out(data):
        assert result.corrected.dispersity < 1.35
        assert result.needs_review or len(peak_masses(result.corrected)) == 1
        low, high = result.interval("mp")
        assert low < standard.mp < high
