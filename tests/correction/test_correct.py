import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import sec_fast as sf
from sec_fast.correction.solvers.svd import choose_rank
from tests import dense
from validation import correction as cases
from validation import example_2001

CALIBRATION, BROADENING = sf.Calibration([11.5, -0.42]), sf.Broadening(0.15, 0.2)
X = np.linspace(8, 26, 1201)


def bell(x, centre, width):
    return np.exp(-0.5 * ((x - centre) / width) ** 2)


def measured(x=X, width=0.4, noise=0.002, seed=0):
    """A Gaussian at 16 mL, broadened in closed form."""
    signal = dense.emg(x - 16, np.hypot(width, 0.15), 0.2)
    return signal / signal.max() + noise * np.random.default_rng(seed).standard_normal(x.size)


def correct(signal, x=X, **settings):
    return sf.correct(sf.Chromatogram(x, signal), BROADENING, CALIBRATION, **settings)


def assert_true_averages(result, width=0.4, tolerance=0.01):
    spread = np.exp((0.42 * np.log(10) * width) ** 2 / 2)
    expected = CALIBRATION.molar_mass(16) * np.array([1 / spread, spread])
    assert_allclose([result.corrected.mn, result.corrected.mw], expected, rtol=tolerance)


def codes(result):
    return [notice.code for notice in result.warnings]


def test_the_2001_table():
    *exact, corrected = cases.table_2001(draws=30)
    expected = [(182013, 242050), (161536, 226316), (182013, 233387), (191593, 242050)]
    assert_allclose(np.array(exact)[:, :2], expected, rtol=5e-4)
    assert_allclose(corrected, (182700, 242300, 1.326), rtol=0.02)


def test_the_default_on_the_2001_example_with_no_hints():
    assert (cases.errors_2001(60) <= [0.015, 0.015, 0.005]).all()


def test_the_papers_method_on_its_example_with_no_hints():
    # The trace is short, so in a few draws its baseline and noise are hard to see.
    assert (cases.errors_2001(200, method="svd") <= [0.018, 0.006, 0.004]).all()


def test_a_chance_share_far_down_the_spectrum_does_not_set_the_rank():
    projections = np.array([90, 50, 0.2, 20, 8, *[0.5, -1] * 4, 9, *[0.3] * 30])
    assert choose_rank(projections, noise=1) == 5


def test_svd_is_the_truncated_pseudo_inverse_of_the_minimal_matrix():
    x = np.linspace(14, 19, 51)
    signal = measured(x)
    result = correct(signal, x, method="svd", rank=9, limits=(14, 19), baseline=None)
    column = dense.emg(0.1 * np.arange(-30, 31), 0.15, 0.2)
    kept = np.flatnonzero(column >= 0.01 * column.max()) - 30
    band = -kept[0], kept[-1]
    size = 51 - sum(band)
    u, values, vt = np.linalg.svd(dense.matrix([0.15] * size, [0.2] * size, 0.1, band, 0.01))
    expected = np.pad(vt[:9].T @ (signal @ u[:, :9] / values[:9]), band)
    assert_allclose(result.chromatogram.signal, expected, atol=1e-10)
    assert (result.rank, result.weight) == (9, None)


@pytest.mark.parametrize("name", cases.TOSOH)
def test_tosoh_files_give_the_reference_averages_and_shapes(data, name):
    *_, reference, peaks = cases.TOSOH[name]
    hinted, automatic = cases.tosoh(data, name)
    assert_allclose(cases.four_averages(hinted), reference, rtol=0.005)
    assert automatic.corrected.mw == pytest.approx(reference[3], rel=0.02)
    for result in (hinted, automatic):
        assert cases.count_peaks(result.chromatogram.signal) == peaks
        assert result.chromatogram.signal.min() >= 0
    if name == "run_5.txt":
        assert hinted.chromatogram.signal.max() == pytest.approx(100, rel=0.05)


