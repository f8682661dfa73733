import contextlib

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats
from scipy.signal import lfilter

import sec_fast as sf
from sec_fast import simulate
from sec_fast.estimation.covariance import sandwich
from sec_fast.estimation.single.peak_fit import unknown_broadening
from sec_fast.estimation.single.peak_shape import shape_figures
from sec_fast.estimation.single.true_peak import TruePeak
from sec_fast.survey.stretch import Stretch
from validation.examples_single import CALIBRATION_2005, STYRENE, poisson_2005, spoiled
from validation.single_detector import SKEWS_2007, estimate_2005, fit_errors
from validation.standards import tosoh_estimate

PAPER = poisson_2005()
PAPER_METHODS = ("width-slope", "variance-slope", "width-variance")


def codes(result):
    return {notice.code for notice in result.warnings}


def scipy_emg(axis, mean, sigma, tau):
    return stats.exponnorm.pdf(axis, tau / sigma, mean - tau, sigma)


@pytest.mark.parametrize(
    ("method", "sigma", "tau", "warned"),
    [
        ("width-slope", 0.201, 0.219, {"two-roots"}),
        ("variance-slope", 0.203, 0.247, {"two-roots"}),
        ("width-variance", 0.163, 0.275, set()),
    ],
)
def test_the_2005_methods_give_the_reference_values(method, sigma, tau, warned):
    found = estimate_2005(PAPER, method)
    assert (found.sigma, found.tau) == pytest.approx((sigma, tau), abs=6e-4)
    assert (found.apex, found.slope_ratio) == pytest.approx((48.883, -1.247), abs=1e-3)
    assert found.chain_length == pytest.approx(153.7, abs=0.1)
    assert (found.smoothing, found.sigma_error, codes(found)) == (0, None, warned)


def test_smoothing_is_chosen_from_the_noise_and_taken_back_out():
    given_width = estimate_2005(PAPER, "variance-slope", smoothing=0.1)
    assert (given_width.sigma, given_width.tau) == pytest.approx((0.203, 0.247), abs=1e-3)
    quiet, noisy = (estimate_2005(spoiled(PAPER, 0, n), "variance-slope") for n in (1e-4, 2.5e-3))
    assert 0 < quiet.smoothing < noisy.smoothing
    assert (noisy.sigma, noisy.tau) == pytest.approx((0.203, 0.247), abs=0.008)


def test_the_papers_failures_are_reported():
    tailed = poisson_2005(1000, 0.05, 0.4)
    with pytest.raises(sf.EstimationError, match="no root"):
        estimate_2005(tailed, "variance-slope")
    found = estimate_2005(tailed, "width-variance")
    assert (found.sigma, codes(found)) == (0, {"zero-sigma"})
    for method in PAPER_METHODS[:2]:
        found = estimate_2005(poisson_2005(tau=0), method)
        assert found.tau == pytest.approx(0.12, abs=0.01)
        assert "doubtful-tau" in codes(found)


@pytest.mark.parametrize("method", ["fit", "variance-slope"])
@pytest.mark.parametrize("dispersity", [1, 1.01, 1.1])
@pytest.mark.parametrize("sign", [1, -1])
def test_log_normal_standards_made_by_scipy(method, dispersity, sign):
    offsets = np.arange(-7, 7, 0.01)
    own = np.sqrt(np.log(dispersity)) / (0.179941 * np.log(10))
    trace = sf.Chromatogram(45 + sign * offsets, scipy_emg(offsets, 0, np.hypot(0.2, own), 0.25))
    found = sf.estimate_single(trace, CALIBRATION_2005, dispersity=dispersity, method=method)
    assert (found.sigma, found.tau, found.elution) == pytest.approx(
        (0.2, sign * 0.25, 45), abs=1e-3
    )
    assert found.dispersity == pytest.approx(dispersity)


def test_a_poisson_standard_summed_chain_by_chain():
    axis, lengths = np.arange(46, 53, 0.02), np.arange(80, 240)
    places = (13.0076 - np.log10(STYRENE * lengths)) / 0.179941
    masses = lengths * stats.poisson.pmf(lengths - 1, 150)
    found = estimate_2005(
        sf.Chromatogram(axis, scipy_emg(axis[:, None], places, 0.2, 0.25) @ masses)
    )
    assert (found.sigma, found.tau) == pytest.approx((0.2, 0.25), rel=1e-3)
    assert found.chain_length == pytest.approx(150, abs=0.2)
    assert found.residual < 1e-4


def test_the_fit_is_accurate_and_its_intervals_cover():
    results = [fit_errors(length, 40) for length in (100, 500, 3000)]
    for errors, _ in results:
        assert np.sqrt((errors**2).mean(axis=0)).max() < 0.02
    assert 0.9 <= np.mean([covered for _, covered in results]) <= 0.99


