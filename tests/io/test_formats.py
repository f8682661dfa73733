"""Each format is known by its content, from a path or an open file."""

import gzip
import io
import json

import numpy as np
import pytest

import sec_fast as sf
from tests.io.formats_cases import EXPORTS, SIGNAL, TIME, rows, wingpc
from tests.io.reading import codes, read
from tests.io.vendors import agilent, polymer_char


@pytest.mark.parametrize("name", EXPORTS)
def test_format_is_known_by_its_content(name, tmp_path):
    expected, content = EXPORTS[name]
    (tmp_path / "run.dat").write_bytes(content)
    run = sf.read(tmp_path / "run.dat")
    assert (run.metadata["format"], run.concentration.detector) == (expected, "DR")
    np.testing.assert_allclose(run.concentration.to_unit("min").elution, TIME)
    np.testing.assert_allclose(run.concentration.signal, SIGNAL)


def test_info(cli, tmp_path):
    (tmp_path / "run.txt").write_bytes(wingpc())
    shown = cli("info", tmp_path / "run.txt", "--header").output
    assert all(text in shown for text in ("WinGPC", "3.8 to 6.2 mL", "Mn 56,790", "Polynom 1"))
    record = json.loads(cli("info", tmp_path / "run.txt", "--json").output)
    assert (record["channels"][0]["points"], record["limits"]) == (240, [3.8, 6.2])
    missing = cli("info", tmp_path / "none.txt")
    assert (missing.exit_code, "no such file" in missing.output) == (1, True)
    assert cli("info", tmp_path / "run.txt", "--columns", "1").exit_code == 2


def test_info_shows_the_whole_stored_method(cli, cli_json, tmp_path):
    path = tmp_path / "run.xlsx"
    path.write_bytes(agilent.written(factor=0.99, peaks=[(11.5, 15.5), (15.5, 17.5)]).content)
    shown = cli("info", path).output
    for text in ("2020-03-02", "at 20 min", "1.98 to 2.97 min and 22.275", "Stored peak 2"):
        assert text in shown
    path.write_bytes(polymer_char.written().content)
    assert cli_json("info", path)["mark_houwink"] == [[1.016e-4, 0.722], [1.9e-4, 0.725]]
    assert "K 0.00019, alpha 0.725, applied" in cli("info", path).output


def test_open_files_of_every_kind(tmp_path):
    path = tmp_path / "run.txt"
    path.write_bytes(wingpc())
    with open(path, "rb") as binary, open(path, encoding="latin-1") as text:
        typed = io.StringIO(wingpc().decode("latin-1"))
        packed = gzip.GzipFile(fileobj=io.BytesIO(gzip.compress(wingpc())))
        runs = [sf.read(file) for file in (binary, text, typed, packed)]
        assert not binary.closed
    assert runs[0].metadata["file"] == str(path)
    for run in runs:
        assert run.metadata["sample"] == "Vial 3: 5 µm"
        np.testing.assert_allclose(run.concentration.signal, SIGNAL)


def test_open_files_that_cannot_be_read(tmp_path):
    path = tmp_path / "run.txt"
    path.write_bytes(wingpc())
    with open(path, encoding="utf-8") as file, pytest.raises(sf.InputError, match="mode 'rb'"):
        sf.read(file)
    with pytest.raises(sf.InputError, match=r"run\.txt.*closed"):
        sf.read(file)
    with pytest.raises(sf.InputError, match="BytesIO"):
        sf.read(wingpc())
    with pytest.raises(sf.InputError, match="empty"):
        read(b"")


def test_overlay_of_two_runs_says_which_is_used():
    header = "volume (mL),a[x] (dRI),volume (mL),b[x] (dRI),volume (mL),b[x] (LS)\n"
    content = (header + rows("{t},{y},{t},{i}.5,{t},{y}\n")).encode()
    first, second = read(content), read(content, channel="b[x]")
    assert (first.metadata["sample"], codes(first)) == ("a[x]", ["several-runs"])
    assert "'a[x]' is used, not 'b[x]'" in first.warnings[0].message
    np.testing.assert_array_equal(first.concentration.signal, SIGNAL)
    assert (second.metadata["sample"], second.concentration.signal[0]) == ("b[x]", 0.5)


def test_masses_in_an_astra_graph_give_its_gain():
    height, masses = np.exp(-0.5 * ((TIME - 10) / 0.6) ** 2), 10 ** (9 - 0.4 * TIME)
    header = ",".join(f"time (min),a[x] ({name})" for name in ("dRI", "LS", "Molar mass"))
    table = np.column_stack([TIME, height, TIME, 3e-6 * height * masses, TIME, masses])
    run = read("\n".join([header, *(",".join(map(str, row)) for row in table)]).encode())
    assert list(run) == ["dRI", "LS"]
    assert (run.optics.gain, run.optics.interdetector) == (pytest.approx(3e-6), 0)
