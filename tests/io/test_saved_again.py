"""A vendor's export reads the same after an editor or a spreadsheet has saved it."""

import csv
import io
import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import sec_fast as sf
from tests.io.formats_cases import EXPORTS, workbook
from tests.io.reading import codes, read
from tests.io.spellings import ENCODINGS, LINE_ENDS
from tests.io.vendors import agilent, labsolutions, wingpc

TEXTS = {
    name: content.decode("latin-1" if name == "wingpc" else "utf-8-sig")
    for name, (_, content) in EXPORTS.items()
    if not name.startswith(("andi", "excel"))
}
TEXTS["labsolutions-gpc"] = labsolutions.written().content.decode()
TEXTS["wingpc-marker"] = wingpc.written(factor=0.95).content.decode("latin-1")
TEXTS["wingpc-elu"] = wingpc.written(without=["coefficients"]).content.decode("latin-1")
NUMBER = re.compile(r" *-?\d+\.\d+(?:[eE][-+]\d+)? *")


def assert_same(run, original):
    for key in ("format", "sample"):
        assert run.metadata.get(key) == original.metadata.get(key)
    assert (list(run), codes(run)) == (list(original), codes(original))
    for name, trace in run.items():
        np.testing.assert_allclose(trace.elution, original[name].elution, rtol=1e-12)
        np.testing.assert_allclose(trace.signal, original[name].signal, rtol=1e-12)
    for name in ("calibration", "limits", "baseline", "stored_results", "flow_rate"):
        assert getattr(run, name) == getattr(original, name)


@pytest.mark.parametrize("name", TEXTS)
@settings(max_examples=15)
@given(
    encoding=ENCODINGS,
    end=LINE_ENDS,
    delimiter=st.sampled_from("\t;,"),
    decimal=st.sampled_from(".,"),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    padded=st.booleans(),
)
def test_text(name, encoding, end, delimiter, decimal, quoting, padded):
    text, buffer = TEXTS[name], io.StringIO()
    table = list(csv.reader(text.splitlines(), delimiter="\t" if "\t" in text else ","))
    width = padded * max(map(len, table))
    csv.writer(buffer, delimiter=delimiter, quoting=quoting, lineterminator=end).writerows(
        [cell.strip().replace(".", decimal) if NUMBER.fullmatch(cell) else cell for cell in row]
        + [""] * (width - len(row))
        for row in table
    )
    assert_same(read(buffer.getvalue().encode(encoding)), read(text.encode()))


@pytest.mark.parametrize(
    "change",
    [
        lambda rows: [[None, *row] for row in rows],
        lambda rows: [["Copy of the export"], [], *rows],
        lambda rows: [[repr(float(c)) if isinstance(c, float) else c for c in r] for r in rows],
        lambda rows: [[f"{c} " if isinstance(c, str) else c for c in row] for row in rows],
    ],
    ids=["one column in", "title", "numbers as text", "trailing spaces"],
)
def test_agilent_workbook(change):
    sheets, (_, mw) = agilent.sheets(delay=-4, factor=0.99)
    run = read(workbook(**{name: change(rows) for name, rows in reversed(sheets.items())}))
    assert (run.concentration.name, run.stored_results["mw"]) == ("RI", round(mw))
    assert sf.distribution(run).mw == pytest.approx(mw, rel=1e-6)
