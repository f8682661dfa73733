"""Each source's share against Monte Carlo, on runs made without the package's kernels."""

from functools import cache

import numpy as np
import pytest
from numpy.testing import assert_allclose

import sec_fast as sf
from sec_fast.model.budget import AVERAGES, SOURCES
from validation import intervals as cases
from validation.intervals import AXIS, CALIBRATION, SIGMA, TAU, bell, smeared

BROADENING = sf.Broadening(SIGMA, TAU)
GIVEN = {"limits": (13.2, 20), "baseline": None}


@cache
def signal_of(width, slow=(0.0, 0.0)):
    return smeared(bell(16, width), slow=slow)


def noisy(signal, noise=0.001, seed=0):
    return sf.Chromatogram(AXIS, signal + np.random.default_rng(seed).normal(0, noise, AXIS.size))


def budget_over_scatter(distributions, source):
    values = [[getattr(d, name) for name in AVERAGES] for d in distributions]
    budgets = [[d.budget(name)[source] for name in AVERAGES] for d in distributions]
    return np.sqrt(np.mean(np.square(budgets), axis=0)) / np.log(values).std(axis=0)


def codes(result):
    return [notice.code for notice in result.warnings]


@pytest.mark.parametrize("noise", [0.001, 0.005])
def test_the_noise_share_is_the_scatter_of_repeated_runs(noise):
    runs = (noisy(signal_of(0.66), noise, seed) for seed in range(150))
    results = [sf.correct(run, BROADENING, CALIBRATION, **GIVEN) for run in runs]
    plain = budget_over_scatter([result.uncorrected for result in results], "noise")
    assert_allclose(plain, 1, atol=0.3)
    # The corrected share also holds the smoothing's bias, which does not scatter.
    corrected = budget_over_scatter([result.corrected for result in results], "noise")
    assert (corrected > 0.7).all() and (corrected < 1.6).all()


@pytest.mark.parametrize("width", [0.18, 0.66])
def test_the_broadening_share_is_the_scatter_over_its_covariance(width):
    errors = np.array([0.005, 0.008, 0.01, 0.03])
    correlation = np.eye(4)
    correlation[0, 1] = correlation[1, 0] = -0.5
    covariance = correlation * np.outer(errors, errors)
    draws = np.random.default_rng(0).multivariate_normal([SIGMA, TAU, 0.08, 0.6], covariance, 100)
    run = noisy(signal_of(width, (0.08, 0.6)))
    kernels = (sf.Broadening(*d[:2], slow=tuple(d[2:]), covariance=covariance) for d in draws)
    results = [sf.correct(run, k, CALIBRATION, limits=(13, 22), baseline=None) for k in kernels]
    assert_allclose(budget_over_scatter([r.corrected for r in results], "broadening"), 1, atol=0.25)
    assert results[0].uncorrected.budget("mn")["broadening"] == 0


def test_the_calibration_share_is_the_scatter_over_certificates():
    generator, at, run = np.random.default_rng(0), np.linspace(11, 22, 30), noisy(signal_of(0.66))
    masses = CALIBRATION.molar_mass(at) * np.exp(generator.normal(0, 0.03, (150, at.size)))
    results = [sf.correct(run, BROADENING, sf.Calibration.fit(at, m), **GIVEN) for m in masses]
    for distributions in zip(*((r.corrected, r.uncorrected) for r in results), strict=True):
        assert_allclose(budget_over_scatter(distributions, "calibration"), 1, atol=0.2)


def test_the_flow_share_is_what_a_stretched_run_gives():
    instrument = sf.Instrument(CALIBRATION, BROADENING, flow_error=0.002)
    plain, slow = (
        sf.correct(sf.Chromatogram(AXIS * stretch, signal_of(0.66)), instrument, baseline=None)
        for stretch in (1, 1.002)
    )
    for name in ("mn", "mw", "mz", "mp"):
        moved = np.log(getattr(plain.corrected, name) / getattr(slow.corrected, name))
        assert plain.budget(name)["flow"] == pytest.approx(moved, rel=0.03)


@pytest.mark.parametrize("sharp", [bell(16, 0.18), bell(16, 0.66), cases.flory(15.5)])
def test_intervals_and_band_cover_the_truth(sharp):
    assert (cases.coverage(sharp, 60, widths=0.05, certificates=0.03, flow=0.001) >= 0.85).all()


def test_the_svd_interval_holds_what_its_cutoff_and_rank_cost():
    truth = cases.averages(bell(16, 0.18))["dispersity"]
    for seed in range(8):
        run = noisy(signal_of(0.18), 0.002, seed)
        result = sf.correct(run, BROADENING, CALIBRATION, baseline=None, method="svd")
        low, high = result.interval("dispersity", sources="noise")
        assert low <= truth <= high < truth + 0.03


