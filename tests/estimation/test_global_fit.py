import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sec_fast.estimation.characterize.global_fit import fit_global
from sec_fast.estimation.local_broadening import LocalBroadening
from validation import single_detector as papers

PLACES = np.linspace(10, 18, 12)
SIGMAS, TAUS = 0.05 + 0.004 * PLACES, 0.45 - 0.016 * PLACES


def fit(sigmas, taus, errors=0.001, places=PLACES):
    rows = np.column_stack(np.broadcast_arrays(places, sigmas, taus, errors, errors))
    return fit_global([LocalBroadening(*row) for row in rows], unit="mL")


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
    found = fit(0.1 + noise[0], TAUS + noise[1], 0.004)
    assert (found.sigma_coefficients.size, found.tau_coefficients.size) == (1, 2)
    assert found.tau_coefficients == pytest.approx(
        np.polyfit(PLACES, TAUS + noise[1], 1)[::-1], 0.02
    )
    assert fit(0.1, 0.1 + 0.005 * (PLACES - 14) ** 2).tau_coefficients.size == 3


def test_an_uncertain_point_carries_little_weight():
    errors = np.where(np.arange(12) == 5, 0.1, 0.001)
    assert fit(0.1 + (errors > 0.01) * 0.1, 0.2, errors).sigma(14) < 0.1005


@settings(max_examples=12)
@given(st.integers(1, 10), st.integers(0, 1000))
def test_curves_stay_positive_and_hold_their_ends(count, seed):
    rng = np.random.default_rng(seed)
    sigmas, taus, errors = rng.lognormal([-2, -2, -6], 1, (count, 3)).T
    places = rng.uniform(10, 18, count)
    found = fit(sigmas, taus, errors, places)
    axis = np.linspace(0, 30, 200)
    assert found.sigma(axis).min() > 0
    assert found.tau(axis).min() > -1e-5
    assert found.sigma(30) == pytest.approx(found.sigma(places.max() + 0.05 * np.ptp(places)))
    assert found.sigma_error(axis).min() > 0