def test_intervals_cover_when_there_is_no_tail():
    assert fit_errors(500, 25, tau=0.0)[1].mean(axis=0).min() >= 0.88


@pytest.mark.parametrize(("count", "correlation"), [(60, 0.0), (150, 0.0), (150, 0.6), (250, 0.85)])
def test_errors_of_a_linear_fit_follow_correlated_noise(count, correlation):
    x = np.linspace(-4, 4, count)
    bell = np.exp(-(x**2) / 2)
    design = np.column_stack([bell, x * bell, (x**2 - 1) * bell, x, x**0])
    white = np.random.default_rng(count).normal(size=(150, count + 100))
    covered = []
    for noise in lfilter([1], [1, -correlation], white)[:, 100:]:
        miss = np.linalg.lstsq(design, noise)[0]
        covered.append(miss**2 < 1.96**2 * np.diag(sandwich(design, noise - design @ miss)))
    assert 0.9 <= np.mean(covered) <= 0.99


@settings(max_examples=15)
@given(
    st.floats(0.08, 0.4),
    st.floats(0.1, 0.4) | st.floats(-0.3, -0.1),
    st.sampled_from([100, 700, 3000]),
    st.sampled_from([1e-12, -1.0, 1e12]),
)
def test_any_shape_gain_and_polarity(sigma, tau, length, gain):
    trace = poisson_2005(length, sigma, tau, step=0.02)
    signal = gain * (trace.signal + 5 - 0.02 * trace.elution)
    found = estimate_2005(sf.Chromatogram(trace.elution, signal))
    assert (found.sigma, found.tau) == pytest.approx((sigma, tau), rel=0.01)
    fitted = found.fitted
    expected = np.interp(fitted.elution, trace.elution, signal)
    assert np.abs(fitted.signal - expected).max() < 0.01 * np.ptp(signal)


def test_the_standard_is_taken_before_a_taller_solvent_peak_unless_limits_say_otherwise():
    axis = np.arange(44, 62, 0.02)
    kernel = sf.Broadening(0.2, 0.25)
    standard = simulate.chromatogram(simulate.poisson(150), axis, CALIBRATION_2005, kernel)
    trace = spoiled(
        sf.Chromatogram(axis, standard.signal + 3 * sf.emg(axis - 58, 0.1, 0.12)), 1, 1e-3
    )
    assert estimate_2005(trace).sigma == pytest.approx(0.2, rel=0.02)
    marker = sf.estimate_single(trace, CALIBRATION_2005, dispersity=1, limits=(57, 60))
    assert (marker.sigma, marker.tau) == pytest.approx((0.1, 0.12), rel=0.01)


def test_sampling_faster_changes_nothing():
    fine = estimate_2005(poisson_2005(step=1e-4))
    assert (fine.sigma, fine.tau) == pytest.approx((0.2, 0.25), rel=1e-3)
    assert len(fine.fitted) < 500


@given(st.integers(0, 10**6), st.sampled_from(["fit", *PAPER_METHODS]))
def test_any_trace_gives_finite_figures_or_a_named_error(seed, method):
    rng = np.random.default_rng(seed)
    axis = np.linspace(40, 55, rng.choice([13, 50, 400]))
    peak = np.exp(-(np.abs((axis - rng.uniform(40, 55)) / rng.choice([0.05, 0.5, 3])) ** 2))
    walk = rng.normal(0, rng.choice([0, 0.003, 0.05]), axis.size).cumsum()
    signal = np.minimum(peak, rng.uniform(0.4, 2)) + walk + (axis > rng.uniform(40, 70))
    with contextlib.suppress(sf.SecFastError):
        found = estimate_2005(sf.Chromatogram(axis, signal), method)
        assert np.isfinite([found.sigma, found.tau_error or 0, *vars(found.shape).values()]).all()


def test_doubtful_fits_say_why():
    assert codes(estimate_2005(poisson_2005(25))) == {"short-chains"}
    shouldered = PAPER.signal + 0.4 * np.roll(PAPER.signal, -130)
    assert "poor-fit" in codes(estimate_2005(sf.Chromatogram(PAPER.elution, shouldered)))
    assert "peak-cut" in codes(estimate_2005(PAPER, limits=(47, 49.1)))


@pytest.mark.parametrize("method", ["fit", *PAPER_METHODS])
def test_an_overstated_dispersity_is_refused(method):
    with pytest.raises(sf.EstimationError, match="certificates"):
        sf.estimate_single(PAPER, CALIBRATION_2005, dispersity=1.2, method=method)


@pytest.mark.parametrize("method", ["fit", "width-slope"])
@pytest.mark.parametrize("offset", [-2.5, 0.05])
def test_an_offset_that_is_not_to_be_subtracted_is_named(method, offset):
    trace = sf.Chromatogram(PAPER.elution, PAPER.signal / PAPER.signal.max() + offset)
    with pytest.raises(sf.InputError, match=f"offset of {offset}"):
        sf.estimate_single(
            trace, CALIBRATION_2005, repeat_unit=STYRENE, method=method, baseline=None
        )


