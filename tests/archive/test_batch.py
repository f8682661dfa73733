"""What a batch reads, writes and redoes."""

import json
import os
import sqlite3
from contextlib import closing
from html.parser import HTMLParser
from pathlib import Path

import numpy as np
import pytest

import sec_fast as sf
from sec_fast.archive.folder import RECORD
from sec_fast.archive.progress import open_progress
from tests.archive.support import batch, rows
from tests.io.formats_cases import wingpc
from validation.archive import INSTRUMENT, write_archive

pytestmark = pytest.mark.usefixtures("files")
posix_names = pytest.mark.skipif(os.name == "nt", reason="Windows forbids such names")


def test_command_gives_each_file_the_figures_of_correct(cli, files):
    Path("in/bad.csv").write_text("Volume (mL),RI\n1,2\n2,oops\n3,4\n4,5\n")
    result = cli("batch", "in", "gone.csv", "--instrument", "instrument.json", "-o", "out")
    assert (result.exit_code, "4 corrected, 2 failed" in result.output) == (1, True)
    bad, *good, gone = rows()
    assert (bad["status"], bad["mn"], gone["message"]) == ("failed", "", "no such file")
    assert bad["message"].startswith("line 3: 'oops'")
    for path, row in zip(files, good, strict=True):
        single = sf.correct(sf.read(path).concentration, INSTRUMENT)
        assert (row["file"], row["status"], row["batch_format"]) == (str(path), "ok", "1")
        for name in ("mn", "mw", "mz", "mp", "dispersity"):
            found = float(row[name]), float(row[f"{name}_uncorrected"])
            expected = getattr(single.corrected, name), getattr(single.uncorrected, name)
            assert found == pytest.approx(expected, rel=1e-10)
    again = cli("batch", *files, "--instrument", "instrument.json", "-o", "out", "-q")
    assert (again.exit_code, "4 unchanged" in again.output, again.stderr) == (0, True, "")
    assert cli("batch", "in", "--tau", 0.1, "-o", "out").exit_code == 2


@posix_names
def test_folders_globs_and_what_is_left_out(files):
    Path("in/deep").mkdir()
    for name in ("deep/a [1].csv", ".DS_Store", "Thumbs.db", "~$book.xlsx"):
        Path("in", name).write_bytes(files[0].read_bytes())
    os.symlink("..", "in/deep/loop")
    os.mkfifo("in/pipe")
    INSTRUMENT.save("in/instrument.json")
    given = ["in/*3.csv", "in/deep/a [1].csv", "in", files[0].absolute(), "none/*.csv"]
    for output in ("in/out", "in/out", "in"):  # No run takes another's results for input.
        batch(given, "in/instrument.json", output, curves=True)
        assert [(row["file"], row["message"]) for row in rows(output)] == [
            (str(files[3]), ""),
            ("in/deep/a [1].csv", ""),
            ("in/pipe", "this is not a regular file"),
            *((str(path), "") for path in files[:3]),
            ("none/*.csv", "no such file"),
        ]


def test_only_what_changed_is_redone(files):
    assert (batch().reused, batch().reused) == (0, 4)
    first = rows()
    os.utime(files[0])
    dates = files[1].stat()
    files[1].write_bytes(files[2].read_bytes())
    os.utime(files[1], ns=(dates.st_atime_ns, dates.st_mtime_ns))
    assert (batch().reused, rows()[1]["mw"]) == (3, first[2]["mw"])
    files[3].unlink()
    assert (batch(Path("in").absolute()).reused, len(rows())) == (3, 3)
    noted = sf.Instrument(INSTRUMENT.calibration, INSTRUMENT.broadening, provenance={"by": "x"})
    assert batch(instrument=noted).reused == 3
    wider = sf.Instrument(INSTRUMENT.calibration, sf.Broadening(0.13, 0.15))
    assert batch(instrument=wider).reused == 0
    assert [batch(limits=limits).reused for limits in ((11, 21), [11.0, 21.0])] == [0, 3]
    assert batch(limits=(11, 21), decimal="point").reused == 0


def test_curves_of_namesakes_and_their_upkeep(files):
    other = write_archive(Path("in/other"), 1)[0]
    other.write_bytes(files[1].read_bytes())
    batch()
    assert batch(curves=True).reused == 0
    curves = [Path("out", row["distribution_file"]) for row in rows()]
    assert len(set(curves)) == 5
    for row, path in zip(rows(), curves, strict=True):
        curve = np.genfromtxt(path, delimiter=",", names=True)
        mw = np.trapezoid(curve["dw_dlogm"] * curve["molar_mass"], curve["log_m"])
        assert mw == pytest.approx(float(row["mw"]), rel=2e-3)
    curves[0].unlink()
    curves[1].write_text("log_m")
    Path("out/curves/.sec-fast-0123.tmp").touch()
    assert (batch(curves=True).reused, len(os.listdir("out/curves"))) == (3, 10)
    other.write_text("no longer a run")
    assert (batch().failed, len(os.listdir("out/curves"))) == (1, 8)


def test_plots_intervals_and_parquet(files):
    import pyarrow.parquet

    batch([files[0], "gone"], plots=True, parquet=True, intervals=True)
    good, _ = rows()
    assert Path("out", good["plot_file"]).read_bytes().startswith(b"\x89PNG")
    assert float(good["mw_low"]) < float(good["mw"]) < float(good["mw_high"])
    table = pyarrow.parquet.read_table("out/results.parquet").to_pydict()
    assert (list(table), table["status"]) == (list(good), ["ok", "failed"])
    assert table["mw"] == [pytest.approx(float(good["mw"])), None]
    batch()
    assert pyarrow.parquet.read_table("out/results.parquet").num_rows == 4