@given(st.floats(0.12, 0.9), st.floats(-0.02, 0.02), st.floats(-5, 5), st.integers(0, 999))
def test_no_hints_are_needed_with_drift_and_solvent_peaks(width, drift, solvent, seed):
    upsets = solvent * bell(X, 23.3, 0.12) - 0.5 * solvent * bell(X, 24, 0.2)
    result = correct(measured(width=width, seed=seed) + 3 + drift * X + upsets)
    assert_true_averages(result, width, 0.015)
    assert result.limits[1] < 23


@pytest.mark.parametrize("method", ["smooth", "svd"])
@pytest.mark.parametrize("gain", [1e-30, 1e30, -2.0])
def test_gain_and_polarity_change_nothing(method, gain):
    plain, scaled = (correct(factor * measured(), method=method) for factor in (1, gain))
    assert scaled.corrected.mn == pytest.approx(plain.corrected.mn, rel=1e-8)
    assert ("negative-peak" in codes(scaled)) == (gain < 0)


@pytest.mark.parametrize("points", [150, 2000, 200_000])
def test_any_sampling_rate_gives_the_same_answer_on_its_own_axis(points):
    x = np.linspace(8, 26, points)
    result = correct(measured(x, noise=0.001), x)
    assert_true_averages(result)
    sharp = bell(x, 16, 0.4) * measured(x, noise=0).sum() / bell(x, 16, 0.4).sum()
    assert_allclose(result.chromatogram.signal, sharp, atol=0.02)


def test_an_uneven_axis():
    x = np.cumsum(np.random.default_rng(0).uniform(0.005, 0.035, 900)) + 8
    result = correct(measured(x), x)
    assert_true_averages(result)
    assert_allclose(result.chromatogram.elution, x)


def test_two_peaks_hidden_by_the_broadening_come_apart():
    sharp = sf.Chromatogram(X, bell(X, 15.8, 0.1) + bell(X, 16.25, 0.1))
    smeared = sf.broaden(sharp, BROADENING).signal
    noisy = smeared + 0.001 * np.random.default_rng(0).standard_normal(X.size)
    assert cases.count_peaks(smeared) == 1
    assert cases.count_peaks(correct(noisy).chromatogram.signal) == 2


@pytest.mark.parametrize("baseline", [None, "auto"])
def test_noise_on_bare_baseline_within_wide_limits_does_not_bias_the_averages(baseline):
    results = [
        correct(measured(width=0.2, noise=0.005, seed=seed), limits=(11, 21), baseline=baseline)
        for seed in range(12)
    ]
    dispersity = np.mean([result.corrected.dispersity for result in results])
    assert dispersity == pytest.approx(np.exp((0.42 * np.log(10) * 0.2) ** 2), abs=0.015)


def test_solvent_peaks_are_not_taken_for_noise():
    x = np.linspace(11, 26, 4000)
    upsets = 2 * bell(x, 23.5, 0.15) - bell(x, 24.3, 0.2)
    assert_true_averages(correct(measured(x, 0.8, noise=0) + upsets, x), 0.8, 0.002)


def test_a_limit_that_cuts_the_peak_leaves_no_false_peak_there():
    result = correct(measured(width=0.8), limits=(12, 17), baseline=None)
    assert cases.count_peaks(result.chromatogram.signal) == 1


@pytest.mark.parametrize(("name", "cuts"), [("calib3", 0), ("calib8", 1), ("calib9", 1)])
def test_a_dip_before_the_peak_is_no_cut_but_the_solvent_peak_is(data, name, cuts):
    trace = sf.read(data / "waters" / f"{name}.arw").concentration
    result = sf.correct(trace, sf.Broadening(0.12, 0.1, unit="min"))
    assert codes(result).count("peak-cut") == cuts


