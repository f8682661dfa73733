"""Empower exports whichever fields the user ticked, beside or above their values."""

import numpy as np
import pytest

from tests.io.formats_cases import PAIRS, SIGNAL, TIME, rows
from tests.io.reading import read


@pytest.mark.parametrize(
    ("header", "sample"),
    [
        ('"SampleName"\n"PS 7"', "PS 7"),
        ('"SampleName"\n14', "14"),
        ('"SampleName"\t"PS 7"', "PS 7"),
        ('"SampleName"\t14', "14"),
        ('"SampleName"\t"Comments"\n"PS 7"\t"filtered"', "PS 7"),
        ('"SampleName"\t"Injection"\n14\t2', "14"),
        ('"Sample Type"\t"Injection Volume"\n"Unknown"\t50.0', None),
        ('"Vial"\t"Injection"\t"Data End"\n4\t1\t17.0', None),
        ('"SampleName"\t"Channel"\n"PS 7"\t"410"\nA remark', "PS 7"),
        ('"SampleName"\t"PS 7"\t"ok"\n"Channel"\t"410"\t"ok"', "PS 7 ok"),
    ],
)
def test_header_takes_no_row_of_data_and_leaves_none(header, sample):
    run = read(f"{header}\n{PAIRS}".encode())
    assert (run.metadata["format"], run.metadata.get("sample")) == ("Waters Empower", sample)
    np.testing.assert_array_equal(run.concentration.elution, TIME)
    assert (run.concentration.unit, run.warnings) == ("min", ())


@pytest.mark.parametrize("title", ["", "A remark\n"])
def test_diode_array(title):
    header = f'"SampleName"\t"Channel"\n"PS 7"\t"2998"\n{title}Wavelength\t210.5\t254\nTime\n'
    run = read((header + rows("{t}\t{i}.5\t{y}\n")).encode(), channel="254 nm")
    assert {name: trace.detector for name, trace in run.items()} == {
        "210.5 nm": "UV",
        "254 nm": "UV",
    }
    np.testing.assert_array_equal(run.concentration.signal, SIGNAL)
