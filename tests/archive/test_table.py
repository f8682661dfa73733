"""Flags, plain averages, blanks, peaks and shares in a batch's tables."""

import math
from pathlib import Path
from statistics import NormalDist

import numpy as np
import pytest

import sec_fast as sf
from sec_fast.archive import plan
from tests.archive.support import batch, peak, rows, write_run
from validation.archive import INSTRUMENT

pytestmark = pytest.mark.usefixtures("files")
COMMAND = "batch", "in", "--workers", 1, "-q", "-o", "out"


def true_mw(centre, width=0.3):
    return 10 ** (11 - 0.4 * centre) * math.exp((0.4 * math.log(10) * width) ** 2 / 2)


def test_flagged_runs_are_counted_named_and_offered_for_review(cli):
    write_run("in/clipped.csv", np.minimum(peak(16), 0.7))
    shown = cli(*COMMAND, "--instrument", "instrument.json")
    assert shown.exit_code == 0
    assert "clipped.csv: saturated" in shown.output
    assert "1 needs review: run again with --review" in shown.output
    assert [row["needs_review"] for row in rows()] == ["true", *["false"] * 4]
    table = Path("out/results.csv").read_bytes()
    result = batch(review=True)
    assert (result.needs_review, result.flagged[0][0]) == (1, str(Path("in/clipped.csv")))
    assert result.table.read_bytes() == table
    write_run("in/later.csv", peak(15))
    assert batch().reused == 5
    assert "later.csv" in result.review.read_text(encoding="utf-8")


def test_with_no_broadening_the_uncorrected_columns_are_filled(cli, files):
    shown = cli(*COMMAND, "--calibration", "11,-0.4", "--intervals", "--curves")
    assert (shown.exit_code, "4 evaluated" in shown.output) == (0, True)
    for path, row in zip(files, rows(), strict=True):
        plain = sf.distribution(sf.read(path), INSTRUMENT.calibration)
        assert (row["mn"], row["mn_low"], row["misfit"]) == ("", "", "")
        found = [float(row[f"mn_uncorrected{end}"]) for end in ("", "_low", "_high")]
        assert found == pytest.approx([plain.mn, *plain.interval("mn")], rel=1e-10)
    options = {"calibration": (11, -0.4), "intervals": True, "curves": True}
    assert sf.batch("in", output="out", **options).reused == 4


def test_a_blank_is_subtracted_left_out_and_known_by_its_content(cli):
    ghost = 0.3 * peak(17.2, 0.2)
    for path in Path("in").iterdir():
        path.unlink()
    write_run("in/blank.csv", ghost)
    write_run("in/sample.csv", peak(16) + ghost)
    assert (
        cli(*COMMAND, "--instrument", "instrument.json", "--blank", "in/blank.csv").exit_code == 0
    )
    (row,) = rows()
    assert float(row["mw"]) == pytest.approx(true_mw(16), rel=0.01)
    Path("in/blank.csv").rename("moved.csv")
    assert [batch(blank=blank).reused for blank in ("moved.csv", sf.read("moved.csv"))] == [1, 1]
    write_run("moved.csv", ghost / 2)
    assert batch(blank="moved.csv").reused == 0


@pytest.mark.parametrize("peaks", [None, [(12, 15.5), (15.5, 19)]])
def test_each_polymer_peak_has_a_row_with_its_share(peaks):
    write_run("blend.csv", 0.7 * peak(14.2) + 0.3 * peak(16.8))
    batch("blend.csv", peaks=peaks)
    found = rows(table="peaks.csv")
    assert (rows()[0]["polymer_peaks"], [row["peak"] for row in found]) == ("2", ["1", "2"])
    assert [float(row["share"]) for row in found] == pytest.approx([0.7, 0.3], abs=0.005)
    expected = [true_mw(14.2), true_mw(16.8)]
    assert [float(row["mw"]) for row in found] == pytest.approx(expected, rel=0.015)


def test_shares_under_stated_masses_or_not_measured():
    import pyarrow.parquet

    write_run("run.csv", peak(16))
    batch("run.csv", below=(500, 30_000), parquet=True)
    (row,) = rows()
    expected = NormalDist(11 - 0.4 * 16, 0.4 * 0.3).cdf(math.log10(30_000))
    assert float(row["share_below_30000"]) == pytest.approx(expected, abs=0.005)
    assert float(row["share_below_30000_uncorrected"]) > expected
    assert row["share_below_500"] == "not measured"
    typed = pyarrow.parquet.read_table("out/results.parquet").to_pylist()[0]
    assert (typed["share_below_500"], typed["needs_review"]) == (None, False)


def test_a_lone_peaks_row_is_what_the_result_gives_for_that_peak(files):
    batch(files[1])
    (row,) = rows(table="peaks.csv")
    (lone,) = (p for p in sf.correct(sf.read(files[1]), INSTRUMENT).peaks if p.role == "polymer")
    found = [float(row[name]) for name in ("mn", "mp", "mz_uncorrected", "share")]
    expected = lone.corrected.mn, lone.corrected.mp, lone.uncorrected.mz, 1
    assert found == pytest.approx(expected, rel=1e-10)


def test_a_large_archive_draws_some_runs_and_each_once_it_is_one_of_few(files, monkeypatch):
    def curves(result):
        return result.summary.read_text(encoding="utf-8").count("<polyline")

    with monkeypatch.context() as patch:
        patch.setattr(plan, "_FEWEST_SKETCHED", 2)
        patch.setattr(plan, "_MOST_WITH_FREE_INTERVALS", 2)
        assert curves(batch(intervals=True)) == curves(batch(files[::2], output="two"))
        assert batch(intervals=True).reused == 4
        assert curves(batch(output="review", review=True)) > curves(batch(output="plain"))
    few = batch(intervals=True)
    assert (few.reused, curves(few)) == (2, curves(batch(output="all")))
