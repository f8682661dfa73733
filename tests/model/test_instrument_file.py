import json
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import sec_fast as sf
from tests.estimation.standards import characterize, singles
from validation.examples_single import BROADENING, CALIBRATION

ECHO = {"remainder": ([1.2, 1.5], [0.02, 0.05]), "limits": (10, 20)}


def test_the_instrument_file_keeps_everything(tmp_path):
    found = characterize(singles()[:3])
    found.save(path := tmp_path / "new" / "instrument.json")
    loaded = sf.Instrument.load(path)
    assert loaded == found and loaded.warnings
    assert loaded.provenance == found.provenance
    assert loaded.calibration.residuals.tolist() == found.calibration.residuals.tolist()
    assert np.array_equal(loaded.calibration.errors[1], found.calibration.errors[1])
    assert json.loads(path.read_text())["format"] == 1
    with pytest.raises(sf.InputError, match="JSON"):
        sf.Instrument(CALIBRATION, BROADENING, provenance={"x": object()}).save(path)
    assert sf.Instrument.load(path) == found
    assert list(path.parent.iterdir()) == [path]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('{"format": 1,\n oops', "line 2: not valid JSON"),
        ('{"format": 3}', "newer"),
        ('{"format": 1}', "missing"),
        ("[1]", "not an instrument file"),
        (
            '{"format": 1, "unit": "mL", "calibration": {"coefficients": [10, -0.3]},'
            ' "broadening": {"sigma": -1, "tau": 0}}',
            "sigma must be positive",
        ),
    ],
)
def test_a_bad_instrument_file_is_named(tmp_path, text, cause):
    (path := tmp_path / "bad.json").write_text(text)
    with pytest.raises(sf.InputError, match=rf"bad\.json.*{cause}"):
        sf.Instrument.load(path)


@pytest.mark.parametrize(
    ("changes", "version"),
    [
        ({"apex_calibration": sf.Calibration([11, -0.4]), "flow_error": 0.002}, 1),
        ({"flow_marker": 22.0}, 2),
        ({"broadening": sf.Broadening(0.1, 0.1, slow=(0.08, 0.6), covariance=np.eye(4) / 1e4)}, 2),
        ({"broadening": sf.Broadening(0.1, 0.1, **ECHO)}, 2),
        ({"broadening": sf.Broadening(0.1, 0.1, stretch=[0, 0.07], **ECHO)}, 2),
        ({"calibration": sf.Calibration([11, -0.4], (12, 18), reach=(10, 20))}, 2),
    ],
)
def test_format_2_is_written_only_where_format_1_would_be_misread(tmp_path, changes, version):
    instrument = replace(sf.Instrument(CALIBRATION, BROADENING), **changes)
    instrument.save(path := tmp_path / "instrument.json")
    assert json.loads(path.read_text())["format"] == version
    assert sf.Instrument.load(path) == instrument != sf.Instrument(CALIBRATION, BROADENING)


def test_a_key_that_nearly_matches_is_named_and_reaches_the_samples(tmp_path):
    record = {
        "format": 1,
        "unit": "mL",
        "note": "any other key is ignored",
        "calibration": {"coefficients": [11, -0.4]},
        "broadening": {"sigma": [0.1], "tau": [0.15], "Origin": "mode"},
    }
    (path := tmp_path / "typed.json").write_text(json.dumps(record))
    instrument = sf.Instrument.load(path)
    (notice,) = instrument.warnings
    assert notice.code == "instrument-key" and "'Origin'" in notice.message
    assert sf.correct(singles()[2].run, instrument).needs_review
    path.write_text(json.dumps(record).replace('"sigma"', '"sigmas"'))
    with pytest.raises(sf.InputError, match="'sigma' is missing; is 'sigmas' meant"):
        sf.Instrument.load(path)


@given(st.floats(0.2, 3), st.floats(11, 19))
def test_tails_keep_their_volume_in_another_unit(flow_rate, place):
    shape = sf.Broadening(0.1, [0.3, -0.01], slow=(0.08, 0.6), stretch=[0, 0.07], **ECHO)
    timed = shape.to_unit("min", flow_rate)
    delay = 0.08 * (0.6 - 0.3 + 0.01 * place) + (1.2 * 0.02 + 1.5 * 0.05) * 0.07 * place
    assert shape.mean_offset(place) == pytest.approx(delay)
    assert timed.mean_offset(place / flow_rate) * flow_rate == pytest.approx(delay)


def test_an_instrument_shows_its_standards_and_kernel_in_a_notebook():
    named = [sf.Standard(s.run, s.mp, name="<b>") for s in singles()[:3]]
    text = characterize(named)._repr_html_()
    assert text.count("<td>passed</td>") == 3
    assert "&lt;b&gt;" in text and "<b>" not in text
    echoing = sf.Instrument(CALIBRATION, sf.Broadening(0.1, 0.1, stretch=[0, 0.1], **ECHO))
    assert "7.0%, such as an echo, comes about 1.41 to 2.83 mL later" in echoing._repr_html_()
