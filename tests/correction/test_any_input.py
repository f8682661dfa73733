"""Whatever the run and the settings, the answer is finite figures or an error with a cause."""

import warnings

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

import sec_fast as sf
from sec_fast.correction.measured_errors import _apex_gradient
from sec_fast.model.budget import AVERAGES


def powers(low, high):
    return st.floats(low, high).map(lambda power: 10**power)


@st.composite
def runs(draw):
    x = np.linspace(8, 26, draw(st.sampled_from([15, 90, 600, 2500])))
    generator = np.random.default_rng(draw(st.integers(0, 999)))
    signal = generator.normal(0, draw(powers(-5, -0.5)), x.size)
    for height in (1, *draw(st.lists(st.floats(-1, 1), max_size=3))):
        centre, width = draw(st.floats(9, 24)), draw(powers(-1.5, 0.3))
        signal += height * np.exp(-0.5 * ((x - centre) / width) ** 2)
    return sf.Chromatogram(x, draw(powers(-20, 20)) * signal)


@st.composite
def broadenings(draw):
    sigma, tau = draw(powers(-1.3, 1)), draw(st.floats(-0.3, 0.6))
    return sf.Broadening(
        sigma,
        tau,
        draw(st.sampled_from(["mean", "mode"])),
        covariance=draw(st.sampled_from([None, np.diag([0.1 * sigma, 0.02]) ** 2])),
        slow=draw(st.none() | st.tuples(st.floats(0, 0.3), st.floats(0.1, 1))),
        remainder=draw(st.sampled_from([None, ([1.5], [0.1]), ([-1, 3], [0.01, 0.3])])),
    )


RANGES = st.tuples(st.floats(7, 20), st.floats(0.1, 12)).map(lambda r: (r[0], r[0] + r[1]))


@settings(max_examples=150)
@given(
    runs(),
    broadenings(),
    st.none() | RANGES,
    st.none() | RANGES,
    st.sampled_from(["auto", None, (8.5, 25)]),
    st.sampled_from(["smooth", "smooth", "svd"]),
)
def test_figures_are_finite_or_refused(run, broadening, limits, peak, baseline, method):
    calibration = sf.Calibration([11.5, -0.42], (12, 20))
    given = {"limits": limits, "peaks": peak and [peak], "baseline": baseline, "method": method}
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        try:
            result = sf.correct(run, broadening, calibration, **given)
        except sf.InputError as error:
            assert len(str(error)) > 20
            return
        low, high = result.interval("curve")
        assert (low <= result.chromatogram.signal).all() and np.isfinite(high).all()
        assert np.isfinite([result.misfit, *(each.share for each in result.peaks)]).all()
        for owner in (result, *result.peaks):
            for found in filter(None, (owner.corrected, owner.uncorrected)):
                assert 0 <= (found.share_below(5000) or 0) <= 1
                for name in AVERAGES:
                    low, high = found.interval(name)
                    assert 0 < low <= getattr(found, name) <= high < np.inf


def test_the_error_of_a_measured_mp_follows_the_masses_slope_even_where_they_are_level():
    x = np.linspace(-4, 4, 161)
    amounts, shift = np.exp(-0.5 * x**2), x * np.exp(-0.5 * x**2)
    for slope in (-0.9, 0.0, 0.3):
        assert abs(_apex_gradient(amounts, 10 + slope * x, 80) @ shift - slope) < 0.02