@pytest.mark.parametrize("skew", [-0.4, 0, 1e-5, 0.8])
def test_the_fits_derivatives_match_finite_differences(skew):
    true = TruePeak.uniform(CALIBRATION_2005, 48.0).as_poisson(150)
    component = unknown_broadening(true, 48.0, (0.4, 0.5))
    stretch, at = Stretch(np.linspace(45, 52, 90), np.zeros(90), 1e-3), np.array([48, -1, skew])
    for slope, step in zip(component.curves(stretch, at)[1:], 1e-6 * np.eye(3), strict=True):
        up, down = (component.curves(stretch, at + s)[0] for s in (step, -step))
        assert slope == pytest.approx((up - down) / 2e-6, abs=0.01 * np.abs(slope).max())


def test_a_saturated_or_drowned_or_blunt_peak_says_so():
    def warned(signal, **options):
        trace = sf.Chromatogram(PAPER.elution, signal)
        return codes(sf.estimate_single(trace, CALIBRATION_2005, repeat_unit=STYRENE, **options))

    assert "saturated" in warned(np.minimum(PAPER.signal, 0.9 * PAPER.signal.max()))
    faint = poisson_2005(sigma=0.04, tau=0.02)
    assert "uncertain-broadening" in warned(spoiled(faint, 1, noise=0.02).signal)
    plain = poisson_2005(tau=0).signal
    assert "zero-tau" in warned(plain + np.roll(plain, 80), method="width-variance")


def test_shape_figures():
    for sigma, tau, printed in SKEWS_2007[:-1]:
        assert shape_figures(1, sigma, tau).skew == pytest.approx(printed, abs=0.005)
    figures = shape_figures(20, 0.1, 0.2)
    _, variance, skew, kurtosis = stats.exponnorm.stats(2, scale=0.1, moments="mvsk")
    assert (figures.variance, figures.skew, 6 * figures.excess, figures.plates) == pytest.approx(
        (variance, skew, kurtosis, 400 / variance)
    )
    x = np.linspace(-1, 2, 300_001)
    density = scipy_emg(x, 0, 0.1, 0.2)
    front, back = x[density > density.max() / 10][[0, -1]] - x[density.argmax()]
    assert figures.asymmetry == pytest.approx(-back / front, rel=2e-3)


@pytest.mark.parametrize(
    ("trace", "options", "cause"),
    [
        (PAPER, {}, "repeat_unit"),
        (PAPER, {"repeat_unit": 104, "dispersity": 1.1}, "either"),
        (PAPER, {"dispersity": 0.9}, "at least 1"),
        (PAPER, {"repeat_unit": 104, "method": "best"}, "method"),
        (PAPER, {"repeat_unit": 104, "smoothing": 0.1}, "smoothing"),
        (PAPER, {"repeat_unit": 104, "limits": (52, 53)}, "no peak"),
        (sf.Chromatogram(PAPER.elution, PAPER.signal, "LS"), {"dispersity": 1}, "concentration"),
        (sf.Chromatogram(PAPER.elution, PAPER.signal, unit="min"), {"dispersity": 1}, "flow rate"),
        (sf.Chromatogram(PAPER.elution, 0 * PAPER.signal), {"dispersity": 1}, "no peak"),
        (sf.Chromatogram([1, 2, 3], [0, 1, 0]), {"dispersity": 1}, "too few"),
    ],
)
def test_bad_input_is_named(trace, options, cause):
    with pytest.raises(sf.InputError, match=cause):
        sf.estimate_single(trace, CALIBRATION_2005, **options)


def test_a_noisy_anchor_does_not_tilt_the_fit():
    axis = np.arange(45.0, 53.0, 0.1)
    signal = scipy_emg(axis, 49, 0.2, 0.25)
    signal[0] += 0.02 * signal.max()
    found = sf.estimate_single(
        sf.Chromatogram(axis, signal + 5),
        CALIBRATION_2005,
        dispersity=1,
        limits=(47.45, 51.05),
        baseline=(45, 52.9),
    )
    assert (found.sigma, found.tau) == pytest.approx((0.2, 0.25), rel=0.005)
    assert found.fitted.signal == pytest.approx(signal[25:61] + 5, abs=0.01)


@pytest.mark.parametrize("baseline", ["auto", (13.5, 17.0)])
@pytest.mark.parametrize("limits", [None, (14.0, 15.8), (13.5, 17.0)])
def test_the_tosoh_standard(data, limits, baseline):
    found = tosoh_estimate(data, limits=limits, baseline=baseline)
    assert found.sigma == pytest.approx(0.095, abs=0.002)
    assert found.tau == pytest.approx(0.092, abs=0.004)
    assert found.residual < 0.004
