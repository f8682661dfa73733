"""Polymer Char workbooks: the stored baseline, marker and Mark-Houwink conversion."""

import pytest

from tests.io.reading import assert_reproduced
from tests.io.vendors.polymer_char import SAMPLE, STANDARD, written


@pytest.mark.parametrize("factor", [1.0, 0.997])
def test_stored_method(factor):
    run = assert_reproduced(written(factor), within=1e-6)
    assert (run.concentration.name, run.metadata["sample"]) == ("IR4 measurement raw V", "PP 7")
    assert (run.conversion.standard, run.conversion.sample) == (STANDARD, SAMPLE)


def test_marker_is_not_applied_to_an_axis_that_has_it():
    columns = ["Retention volume processed mL", "IR4 measurement raw V"]
    assert_reproduced(written(0.99), within=1e-6, columns=columns)


def test_constants_given_again_are_applied_once(cli_json, tmp_path):
    file = written()
    (tmp_path / "run.xlsx").write_bytes(file.content)
    record = cli_json("evaluate", tmp_path / "run.xlsx", "--mark-houwink", *STANDARD, *SAMPLE)
    assert record["uncorrected"]["mw"] == pytest.approx(file.mw, rel=1e-6)
    assert record["stored"]["mw"] == round(file.mw)
