import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.stats import norm

import sec_fast as sf
from tests import dense

X = np.linspace(8, 24, 1601)
LINE = sf.Calibration([11.5, -0.42])
CUBIC = sf.Calibration([14, -1.1, 0.05, -0.0012], limits=(11, 20))


def bell(centre=16.0, width=0.6):
    return sf.Chromatogram(X, np.exp(-0.5 * ((X - centre) / width) ** 2))


def whole(trace, calibration):
    return sf.distribution(trace, calibration, limits=(8, 24), baseline=None)


@given(st.floats(0.1, 0.8))
def test_a_log_normal_has_its_closed_form_averages(width):
    found, mp = whole(bell(width=width), LINE), 10 ** (11.5 - 0.42 * 16)
    variance = (0.42 * np.log(10) * width) ** 2
    expected = mp * np.exp(variance * np.array([-0.5, 0.5, 1.5, 0, 0.35]))
    assert_allclose([found.mn, found.mw, found.mz, found.mp, found.mv(0.7)], expected, rtol=1e-4)
    assert found.dispersity == pytest.approx(np.exp(variance))
    share = norm.cdf(np.log(2) / np.sqrt(variance)) - 0.5
    assert found.share(mp, 2 * mp) == pytest.approx(share, abs=5e-4)


def test_the_density_follows_the_calibrations_local_slope():
    found = whole(bell(14, 1.0), CUBIC)
    assert np.trapezoid(found.dw_dlogm, found.log_m) == pytest.approx(1, abs=1e-4)
    assert_allclose(np.gradient(found.cumulative, found.log_m), found.dw_dlogm, atol=1e-3)
    assert found.outside_calibration == pytest.approx(norm.cdf(-3), rel=0.05)
    assert [notice.code for notice in found.warnings] == ["outside-calibration"]


def test_a_negative_residue_at_huge_masses_gives_no_negative_average():
    trace = sf.Chromatogram(X, bell(21, 0.3).signal - 1e-3 * (X < 12))
    found = whole(trace, LINE)
    assert found.mw == pytest.approx(whole(bell(21, 0.3), LINE).mw, rel=1e-6)
    assert "negative-slices" in [notice.code for notice in found.warnings]


@given(st.floats(5, 26))
def test_elution_inverts_molar_mass(elution):
    for calibration in (LINE, CUBIC):
        assert calibration.elution(calibration.molar_mass(elution)) == pytest.approx(elution)


def test_the_calibration_continues_along_its_end_tangent():
    slope = -1.1 + 0.1 * 20 - 0.0036 * 400
    assert np.diff(np.log10(CUBIC.molar_mass([20, 21, 25]))) == pytest.approx([slope, 4 * slope])


def test_fit_matches_polyfit_and_keeps_its_residuals():
    x = np.linspace(11, 20, 9)
    log_m = CUBIC.log_molar_mass(x) + 0.01 * np.cos(5 * x)
    fit, expected = sf.Calibration.fit(x, 10**log_m), np.polyfit(x, log_m, 3)
    assert_allclose(fit.coefficients, expected[::-1], rtol=1e-8)
    assert_allclose(fit.residuals, log_m - np.polyval(expected, x), atol=1e-10)
    assert fit.limits == (11, 20)


def test_mark_houwink_conversion_keeps_the_hydrodynamic_volume():
    other = CUBIC.convert((1.016e-4, 0.722), (1.9e-4, 0.725))
    assert_allclose(1.9e-4 * other.molar_mass(X) ** 1.725, 1.016e-4 * CUBIC.molar_mass(X) ** 1.722)


@given(st.floats(0.05, 0.3), st.floats(-0.3, 0.3))
def test_broadening_keeps_area_and_mean_and_adds_its_cumulants(sigma, tau):
    trace = bell(width=0.3)
    smeared = sf.broaden(trace, sf.Broadening(sigma, tau)).signal
    assert smeared.sum() == pytest.approx(trace.signal.sum())
    expected = 16, 0.09 + sigma**2 + tau**2, 2 * tau**3
    assert dense.moments(X, smeared) == pytest.approx(expected, abs=1e-6)


def test_the_origin_at_the_mode_leaves_a_spikes_apex_in_place():
    spike = sf.Chromatogram(X, np.arange(X.size) == 800)
    assert sf.broaden(spike, sf.Broadening(0.1, 0.4, "mode")).signal.argmax() == 800


def test_broadening_holds_its_end_values_and_converts_units():
    broadening = sf.Broadening([0.05, 0.01], [0.5, -0.02], limits=(10, 20))
    assert broadening.sigma([0, 15, 30]) == pytest.approx([0.15, 0.2, 0.25])
    assert broadening.to_unit("min", 0.5).tau([0, 30, 60]) == pytest.approx([0.6, 0.4, 0.2])


def test_a_chromatogram_is_an_ascending_read_only_copy():
    x, y = np.array([3.0, 2, 1]), np.array([7.0, 8, 9])
    trace = sf.Chromatogram(x, y)
    y[:] = 0
    assert trace.signal.tolist() == [9, 8, 7]
    with pytest.raises(ValueError, match="read-only"):
        trace.signal[0] = 1


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: sf.Chromatogram([1, 2, 3], [1, np.nan, 3]), "NaN at index 1"),
        (lambda: sf.Chromatogram([1, 2, 3], [1, 2]), "3 points but signal has 2"),
        (lambda: sf.Chromatogram([1, 3, 2, 4], [1, 2, 3, 4]), "turns back"),
        (lambda: sf.Chromatogram([1, 2], [1, 2], detector="XY"), "detector must be"),
        (lambda: sf.Chromatogram(range(5_000_001), [1]), "limit of 5 million"),
        (lambda: sf.Broadening(0, 0.1), "sigma must be positive"),
        (lambda: sf.Broadening([1, -0.1], 0.1, limits=(5, 15)), "sigma must be positive"),
        (lambda: sf.Broadening([1, 1e-3], 1).matrix(np.arange(1e5) * 1e-3), "limit of 4 GiB"),
        (lambda: sf.Broadening(1, 1).matrix([0, 1, 3]), "evenly spaced"),
        (lambda: sf.emg([0], -1, 1), "sigma must be positive"),
        (lambda: sf.Calibration([1, 0.3]), "rises"),
        (lambda: sf.Calibration.fit([1, 2, 3], [9, 8, 7]), "needs 4 standards"),
        (lambda: whole(bell(), sf.Calibration([20, -2, 0.06])), "rises at"),
        (lambda: whole(bell(), sf.Calibration([11, -0.4], unit="min")), "mixed units"),
    ],
)
def test_bad_input_names_its_cause(make, cause):
    with pytest.raises(sf.InputError, match=cause):
        make()