@posix_names
def test_names_stay_text(files):
    names = ["=1+1", "<img src=x onerror=a>.csv", "@a\nb,c", '$\\x$ "&.csv', "-1"]
    sample = b'Sample: +cmd|</td><script>"\n'
    for name in names:
        Path(name).write_bytes(sample + files[0].read_bytes())
    Path("<b>").write_text("t,RI\n1,2\n2,<i>\n3,4\n4,5\n")
    result = batch([*names, "<b>", os.fsdecode(b"\xff.csv")], parquet=True, curves=True)
    assert [row["file"] for row in rows()] == [
        *("'" * (name[0] in "=@-") + name for name in names),
        *("<b>", "\\udcff.csv"),
    ]
    assert rows()[0]["sample"].startswith("'+cmd")
    tags, texts = [], []
    page = HTMLParser()
    page.handle_starttag = lambda tag, attributes: tags.extend([tag, *dict(attributes)])
    page.handle_data = texts.append
    page.feed(result.summary.read_text(encoding="utf-8"))
    assert not {"img", "script", "b", "i", "link", "src", "href", "onerror"} & set(tags)
    assert (tags.count("polyline") >= 10, {*names, "<b>"} <= set(texts)) == (True, True)


@pytest.mark.parametrize("name", ["results.csv", "summary.html"])
def test_an_input_is_never_overwritten(files, name):
    content = files[0].read_bytes()
    Path("in", name).write_bytes(content)
    with pytest.raises(sf.InputError, match="would be overwritten"):
        batch(output="in/../in")
    assert Path("in", name).read_bytes() == content


def test_stored_calibrations(files):
    Path("in/stored.txt").write_bytes(wingpc())
    run = sf.read("in/stored.txt")
    own = sf.distribution(
        run.concentration, run.calibration, limits=run.limits, baseline=run.baseline
    )
    assert batch(stored=True).ok == 5
    assert float(rows()[-1]["mw_uncorrected"]) == pytest.approx(own.mw)
    assert (batch(instrument=None, sigma=0.1, tau=0).ok, rows()[-1]["status"]) == (1, "ok")
    batch()
    assert float(rows()[-1]["mw_uncorrected"]) > 100 * own.mw


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"instrument": None, "tau": 0.1}, "tau needs sigma"),
        ({"instrument": None, "sigma": -1, "tau": 0}, "sigma must be positive"),
        ({"instrument": "none.json"}, "cannot be read"),
        ({"calibration": [1, 2]}, "rises"),
        ({"limits": (2, 1)}, "low < high"),
        ({"baseline": "flat"}, "baseline"),
        ({"method": "magic"}, "method"),
        ({"workers": 0}, "at least 1"),
        ({"scheduler": "unused"}, "not both"),
        ({"paths": []}, "no files"),
        ({"paths": 7}, "paths must name"),
    ],
)
def test_a_mistake_in_the_settings_stops_the_batch_before_it_writes(options, message):
    with pytest.raises(sf.InputError, match=message):
        batch(**options)
    assert not Path("out").exists()


def test_misspelt_or_missing_argument():
    with pytest.raises(TypeError, match="limit"):
        batch(limit=(1, 2))
    with pytest.raises(TypeError, match="needs output"):
        sf.batch("in", INSTRUMENT)


@pytest.mark.parametrize("keep", [0, 50, 5000, -3000])
def test_damaged_record_is_built_again(keep):
    table = batch().table.read_bytes()
    record = Path("out", RECORD)
    record.write_bytes(record.read_bytes()[:keep] + b"\xff" * 4000)
    assert batch().table.read_bytes() == table


def test_damaged_row_in_the_record_is_redone():
    batch()
    record = Path("out", RECORD)
    record.write_bytes(record.read_bytes().replace(b'{"sha256"', b'\xff"sha256"'))
    assert (batch().reused, batch().reused) == (0, 4)


def test_second_batch_in_one_folder_is_refused():
    batch()
    with open_progress(Path("out")), pytest.raises(sf.SecFastError, match="another batch"):
        batch()


def test_record_of_format_1_opens_and_a_newer_one_is_left_alone(files):
    Path("out").mkdir()
    with closing(sqlite3.connect(Path("out", RECORD))) as database, database:
        database.execute("PRAGMA user_version = 1")
        database.execute(
            "CREATE TABLE files (path BLOB PRIMARY KEY, settings TEXT, row TEXT, outputs TEXT, "
            "sketch BLOB)"
        )
        row = json.dumps({"status": "failed", "message": "old", "sha256": "0"})
        entry = os.fsencode(files[0].resolve()), "0", row, "", b""
        database.execute("INSERT INTO files VALUES (?, ?, ?, ?, ?)", entry)
    with open_progress(Path("out")) as record:
        assert record.get(str(files[0].resolve())).row["message"] == "old"
    assert batch().ok == 4
    with closing(sqlite3.connect(Path("out", RECORD))) as database:
        database.execute("PRAGMA user_version = 2")
    with pytest.raises(sf.InputError, match="newer sec-fast"):
        batch()
