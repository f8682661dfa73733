import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sec_fast.estimation.characterize.global_fit import fit_global
from sec_fast.estimation.local_broadening import LocalBroadening
from validation import single_detector as papers

PLACES = np.linspace(10, 18, 12)
SIGMAS, TAUS = 0.05 + 0.004 * PLACES, 0.45 - 0.016 * PLACES


def fit(sigmas, taus, errors=0.001, places=PLACES, **options):
    rows = np.column_stack(np.broadcast_arrays(places, sigmas, taus, errors, errors))
    return fit_global([LocalBroadening(*row) for row in rows], unit="mL", **options)


def test_the_2012_calibration_origins_and_curves():
    calibration, curves = papers.calibration_2012(), papers.interpolated_2012()
    assert calibration.coefficients == pytest.approx(papers.COEFFICIENTS_2012, rel=1e-5)
    masses, origins, _, _ = np.transpose(papers.LOCAL_2012)
    found = calibration.elution(masses) - papers.INTERDETECTOR_2012
    assert found == pytest.approx(origins, abs=1e-3)
    assert curves.sigma(origins) == pytest.approx(papers.CURVES_2012.sigma(origins), abs=0.002)
    assert curves.tau(origins) == pytest.approx(papers.CURVES_2012.tau(origins), abs=0.002)
    assert curves.tau(17) == curves.tau(13.585)


def test_terms_follow_the_data():
    noise = np.random.default_rng(0).normal(0, 0.004, (2, 12))
    found = fit(0.1 + noise[0], TAUS + noise[1], 0.004).broadening
    assert (found.sigma_coefficients.size, found.tau_coefficients.size) == (1, 2)
    assert found.tau_coefficients == pytest.approx(
        np.polyfit(PLACES, TAUS + noise[1], 1)[::-1], 0.02
    )
    assert fit(0.1, 0.1 + 0.005 * (PLACES - 14) ** 2).broadening.tau_coefficients.size == 3


def test_an_uncertain_point_carries_little_weight():
    errors = np.where(np.arange(12) == 5, 0.1, 0.001)
    assert fit(0.1 + (errors > 0.01) * 0.1, 0.2, errors).broadening.sigma(14) < 0.1005


@pytest.mark.parametrize("wide", [[0, 1, 2, 3], [8, 9, 10, 11], [1, 4, 7, 10], []])
@pytest.mark.parametrize("excess", [0.1, 0.4])
def test_wide_standards_are_passed_over(wide, excess):
    chosen = np.isin(np.arange(12), wide)
    found = fit(np.hypot(SIGMAS, excess * chosen), TAUS, upper_bounds=True)
    assert found.wide == tuple(chosen)
    assert found.broadening.sigma(PLACES) == pytest.approx(SIGMAS, rel=0.01)


def test_two_narrow_standards_outvote_three_heavy_wide_ones():
    sigmas, places = np.array([0.239, 0.243, 0.243, 0.127, 0.130]), np.linspace(12.5, 16.3, 5)
    found = fit(sigmas, 0.22, 3e-4, places, upper_bounds=True)
    assert found.wide == (True, True, True, False, False)


@pytest.mark.parametrize("count", [4, 8])
def test_a_steep_trend_of_the_column_itself_is_followed(count):
    sigmas, taus = np.linspace(0.2, 0.1, count), np.linspace(0.4, 0.1, count)
    found = fit(sigmas, taus, 3e-4, np.linspace(10, 18, count), upper_bounds=True)
    assert not any(found.wide)


def test_a_wide_standards_own_skew_does_not_reach_tau():
    last = np.arange(12) == 11
    found = fit(np.where(last, 0.3, SIGMAS), np.where(last, -0.16, TAUS), upper_bounds=True)
    assert found.broadening.tau(PLACES) == pytest.approx(TAUS, rel=0.01)


@given(st.integers(1, 10), st.integers(0, 1000), st.booleans())
def test_curves_stay_positive_and_hold_their_ends(count, seed, upper_bounds):
    rng = np.random.default_rng(seed)
    sigmas, taus, errors = rng.lognormal([-2, -2, -6], 1, (count, 3)).T
    places = rng.uniform(10, 18, count)
    found = fit(sigmas, taus, errors, places, upper_bounds=upper_bounds).broadening
    axis = np.linspace(0, 30, 200)
    assert found.sigma(axis).min() > 0
    assert found.tau(axis).min() > -1e-5
    assert found.sigma(30) == pytest.approx(found.sigma(places.max() + 0.05 * np.ptp(places)))
    assert found.sigma_error(axis).min() > 0


def test_the_buried_tail_of_a_wide_standard_does_not_flatten_tau():
    points = [LocalBroadening(*row, 0.002, 0.002) for row in zip(PLACES, SIGMAS, TAUS, strict=True)]
    points[2] = LocalBroadening(PLACES[2], 0.2, -0.3, 0.01, 0.01, overlap=0.4)
    found = fit_global(points, unit="mL", upper_bounds=True)
    assert found.broadening.tau(PLACES) == pytest.approx(TAUS, rel=0.01)