def test_sources_add_in_squares_and_can_be_left_out():
    errors = {"widths": 0.05, "certificates": 0.03, "flow": 0.001}
    result = sf.correct(*cases.lab_run(bell(16, 0.4), np.random.default_rng(0), **errors)[:2])
    budget, mw = result.budget("mw"), result.corrected.mw
    assert tuple(budget) == SOURCES and result.unknown_sources == ()
    for sources in (None, ["noise", "baseline", "flow"], ("calibration",), []):
        error = np.linalg.norm([budget[s] for s in (SOURCES if sources is None else sources)])
        expected = mw * np.exp(np.array([-1, 1]) * 1.644854 * error)
        assert_allclose(result.interval("mw", 0.9, sources), expected, rtol=1e-6)
    assert result.largest_source("mw")[0] == max(budget, key=budget.get)
    whole, part = (np.subtract(*result.interval("curve", sources=s)) for s in (None, "noise"))
    assert (whole <= part).all() and whole.sum() < part.sum() < 0


def test_typed_values_leave_their_sources_unknown():
    result = sf.correct(noisy(signal_of(0.4)), BROADENING, CALIBRATION)
    assert result.unknown_sources == ("broadening", "calibration", "flow")
    assert result.uncorrected.unknown_sources == ("calibration", "flow")
    assert "calibration" not in result.budget("mn")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("mv",), "name"),
        (("mn", 95), "level"),
        (("curve", 0), "level"),
        (("mn", 0.9, "x"), "source"),
    ],
)
def test_a_bad_request_names_its_cause(arguments, cause):
    with pytest.raises(sf.InputError, match=cause):
        sf.correct(noisy(signal_of(0.4)), BROADENING, CALIBRATION).interval(*arguments)


@pytest.mark.parametrize("column", [{"slow": True}, {"echo": True}])
def test_the_band_certifies_hardly_a_false_peak(column):
    shown, unflagged, certified = cases.false_peaks(100, **column)
    assert unflagged <= 2 and certified <= 1
    assert shown > 5 or "slow" in column


def test_a_misplaced_echo_makes_a_doubtful_peak_and_a_true_mode_does_not():
    told = sf.Broadening(SIGMA, TAU, remainder=([1.5], [0.1]))
    false = sf.correct(noisy(smeared(bell(16, 0.1), echo=(0.14, 1.6))), told, CALIBRATION)
    assert "doubtful-peak" in codes(false) and not cases.band_shows_two_peaks(false)
    two = smeared(bell(16, 0.1) + 0.5 * bell(17.5, 0.1), echo=(0.1, 1.5))
    true = sf.correct(noisy(two), told, CALIBRATION)
    assert "doubtful-peak" not in codes(true) and cases.band_shows_two_peaks(true)


def test_coupled_chains_behind_a_shallow_valley_need_no_review():
    run = noisy(smeared(bell(16, 0.15) + 0.15 * bell(15.42, 0.11)))
    result = sf.correct(run, BROADENING, CALIBRATION)
    assert codes(result) == ["peak-or-shoulder"] and not result.needs_review


@pytest.mark.parametrize("echo", [0.11, 0.115])
def test_what_an_echo_leaves_is_set_aside_but_stays_in_the_interval(echo):
    sharp, settings = bell(16, 0.15), {"limits": (14.5, 20), "baseline": None}
    run = noisy(smeared(sharp, echo=(echo, 2.5)), 2e-4)
    result = sf.correct(
        run, sf.Broadening(SIGMA, TAU, remainder=([2.5], [0.1])), CALIBRATION, **settings
    )
    assert "echo-residue" in codes(result)
    assert result.corrected.mn == pytest.approx(cases.averages(sharp)["mn"], rel=0.005)
    if_real = cases.averages(sharp + (echo - 0.1) * bell(18.5, 0.15))["mn"]
    assert 0.95 * if_real < result.interval("mn")[0] < if_real


def test_a_peak_that_the_echo_predicts_is_not_doubted_but_a_larger_one_is():
    told, sharp = sf.Broadening(0.1, 0.1, remainder=([2.0], [0.08])), bell(18, 0.05)
    own, more = (
        sf.correct(noisy(smeared(sharp, 0.1, 0.1, echo=(share, 2.0))), told, CALIBRATION)
        for share in (0.08, 0.16)
    )
    assert not own.needs_review and more.needs_review
    assert_allclose(own.interval("mn"), cases.averages(sharp)["mn"], rtol=0.02)
