import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import sec_fast as sf
from sec_fast import simulate

AXIS = np.arange(6.0, 26.0, 0.01)
LINE = sf.Calibration([11.0, -0.4])
KERNEL = sf.Broadening(0.1, 0.15)


def moments(trace):
    weights = trace.signal / trace.signal.sum()
    mean = weights @ trace.elution
    return mean, weights @ (trace.elution - mean) ** 2, weights @ (trace.elution - mean) ** 3


def test_poisson_averages_are_those_of_the_discrete_distribution():
    polymer = simulate.poisson(150, 104.15)
    lengths = np.arange(1, 500)
    exact = simulate.discrete(104.15 * lengths, stats.poisson.pmf(lengths - 1, 150), basis="number")
    assert (polymer.mn, polymer.mw) == pytest.approx((15727, 15830), abs=1)  # 2005, section 2.2
    assert polymer.mz == pytest.approx(exact.mz, rel=1e-9)
    assert polymer.mp / 104.15 == pytest.approx(152.5, abs=0.05)  # Eq. 26c
    assert simulate.poisson(mp=5000).mp == pytest.approx(5000, rel=1e-6)


@given(st.floats(1.0001, 6), st.floats(1e3, 1e7))
def test_shapes_have_their_textbook_averages(dispersity, mw):
    normal = simulate.log_normal(mw=mw, dispersity=dispersity)
    gamma = simulate.schulz_zimm(mw=mw, dispersity=dispersity)
    for polymer in (normal, gamma):
        assert (polymer.mw, polymer.dispersity) == pytest.approx((mw, dispersity), rel=1e-6)
    assert (normal.mz, normal.mp) == pytest.approx(
        (mw * dispersity, mw / dispersity**0.5), rel=1e-6
    )
    assert (gamma.mz, gamma.mp) == pytest.approx((mw * (2 - 1 / dispersity), mw), rel=1e-6)


def test_flory_and_mixtures():
    flory = simulate.flory(mw=1e5)
    assert (flory.mn, flory.mz) == pytest.approx((5e4, 1.5e5))
    blend = pickle.loads(
        pickle.dumps(simulate.mixture([flory, simulate.discrete([1e4], [1])], [3, 1]))
    )
    assert (blend.mw, 1 / blend.mn) == pytest.approx((77500, 0.75 / 5e4 + 0.25 / 1e4))


def test_a_log_normal_peak_is_scipys_emg():
    trace = simulate.chromatogram(simulate.log_normal(mp=1e5, dispersity=1.05), AXIS, LINE, KERNEL)
    sigma = np.hypot(0.1, np.sqrt(np.log(1.05)) / (0.4 * np.log(10)))
    expected = stats.exponnorm.pdf(AXIS, 0.15 / sigma, 15 - 0.15, sigma)
    np.testing.assert_allclose(trace.signal, expected, atol=1e-8)


@pytest.mark.parametrize(("detector", "power"), [("UV", 0), ("LS", 1), ("SV", 0.7), ("OS", -1)])
@pytest.mark.parametrize("broadening", [None, sf.Broadening([0.05, 0.004], [0.3, -0.01], "mode")])
def test_area_is_the_detectors_moment(detector, power, broadening):
    curved = sf.Calibration([12.0, -0.55, 0.005])
    polymer = simulate.log_normal(mp=1e5, dispersity=1.3)
    trace = simulate.chromatogram(
        polymer, AXIS, curved, broadening, detector=detector, alpha=0.7, gain=3
    )
    assert trace.signal.sum() * 0.01 == pytest.approx(3 * 1e5**power * 1.3 ** (power**2 / 2))


@pytest.mark.parametrize("count", [1, 50, 20_000])
def test_discrete_lists_add_the_kernels_moments(count):
    masses = np.geomspace(3e4, 2e5, count)
    polymer, places = simulate.discrete(masses, np.ones(count)), LINE.elution(masses)
    mean, variance, third = moments(simulate.chromatogram(polymer, AXIS, LINE, KERNEL, delay=0.2))
    assert (mean - 0.2, variance) == pytest.approx((places.mean(), places.var() + 0.0325), rel=1e-5)
    assert third == pytest.approx(2 * 0.15**3, rel=1e-4)
    assert moments(simulate.chromatogram(polymer, AXIS, LINE))[0] == pytest.approx(places.mean())


def test_a_tabulated_kernel_acts_like_the_emg_it_tabulates():
    offsets = np.arange(-1, 3, 0.005)
    table = sf.Broadening.from_kernel(offsets, 7 * sf.emg(offsets, 0.1, 0.15))
    one, other = (
        simulate.chromatogram(simulate.poisson(500), AXIS, LINE, b) for b in (table, KERNEL)
    )
    np.testing.assert_allclose(one.signal, other.signal, atol=1e-3)


def test_noise_and_drift_are_shares_of_the_height_and_seeded():
    def run(**options):
        return simulate.chromatogram(simulate.flory(mw=1e5), AXIS, LINE, KERNEL, **options).signal

    clean = run()
    assert np.std(run(noise=0.01, seed=1) - clean) == pytest.approx(0.01 * clean.max(), rel=0.05)
    assert (run(noise=0.01, seed=1) == run(noise=0.01, seed=1)).all()
    assert (run(drift=0.2) - clean)[[0, -1]] == pytest.approx([0, 0.2 * clean.max()])


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: simulate.log_normal(mw=1e5, dispersity=0.9), "dispersity"),
        (lambda: simulate.log_normal(dispersity=1.1), "mw or mp"),
        (lambda: simulate.poisson(0), "chain length"),
        (lambda: simulate.discrete([1e3, -1], [1, 1]), "positive"),
        (lambda: simulate.discrete([1e3], [1, 1]), "amounts"),
        (lambda: simulate.mixture([]), "weights"),
        (lambda: simulate.chromatogram(simulate.poisson(99), AXIS[:9], LINE, KERNEL), "outside"),
        (lambda: simulate.chromatogram(simulate.poisson(99), AXIS, LINE, detector="SV"), "alpha"),
    ],
)
def test_bad_input_is_named(call, cause):
    with pytest.raises(sf.InputError, match=cause):
        call()
