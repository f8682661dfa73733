"""A batch's folder that is moved, holds other files, or cannot be written."""

import errno
import os
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest

import sec_fast as sf
from sec_fast.archive.folder import RECORD, digest, output_name
from tests.archive.support import batch, rows

pytestmark = pytest.mark.usefixtures("files")
RELEASE = Path(__file__).parents[1] / "release" / "f86f32a"


def contents(folder):
    paths = (path for path in Path(folder).rglob("*") if path.is_file() and path.name != RECORD)
    return {path.relative_to(folder): path.read_bytes() for path in paths}


@pytest.mark.parametrize("spelling", [str, os.path.abspath])
def test_a_moved_project_is_not_redone(tmp_path, monkeypatch, spelling):
    shutil.copytree("in", "in/copies")  # Namesakes with the same content.
    batch(spelling("in"), curves=True)
    monkeypatch.chdir(tmp_path)
    os.rename("project", "renamed")
    monkeypatch.chdir("renamed")
    assert batch(spelling("in"), curves=True).reused == 8
    batch(spelling("in"), output="undisturbed", curves=True)
    assert contents("out") == contents("undisturbed")


def test_files_sorted_into_other_folders_are_followed(files):
    batch(curves=True)
    os.rename("in", "2024")
    os.renames("2024/run_00001.csv", "2024/march/run_00001.csv")
    assert batch("2024", curves=True).reused == 4
    batch("2024", output="undisturbed", curves=True)
    assert contents("out") == contents("undisturbed")


def test_a_namesake_is_not_taken_for_a_moved_file(files):
    batch(files[0], curves=True)
    Path("other").mkdir()
    shutil.copy(files[1], Path("other", files[0].name))
    assert batch("other", curves=True).reused == 0
    assert batch(files[0], curves=True).reused == 1


def test_the_first_releases_rows_are_redone_and_leave_no_curves_behind():
    shutil.copytree(RELEASE, "old")
    with closing(sqlite3.connect(Path("old/batch", RECORD))) as database, database:
        for (path,) in database.execute("SELECT path FROM files").fetchall():
            assert path.startswith(b"/")
            curve = Path("old/batch", output_name("distribution_file", path.decode()))
            curve.parent.mkdir(exist_ok=True)
            curve.write_bytes(b"old")
            outputs = f'{{"distribution_file": "{digest(b"old")}"}}'
            database.execute("UPDATE files SET outputs = ? WHERE path = ?", (outputs, path))
    options = {"limits": (13, 19), "baseline": (11.5, 19.5), "intervals": True, "curves": True}
    arguments = "old/runs", "old/one_detector.json"
    assert [batch(*arguments, "old/batch", **options).reused for _ in range(2)] == [0, 2]
    batch(*arguments, "undisturbed", **options)
    assert contents("old/batch") == contents("undisturbed")


@pytest.mark.parametrize(
    "name", ["results.csv", "peaks.csv", "summary.html", "review.html", "results.parquet"]
)
def test_a_file_that_no_batch_wrote_is_kept(name):
    Path("out").mkdir()
    Path("out", name).write_text("sample,yield\nA,93%\n")
    with pytest.raises(sf.InputError, match=rf"{name}: no batch wrote this"):
        batch(review=True, parquet=True)
    assert contents("out") == {Path(name): f"sample,yield{os.linesep}A,93%{os.linesep}".encode()}
    Path("out", name).rename("mine")
    batch(review=True, parquet=True)
    batch(output="undisturbed")
    assert rows() == rows("undisturbed")


def test_a_table_that_is_open_in_a_spreadsheet_is_named(cli, files, monkeypatch):
    arguments = "batch", "in", "--instrument", "instrument.json", "-q", "-o", "out"
    batch(files[:2])
    before = contents("out")
    with open("out/results.csv"), monkeypatch.context() as patch:
        if os.name != "nt":  # There the open file is enough.
            replace = os.replace

            def locked(old, new):
                if Path(new).name == "results.csv":
                    raise PermissionError(errno.EACCES, "Access is denied", old, None, new)
                replace(old, new)

            patch.setattr(os, "replace", locked)
        result = cli(*arguments)
    assert result.exit_code == 1
    assert "results.csv: is open in another program" in result.output
    assert (".tmp" in result.output, contents("out")) == (False, before)
    assert batch().reused == 4
    batch(output="undisturbed")
    assert contents("out") == contents("undisturbed")


@pytest.mark.skipif(os.name == "nt", reason="needs a limit on the size of files")
@pytest.mark.parametrize("name", [RECORD, "_chromatogram.csv", "results.csv", "summary.html"])
def test_a_write_that_fails_part_way_names_its_file(name):
    """A limit on file size refuses a write as a full disk does: with an error and no name."""
    program = f"""
import resource
from sec_fast.archive import ledger, progress
from sec_fast.archive.output import files
from sec_fast.cli.main import main
owner, method, size = {{
    {RECORD!r}: (progress.Progress, "put", 100),
    "_chromatogram.csv": (ledger.Ledger, "file", 100),
    "results.csv": (files.Outputs, "write", 1500),
    "summary.html": (files.Summary, "write", 100),
}}[{name!r}]
original = getattr(owner, method)
def limited(*arguments, **options):
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))
    return original(*arguments, **options)
setattr(owner, method, limited)
main("batch in --instrument instrument.json -q -o out --curves --workers 1".split())
"""
    result = subprocess.run([sys.executable, "-B", "-c", program], capture_output=True, text=True)
    assert result.returncode == 1
    assert result.stderr.startswith("Error: out") and f"{name}: " in result.stderr
    batch(curves=True)
    batch(output="undisturbed", curves=True)
    assert contents("out") == contents("undisturbed")
