import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import sec_fast as sf
from sec_fast.model.drawn_baseline import DrawnBaseline
from sec_fast.report.rows import notices_of
from sec_fast.report.sketch import for_page, has_trace, outline_of, sketch_of
from tests.report.runs import INSTRUMENT, trace


@given(st.floats(13.5, 18.5), st.integers(400, 4000), st.floats(-12, 12))
def test_an_outline_is_the_distribution_at_any_gain(centre, points, gain):
    x, signal = trace(points, centre, noise=1e-4)
    result = sf.distribution(sf.Chromatogram(x, signal * 10**gain), INSTRUMENT.calibration)
    outline = outline_of(sketch_of(result, trace=True))
    log_m, density = outline.uncorrected
    normal = np.exp(-0.5 * ((log_m - 11 + 0.4 * centre) / 0.28) ** 2) / (0.28 * np.sqrt(2 * np.pi))
    assert density == pytest.approx(normal, abs=0.01)
    elution, log_m = outline.calibration
    assert log_m == pytest.approx(11 - 0.4 * elution, abs=0.02)
    assert outline.corrected is None


def test_only_a_review_pays_for_the_trace():
    result = sf.correct(sf.Chromatogram(*trace(18_000)), INSTRUMENT)
    plain, traced = sketch_of(result), sketch_of(result, trace=True)
    assert (has_trace(plain), has_trace(traced)) == (False, True)
    small, full = for_page(traced)
    assert len(plain) < 800 < len(small) < 4500 < len(full) < 25_000


@pytest.mark.parametrize("sketch", [b"", np.ones(402, "<f4").tobytes()])
def test_a_sketch_of_another_format_is_as_none(sketch):
    assert (has_trace(sketch), outline_of(sketch), for_page(sketch)) == (False, None, (b"", b""))


def test_a_message_is_parted_at_its_own_codes_only():
    notices = [sf.Notice("unit-unknown", "Column [mV] is odd."), sf.Notice("poor-fit", "Misfit.")]
    row = {"warnings": "unit-unknown poor-fit", "message": " ".join(map(str, notices))}
    assert notices_of(row) == notices[::-1]


def test_a_drawn_baseline_is_used_as_it_is():
    x, signal = trace(noise=0.01)
    drawn = DrawnBaseline.parse("14 0.45; 16 0.47; 18 0.47")
    result = sf.distribution(
        sf.Chromatogram(x, signal), INSTRUMENT.calibration, limits=(13.5, 18.5), baseline=drawn
    )
    assert result.baseline == pytest.approx(np.minimum(0.31 + 0.01 * x, 0.47))


@pytest.mark.parametrize("cell", ["1 2", "1 2; 3", "2 0; 1 0", "1 nan; 2 0", "a b; c d"])
def test_bad_baseline_points_are_refused(cell):
    with pytest.raises(sf.InputError, match="baseline"):
        DrawnBaseline.parse(cell)
