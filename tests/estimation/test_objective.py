import os
import signal
import threading
import tracemalloc

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import sec_fast as sf
from sec_fast._core import _objective
from validation.dense_objective import dense_grid, paper_sized
from validation.examples_2006 import CALIBRATION, LOG_NORMAL, POISSON

DR, LS, BAND = paper_sized()
NEAR = np.linspace(0.1, 0.18, 9)


def agree(sigmas, taus, first=DR, second=LS, band=BAND, power=1, alpha=None, **settings):
    fast = sf.objective_grid(
        first, second, CALIBRATION, sigmas, taus, band=band, alpha=alpha, **settings
    )
    dense = dense_grid(first, second, sigmas, taus, band=band, power=power, **settings)
    assert_allclose(fast, dense, rtol=1e-7)
    stacked = sf.objective_grid(
        [first] * 2, [second] * 2, CALIBRATION, sigmas, taus, band=band, alpha=alpha, **settings
    )
    assert_allclose(stacked, [dense] * 2, rtol=1e-7)


def many_pairs(count):
    random = np.random.default_rng(count)
    return [
        [
            sf.Chromatogram(t.elution, 10.0**k * (t.signal + noise * t.signal.max()), t.detector)
            for k, noise in zip(
                random.uniform(-9, 9, count), random.normal(0, 0.003, (count, 244)), strict=True
            )
        ]
        for t in (DR, LS)
    ]


def test_the_examples_have_the_papers_sizes_and_averages():
    assert [len(example.measure(0)[0]) for example in (LOG_NORMAL, POISSON)] == [184, 103]
    assert LOG_NORMAL.dispersity == pytest.approx(1.107, abs=1e-3)
    assert POISSON.dispersity == pytest.approx(1.010, abs=1e-3)


class TestAgainstDenseSvd:
    def test_realistic_kernels(self):
        agree([0.08, 0.14, 0.3], [-0.1, 0, 0.05, 0.14, 0.4])

    def test_kernels_from_one_tap_to_a_few_steps(self):
        agree([0.002, 0.007, 0.012, 0.02, 0.05], [0, 0.004, -0.02])

    def test_narrow_and_wide_kernels_side_by_side(self):
        agree([0.002, 0.01], [0, 0.01, 0.06, 0.5])

    def test_no_cutoff_with_tiny_singular_values(self):
        agree([0.03, 0.3, 0.5], [0, 0.1], band=(100, 100), cutoff=0, rank=6)

    @pytest.mark.parametrize("rank", [1, 2, 11, 30, 45, 150])
    def test_rank(self, rank):
        agree([0.02, 0.14], [0.14], rank=rank)

    def test_odd_number_of_columns(self):
        agree([0.015, 0.14], [0, 0.14], band=(41, 52))

    def test_signals_with_no_odd_part(self):
        even = sf.Chromatogram(DR.elution, DR.signal + DR.signal[::-1])
        agree([0.05, 0.14], [0], first=even, band=(47, 47))


def test_every_variant(run_tests_in_variant):
    run_tests_in_variant(f"{__file__}::TestAgainstDenseSvd")


