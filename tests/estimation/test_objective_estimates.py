"""estimate_dual's methods "svd" and "free"."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import sec_fast as sf
from sec_fast.estimation.objective.cells import System
from sec_fast.estimation.objective.dense import Prediction
from validation.dense_objective import dense_grid, paper_sized
from validation.examples_2006 import (
    CALIBRATION,
    EXAMPLES,
    LOG_NORMAL,
    POISSON,
    STEP,
    sampled_emg,
)
from validation.objective import ALPHA, TABLE_3, estimate, medians, shouldered_kernel

each_example = pytest.mark.parametrize("example", EXAMPLES, ids=lambda example: example.name)
each_method = pytest.mark.parametrize("method", ["svd", "free"])


def codes(result):
    return {notice.code for notice in result.warnings}


@each_example
@pytest.mark.parametrize(("method", "seeds"), [("svd", 15), ("free", 5)])
def test_table_3(example, method, seeds):
    *_, error, dispersity = medians(example, method, seeds)
    assert error <= TABLE_3[example.name, method][0]
    assert dispersity == pytest.approx(example.dispersity, abs=0.001)


@each_example
@pytest.mark.parametrize(
    ("narrower", "wider"),
    [
        ({"slope": 0.95}, {"slope": 1.05}),
        ({"alpha": 0.95 * ALPHA}, {"alpha": 1.05 * ALPHA}),
        ({"delay": -0.02}, {"delay": 0.02}),
    ],
)
def test_table_4_directions(example, narrower, wider):
    found = [estimate(example, 0, "svd", noise=0, **changes) for changes in (narrower, wider)]
    assert found[0].sigma < example.sigma < found[1].sigma
    widths = [np.hypot(one.sigma, one.tau) for one in found]
    assert widths[0] < np.hypot(example.sigma, example.tau) < widths[1]


@each_example
def test_table_4_noise_costs_accuracy_and_is_reported(example):
    assert TABLE_3[example.name, "svd"][0] < medians(example, "svd", 3, noise=0.025)[2] < 30
    assert "noise-bias" in codes(estimate(example, 0, "svd", noise=0.025))


@pytest.mark.parametrize(
    "detectors",
    [("LS", "DR"), ("DR", "SV"), ("OS", "DR"), ("SV", "LS"), ("LS", "OS"), ("SV", "OS")],
)
def test_every_pair_of_detectors(detectors):
    traces = POISSON.measure(0, 0.0005, detectors=detectors, alpha=ALPHA, padding=30)
    found = sf.estimate_dual(*traces, CALIBRATION, alpha=ALPHA, method="svd")
    assert_allclose([found.sigma, found.tau], [POISSON.sigma, POISSON.tau], rtol=0.02)
    assert found.elution == pytest.approx(POISSON.centre, abs=0.003)
    assert found.dispersity == pytest.approx(POISSON.dispersity, abs=0.001)
    assert not found.warnings


@each_method
def test_own_fine_axes_with_baselines_and_a_delay(method):
    random, traces = np.random.default_rng(0), []
    exact = POISSON.measure(0, 0, padding=90, whole_window=True)
    for trace, step, delay, gain in zip(
        exact, (0.001, 0.0037), (0, -0.1), (1e-6, 1e4), strict=True
    ):
        axis = np.arange(13, 18.2, step)
        peak = np.interp(axis, trace.elution + delay, trace.signal / trace.signal.max())
        signal = peak + 0.01 * axis + 0.002 * random.standard_normal(axis.size)
        traces.append(sf.Chromatogram(axis, gain * signal, trace.detector))
    found = sf.estimate_dual(*traces, CALIBRATION, interdetector=0.1, method=method)
    assert POISSON.kernel_error(found.broadening, cutoff=0) < 0.5


@settings(max_examples=6)
@given(sigma=st.floats(0.08, 0.2), ratio=st.floats(0.7, 1.5), sign=st.sampled_from([1, -1]))
def test_tailing_and_fronting_kernels(sigma, ratio, sign):
    truth = sf.Broadening(sigma, sign * ratio * sigma)
    axis = np.arange(11, 17, 0.01)
    peak = np.exp(-0.5 * ((axis - 14) / 0.15) ** 2)
    dr = sf.broaden(sf.Chromatogram(axis, peak), truth)
    ls = sf.broaden(sf.Chromatogram(axis, peak * CALIBRATION.molar_mass(axis), "LS"), truth)
    found = sf.estimate_dual(dr, ls, CALIBRATION, method="svd", baseline=None)
    assert_allclose([found.sigma, found.tau], [sigma, sign * ratio * sigma], rtol=0.1)


def test_a_small_sigma_beside_a_long_tail_is_not_called_zero():
    found = estimate(POISSON, 0, "svd", noise=0, kernel=sampled_emg(0.025, 0.17))
    assert found.sigma == pytest.approx(0.025, abs=0.005)
    assert "zero-sigma" not in codes(found)


def test_a_wrong_volume_that_uses_up_sigma_is_reported():
    assert "zero-sigma" in codes(estimate(LOG_NORMAL, 0, "svd", delay=-0.03))


@pytest.fixture(scope="module")
def found():
    return estimate(POISSON, 0, "free", noise=0.001, kernel=shouldered_kernel())


class TestFreeShape:
    kernel = shouldered_kernel()

    def test_it_finds_a_shoulder_that_an_emg_cannot(self, found):
        emg = estimate(POISSON, 0, "svd", noise=0.001, kernel=self.kernel)
        assert POISSON.kernel_error(emg.broadening, truth=self.kernel) > 10
        assert POISSON.kernel_error(found.broadening, truth=self.kernel) < 0.57
        assert "poor-fit" in codes(emg)
        assert not found.warnings

    def test_without_noise_the_truncation_is_not_taken_for_shape(self):
        found = estimate(LOG_NORMAL, 0, "free", noise=0, kernel=self.kernel)
        assert LOG_NORMAL.kernel_error(found.broadening, truth=self.kernel) < 6

    def test_it_is_a_density_of_zero_mean(self, found):
        offsets, density = found.broadening.kernel
        assert density.min() >= 0
        assert density.sum() * STEP == pytest.approx(1)
        assert offsets @ density * STEP == pytest.approx(0, abs=1e-6)

    @pytest.mark.parametrize("method", ["smooth", "svd"])
    def test_it_is_saved_and_corrects_another_sample(self, found, method, tmp_path):
        sf.Instrument(CALIBRATION, found.broadening).save(tmp_path / "instrument.json")
        loaded = sf.Instrument.load(tmp_path / "instrument.json")
        assert loaded.broadening == found.broadening
        sample = LOG_NORMAL.measure(1, 0.001, padding=60, whole_window=True, kernel=self.kernel)[0]
        result = sf.correct(sample, loaded.broadening, loaded.calibration, method=method)
        assert result.uncorrected.dispersity > LOG_NORMAL.dispersity + 0.025
        assert result.corrected.dispersity == pytest.approx(LOG_NORMAL.dispersity, abs=0.005)


def test_the_dense_residual_is_j_and_its_jacobian_matches_differences():
    first, second, band = paper_sized()
    system = System(
        first.signal, second.signal, CALIBRATION.molar_mass(first.elution[41:-53]), STEP, band
    )
    kernel = sampled_emg(0.12, 0.15, system.offsets)
    prediction = Prediction(system, kernel)
    expected = dense_grid(first, second, [0.12], [0.15], band=band).item()
    assert np.sum(prediction.residual**2) == pytest.approx(expected, rel=1e-8)
    change = 1e-7 * np.random.default_rng(0).standard_normal(kernel.size)
    up, down = (Prediction(system, kernel + sign * change).residual for sign in (1, -1))
    difference = (up - down) / 2
    assert_allclose(prediction.jacobian() @ change, difference, atol=1e-4 * abs(difference).max())


@each_method
def test_a_rank_above_the_number_of_points_is_named(method):
    with pytest.raises(sf.InputError, match="too few points"):
        sf.estimate_dual(*POISSON.measure(0, padding=30), CALIBRATION, method=method, rank=500)


@each_method
@pytest.mark.parametrize("name", ["viscotek/p3ht.txt", "astra/protein.csv"])
def test_real_samples_that_are_no_standards_get_a_warning(data, name, method):
    run = sf.read(data / name)
    scattering = next(channel for channel in run.values() if channel.detector == "LS")
    calibration = sf.Calibration([10, -0.3], unit=scattering.unit)
    found = sf.estimate_dual(run.concentration, scattering, calibration, method=method)
    assert "poor-fit" in codes(found)


def test_the_automatic_baseline_adds_no_error_to_signals_that_have_none():
    """The paper's window ends with the peak, so a baseline would rest on a few noisy points."""
    errors = [
        LOG_NORMAL.kernel_error(
            sf.estimate_dual(*LOG_NORMAL.measure(seed), CALIBRATION, method="svd").broadening
        )
        for seed in range(15)
    ]
    assert np.median(errors) < 0.19
