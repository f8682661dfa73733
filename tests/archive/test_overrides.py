"""Settings for single runs."""

import re
from pathlib import Path

import numpy as np
import pytest

import sec_fast as sf
from tests.archive.support import batch, peak, rows, write_run
from validation.archive import INSTRUMENT

pytestmark = pytest.mark.usefixtures("files")


def overridden(text, **options):
    Path("overrides.csv").write_bytes(text if isinstance(text, bytes) else text.encode())
    return batch(overrides="overrides.csv", **options)


def mn(path, instrument=INSTRUMENT, **options):
    return pytest.approx(sf.correct(sf.read(path), instrument, **options).corrected.mn, rel=1e-10)


def test_only_the_runs_named_are_redone(cli, files):
    batch()
    before = rows()
    Path("in/overrides.csv").write_text(
        "file,limit_low,limit_high,baseline_low,baseline_high,accepted\n"
        f"{files[1]},14,17.5,11,21,\n{files[2]},,,,,yes\n{files[3]},13,18,,,yes\n"
    )
    options = "--instrument", "instrument.json", "--overrides", "in/overrides.csv", "--workers", 1
    assert "0 failed (2 unchanged" in cli("batch", "in", *options, "-o", "out").output
    after = rows()
    assert [row["by_hand"] for row in after] == ["", "set", "accepted", "set accepted"]
    assert (after[0], after[2]["mn"]) == (before[0], before[2]["mn"])
    assert float(after[1]["mn"]) == mn(files[1], limits=(14, 17.5), baseline=(11, 21))
    assert batch(overrides="in/overrides.csv").reused == 4
    assert (batch(files).reused, rows()) == (2, before)


def test_accepting_clears_the_flag_and_keeps_the_warning():
    write_run("in/clipped.csv", np.minimum(peak(16), 0.7))
    assert (batch("in/clipped.csv").needs_review, rows()[0]["needs_review"]) == (1, "true")
    result = overridden("file,accepted\nclipped.csv,TRUE\n", paths="in/clipped.csv")
    (row,) = rows()
    assert (result.needs_review, row["needs_review"], row["by_hand"]) == (0, "false", "accepted")
    assert "saturated" in row["warnings"]


def test_one_end_alone_leaves_the_other_where_it_was(files):
    found = sf.correct(sf.read(files[1]), INSTRUMENT).limits
    overridden("file,limit_high,baseline_low\nrun_00001.csv,17,11\n")
    assert float(rows()[1]["mn"]) == mn(files[1], limits=(found[0], 17), baseline=(11, 17))


def test_channel_instrument_and_drawn_baseline(files):
    other = sf.Instrument(sf.Calibration([11.3, -0.4]), INSTRUMENT.broadening)
    other.save("in/new.json")
    write_run("in/two.csv", [peak(16), peak(15)], names="RI,UV")
    text = (
        "file,channel,instrument,baseline_points\n"
        "in/two.csv,UV,,11 0; 21 0\nin\\run_00000.csv,,in\\new.json,\n"
    )
    assert overridden(text).failed == 0
    first, *_, two = rows()
    assert (first["instrument"], float(first["mn"])) == ("in\\new.json", mn(files[0], other))
    assert (two["channel"], float(two["mp"])) == ("UV", pytest.approx(1e5, rel=0.02))
    INSTRUMENT.save("in/new.json")
    assert (overridden(text).reused, float(rows()[0]["mn"])) == (4, mn(files[0]))


@pytest.mark.parametrize(
    "text",
    [
        '\ufeff"File";"Limit low";"Limit high";"Accepted"\r\n'
        '"in/run_00001.csv";14,000;17,5;WAHR\r\n',
        "sep=;\nMy notes\n\nfile;note;limit_low (mL);limit_high;accepted\n./in/run_00001.csv;a, b;"
        "14;1.75e1;x\n;;;;\n",
        "file\tlimit_low\tlimit_high\taccepted\nRUN_00001.CSV\t14\t17.5\t1.0\n".encode("utf-16"),
    ],
)
def test_a_table_saved_again_by_a_spreadsheet(files, text):
    assert overridden(text).warnings == ()
    assert rows()[1]["by_hand"] == "set accepted"
    assert float(rows()[1]["mn"]) == mn(files[1], limits=(14, 17.5))


def test_a_workbook_and_a_name_that_looks_like_a_formula(files):
    import openpyxl

    files[0].rename("=1.csv")
    book = openpyxl.Workbook()
    for row in (["file", "limit_low", "limit_high", "accepted"], ["'=1.csv", 14, 17.5, True]):
        book.active.append(row)
    book.save("overrides.xlsx")
    batch("=1.csv", overrides="overrides.xlsx")
    assert [(row["by_hand"], row["limit_high"]) for row in rows()] == [("set accepted", "17.5")]


def test_a_row_that_fits_no_input_is_told_and_kept_for_the_page():
    result = overridden("file,accepted\nin/run_99.csv,yes\n", review=True)
    assert [notice.code for notice in result.warnings] == ["override-unused"]
    assert "in/run_99.csv" in result.warnings[0].message
    assert "run_99.csv" in result.review.read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name,limit_low\na,1", "needs a header with the columns file"),
        ("file,limit_lo,limit_high\na,1,2", "line 1: there is no column limit_lo; is it limit_low"),
        ("file,note\na,b", "none of the columns"),
        ("file,limit_low,limit_high\na,18,14", "line 2: limit_low (18) must lie below"),
        ("file,limit_low,limit_high\na,14,5,17,5", "line 2: the row has more cells"),
        ("file,limit_low\na,early", "line 2: 'early' under limit_low is not a number"),
        ("file,accepted\na,perhaps", "neither yes nor no"),
        ("file,accepted\n,yes", "nothing under file"),
        ("file,instrument\na,none.json", "none.json"),
        ("file,accepted\nin/run_00000.csv,yes\nin/run_00000.csv,no", "line 3: an earlier row"),
        ("file,accepted\nrun_00001.csv,yes", "add its folder"),
    ],
)
def test_a_mistake_stops_the_batch_before_it_writes(files, text, message):
    Path("in/more").mkdir()
    Path("in/more", files[1].name).write_bytes(files[1].read_bytes())
    with pytest.raises(sf.InputError, match=rf"overrides\.csv.*{re.escape(message)}"):
        overridden(text)
    assert not Path("out").exists()