@pytest.mark.parametrize("count", [1, 2, 7, 13, 540])
def test_lists_of_pairs_give_what_a_loop_gives(count):
    firsts, seconds = many_pairs(count)
    arguments, counts = (CALIBRATION, [0.01, 0.1, 0.14], NEAR[:3]), []
    stacked = sf.objective_grid(firsts, seconds, *arguments, workers=2, progress=counts.append)
    assert stacked.shape == (count, 3, 3)
    assert sum(counts) == stacked.size
    for p in {0, count // 2 - 1, count // 2, count - 1}:
        assert_allclose(stacked[p], sf.objective_grid(firsts[p], seconds[p], *arguments), rtol=1e-9)


def test_pairs_come_ahead_of_ranks_and_volumes():
    firsts, seconds = many_pairs(4)
    arguments, axes = (
        (CALIBRATION, NEAR[:1], NEAR),
        {"rank": [7, 10], "interdetector": [0, 0.01, 0.03]},
    )
    looped = [
        sf.objective_grid(*pair, *arguments, **axes) for pair in zip(firsts, seconds, strict=True)
    ]
    assert_allclose(sf.objective_grid(firsts, seconds, *arguments, **axes), looped, rtol=1e-9)


def test_six_times_the_sampling():
    first, second, band = paper_sized(6)
    agree([0.004, 0.14], [0.003], first, second, band)


def test_no_noise():
    first, second, band = paper_sized(noise=0)
    agree([0.14], [0.13, 0.14], first, second, band)


@given(
    points=st.integers(2, 130),
    shares=st.tuples(*[st.floats(0, 1)] * 3),
    sigma=st.floats(0.008, 0.1),
    tau=st.floats(-0.1, 0.1),
    seed=st.integers(0, 99),
)
def test_any_size_band_and_signal(points, shares, sigma, tau, seed):
    band = tuple(int(share * (points - 1) / 2) for share in shares[:2])
    rank = 1 + int(shares[2] * min(points - sum(band) - 1, 14))
    axis = 12 + 0.02 * np.arange(points)
    first, second = np.random.default_rng(seed).standard_normal((2, points))
    traces = sf.Chromatogram(axis, first), sf.Chromatogram(axis, second, "LS")
    agree([sigma], [tau], *traces, band, rank=rank)


@pytest.mark.parametrize(
    ("detectors", "power"),
    [(("LS", "DR"), -1), (("DR", "SV"), 0.7), (("SV", "LS"), 0.3), (("OS", "LS"), 2)],
)
def test_detector_pairs(detectors, power):
    traces = LOG_NORMAL.measure(1, detectors=detectors, alpha=0.7, padding=30)
    agree([0.14], [0.1, 0.14], *traces, power=power, alpha=0.7)


@pytest.mark.parametrize("gain", [1e-200, 1e200])
def test_gain_does_not_matter(gain):
    scaled = sf.Chromatogram(DR.elution, gain * DR.signal)
    grids = [sf.objective_grid(first, LS, CALIBRATION, NEAR, NEAR) for first in (DR, scaled)]
    assert_allclose(*grids, rtol=1e-9)


@pytest.mark.parametrize("largest", [0.18, 0.6])
def test_the_default_band_finds_the_true_kernel(largest):
    values = np.arange(0.02, largest, 0.01)
    grid = sf.objective_grid(*LOG_NORMAL.measure(0, padding=30), CALIBRATION, values, values)
    assert_allclose(values[list(np.unravel_index(grid.argmin(), grid.shape))], 0.14, atol=0.011)


@pytest.mark.parametrize("shape", [(70, 31), (2, 1300), (1300, 1)])
def test_threads_change_no_bit_and_progress_counts_every_cell(shape):
    sigmas, taus = (np.linspace(0.05, 0.2, n) for n in shape)
    serial, counts = sf.objective_grid(DR, LS, CALIBRATION, sigmas, taus, band=BAND), []
    threaded = sf.objective_grid(
        DR, LS, CALIBRATION, sigmas, taus, band=BAND, workers=3, progress=counts.append
    )
    assert_array_equal(serial, threaded)
    assert len(counts) > 1
    assert sum(counts) == serial.size
    assert_allclose(serial[-1:, -1:], dense_grid(DR, LS, sigmas[-1:], taus[-1:], band=BAND))


@pytest.mark.parametrize("order", [1, -1])
def test_ranks_and_volumes_add_leading_axes(order):
    first, second = LOG_NORMAL.measure(0, padding=30)
    early = sf.Chromatogram(second.elution, np.roll(second.signal, -2), "LS")
    arguments = CALIBRATION, NEAR[:3], NEAR
    grid = sf.objective_grid(
        *(first, early)[::order], *arguments, rank=[8, 9, 12], interdetector=[0, 0.04], workers=-1
    )
    assert grid.shape == (3, 2, 3, 9)
    assert_allclose(grid[2, 1], sf.objective_grid(*(first, second)[::order], *arguments, rank=12))
    assert_allclose(grid[0, 0], sf.objective_grid(*(first, early)[::order], *arguments, rank=8))


@pytest.mark.skipif(os.name != "posix", reason="needs signals")
@pytest.mark.parametrize("workers", [1, 3])
def test_ctrl_c_stops_every_thread(workers):
    values, counts, threads = np.linspace(0.1, 0.2, 1000), [], threading.active_count()

    def interrupt(count):
        counts.append(count)
        if len(counts) == 3:
            os.kill(os.getpid(), signal.SIGINT)

    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    with pytest.raises(KeyboardInterrupt):
        sf.objective_grid(DR, LS, CALIBRATION, values, values, workers=workers, progress=interrupt)
    signal.signal(signal.SIGINT, previous)
    assert sum(counts) < values.size**2 / 10
    assert threading.active_count() == threads


def test_memory_beyond_the_result_does_not_grow():
    def extra(count):
        values = np.linspace(0.1, 0.2, count)
        tracemalloc.start()
        grid = sf.objective_grid(DR, LS, CALIBRATION, values, values, band=BAND, rank=2)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return peak - grid.nbytes

    assert extra(150) - extra(10) < 20_000


@pytest.mark.parametrize(("offset", "pairs"), [(1, 1), (13, 3), (63, 1)])
@pytest.mark.parametrize("rank", [10, 45])
def test_a_dirty_unaligned_workspace_is_enough_and_is_not_overrun(offset, rank, pairs):
    size, out = _objective.workspace_bytes(244, *BAND, rank, pairs), np.empty((pairs, 1, 2))
    memory = np.full(size + 200, 255, np.uint8)
    weight = CALIBRATION.molar_mass(DR.elution[41:-53])
    signals = (np.tile(trace.signal, (pairs, 1)) for trace in (DR, LS))
    arguments = *signals, weight, 0.02, *BAND, 0.01, rank, NEAR[:1], NEAR[:2], out
    _objective.objective(*arguments, memory[offset : offset + size])
    assert_allclose(out[-1], dense_grid(DR, LS, NEAR[:1], NEAR[:2], band=BAND, rank=rank))
    assert (np.delete(memory, np.s_[offset : offset + size]) == 255).all()
    with pytest.raises(sf.InputError, match="workspace is too small"):
        _objective.objective(*arguments, memory[: size - 1])


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"sigmas": [0.1, 0]}, "sigma must be positive"),
        ({"sigmas": [1e-320]}, "sigma must be positive"),
        ({"taus": [np.nan]}, "taus is NaN"),
        ({"taus": []}, "taus is empty"),
        ({"sigmas": np.ones(10_001), "taus": np.ones(10_000)}, "100 million"),
        ({"rank": 0}, "rank must be at least 1"),
        ({"rank": 2.5}, "whole number"),
        ({"rank": 151, "band": BAND}, "fewer than the rank"),
        ({"band": (-1, 3)}, "band must be at least 0"),
        ({"band": 5}, "band must be two numbers"),
        ({"cutoff": 1}, "cutoff"),
        ({"workers": 0}, "workers"),
        ({"interdetector": 50}, "longer than the chromatograms"),
        ({"first": [DR]}, "two lists of one length"),
        ({"first": [], "second": []}, "two lists of one length"),
        ({"first": [DR, DR], "second": [LS, DR]}, r"second\[1\] is DR, not LS"),
        ({"first": [DR, 3], "second": [LS, LS]}, r"first\[1\] must be a Chromatogram"),
        ({"second": DR}, "respond alike"),
        ({"second": LS.signal}, "must be a Chromatogram"),
        ({"second": sf.Chromatogram(LS.elution, LS.signal, "SV")}, "Mark-Houwink"),
        ({"second": sf.Chromatogram(LS.elution, LS.signal, "LS", "min")}, "mixed units"),
        ({"second": sf.Chromatogram(LS.elution + 0.01, LS.signal, "LS")}, "same axis"),
        ({"second": sf.Chromatogram(LS.elution, 0 * LS.signal, "LS")}, "zero everywhere"),
        ({"calibration": sf.Calibration([10, -0.4], unit="min")}, "mixed units"),
    ],
)
def test_bad_input_is_named(changes, message):
    good = {"first": DR, "second": LS, "calibration": CALIBRATION, "sigmas": NEAR, "taus": NEAR}
    with pytest.raises(sf.InputError, match=message):
        sf.objective_grid(**good | changes)