def test_intervals_widen_with_noise_level_and_the_broadenings_uncertainty():
    def span(result, level=0.95):
        return np.ptp(result.interval("dispersity", level, ["noise", "broadening"]))

    quiet, noisy = (correct(measured(noise=noise)) for noise in (0.001, 0.01))
    unsure = sf.Broadening(0.15, 0.2, covariance=np.diag([0.01, 0.02]) ** 2)
    wide = sf.correct(sf.Chromatogram(X, measured(noise=0.001)), unsure, CALIBRATION)
    assert span(quiet, 0.5) < span(quiet) < span(noisy) / 3
    # ln Đ falls by B² (sigma² + tau²).
    error = 2 * (0.42 * np.log(10)) ** 2 * np.hypot(0.15 * 0.01, 0.2 * 0.02)
    assert span(wide) == pytest.approx(3.92 * error * wide.corrected.dispersity, rel=0.2)
    low, high = noisy.interval("curve")
    assert (low <= noisy.chromatogram.signal).all() and (high >= low).all() and high.any()


@pytest.mark.parametrize("method", ["smooth", "svd"])
def test_broadening_wider_than_the_peak_is_warned_of(method):
    trace = sf.Chromatogram(X, bell(X, 16, 0.1))
    result = sf.correct(trace, BROADENING, CALIBRATION, method=method)
    assert "broadening-too-wide" in codes(result)
    assert np.isfinite(result.corrected.mw)


def test_minutes_meet_millilitres_through_the_flow_rate():
    minutes = sf.Chromatogram(2 * X, measured(), unit="min", flow_rate=0.5)
    result = sf.correct(minutes, BROADENING, CALIBRATION)
    assert result.corrected.mw == pytest.approx(correct(measured()).corrected.mw, rel=1e-6)


def test_results_pickle_and_threads_agree():
    trace = example_2001.measured(noise=0.01)
    with ThreadPoolExecutor(4) as pool:
        arguments = example_2001.BROADENING, example_2001.CALIBRATION
        results = list(pool.map(lambda _: sf.correct(trace, *arguments), range(8)))
    assert len({result.corrected.mn for result in results}) == 1
    assert pickle.loads(pickle.dumps(results[0])).interval("mn") == results[1].interval("mn")


@pytest.mark.parametrize(
    ("signal", "settings", "cause"),
    [
        (np.ones(X.size), {}, "no peak"),
        (X, {}, "no peak"),
        (np.random.default_rng(0).standard_normal(X.size), {}, "no peak"),
        (measured(), {"limits": (9, 11)}, "no peak"),
        (measured(), {"limits": (16, 16.05)}, "too few points"),
        (measured(), {"limits": (18, 14)}, "low < high"),
        (measured(), {"baseline": (1, 20)}, "within the trace"),
        (measured(), {"method": "magic"}, "method must be"),
        (measured(), {"rank": 5}, "rank belongs"),
        (measured(), {"method": "svd", "rank": 9999}, "more than"),
    ],
)
def test_bad_input_names_its_cause(signal, settings, cause):
    with pytest.raises(sf.InputError, match=cause):
        correct(signal, **settings)


@pytest.mark.parametrize("method", ["smooth", "svd"])
@pytest.mark.parametrize("widths", [(2**31, 0.1), (0.1, 2**31), (0.1, -1e300), ([0.1, 1e9], 0.1)])
def test_a_broadening_wider_than_the_trace_is_refused(widths, method):
    with pytest.raises(sf.InputError, match="wider than the whole trace"):
        sf.correct(
            sf.Chromatogram(X, measured()), sf.Broadening(*widths), CALIBRATION, method=method
        )


def test_a_kernel_that_cannot_make_the_peak_is_a_poor_fit():
    fronting = sf.Chromatogram(
        X, dense.emg(X - 16, 0.08, -0.5) + np.random.default_rng(0).normal(0, 0.001, X.size)
    )
    result = sf.correct(fronting, sf.Broadening(0.08, 0.3), CALIBRATION)
    assert "poor-fit" in codes(result) and result.needs_review


def test_a_sample_beyond_the_measured_broadening_is_remarked_on():
    broadening = sf.Broadening([0.134, 0.001], 0.2, limits=(12, 15))
    result = sf.correct(sf.Chromatogram(X, measured()), broadening, CALIBRATION)
    assert codes(result) == ["outside-broadening"] and not result.needs_review
