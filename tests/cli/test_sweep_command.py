import json
from functools import partial

import numpy as np
import pytest
from numpy.testing import assert_allclose

import sec_fast as sf
from validation.dense_objective import dense_grid
from validation.examples_2006 import BROADENING, CALIBRATION, POISSON

CURVE = "--calibration", "10.562,-0.4223"
COARSE = "--sigma", "0.1:0.17:15", "--tau", "0.1:0.17:8"
TRUTH = POISSON.sigma, POISSON.tau


def write_run(path, detector="LS", early=0, header="Volume (mL)", flow_rate=1, seed=0):
    """`early` is in points."""
    first, second = POISSON.measure(
        seed, 0.001, detectors=("DR", detector), alpha=0.7, padding=60, whole_window=True
    )
    columns = np.c_[first.elution / flow_rate, first.signal, np.roll(second.signal, -early)]
    np.savetxt(path, columns, delimiter=",", header=f"{header},RI,{detector}", comments="")
    return path


@pytest.fixture
def run(tmp_path):
    return write_run(tmp_path / "standard.csv")


@pytest.fixture
def record(cli_json):
    return partial(cli_json, "sweep")


def minimum(record):
    return record["minimum"]["sigma"], record["minimum"]["tau"]


def test_defaults_surround_the_minimum(record, run):
    found = record(run, *CURVE)
    assert found["shape"] == [1, 1, 101, 101]
    assert_allclose(minimum(found), TRUTH, rtol=0.03)
    assert found["warnings"] == []


def test_the_saved_grid_is_j_of_the_saved_signals(cli, run, tmp_path):
    ranges = "--rank", "9:10", "--interdetector", "0.01,0,-0.01"
    result = cli("sweep", run, *CURVE, *COARSE, *ranges, "--progress", "-o", tmp_path / "out")
    assert " cells" in result.stderr
    assert "[volume-not-identified]" in result.stdout
    saved = np.load(tmp_path / "out/standard_sweep.npz")
    assert saved["j"].shape == (2, 3, 15, 8)
    traces = (sf.Chromatogram(saved["elution"], saved[name]) for name in ("first", "second"))
    dense = dense_grid(*traces, saved["sigma"][::7], saved["tau"][::7], band=saved["band"])
    assert_allclose(saved["j"][1, 1, ::7, ::7], dense, rtol=1e-6)

    table = np.genfromtxt(tmp_path / "out/standard_sweep.csv", delimiter=",", names=True)
    assert_allclose(table["j"], saved["j"].ravel())
    minima = json.loads((tmp_path / "out/standard_sweep.json").read_text())["minima"]
    row = table[table["j"].argmin()]
    best = min(minima, key=lambda entry: entry["j"])
    assert_allclose(row.tolist(), [best[name] for name in table.dtype.names])
    assert minima[0]["sigma"] < minima[1]["sigma"] < minima[2]["sigma"]
    assert (tmp_path / "out/standard_sweep.png").read_bytes().startswith(b"\x89PNG")


def test_several_files_give_what_each_gives_alone(cli, tmp_path):
    (tmp_path / "again").mkdir()
    runs = [
        write_run(tmp_path / "a.csv"),
        write_run(tmp_path / "b.csv", seed=1, early=4),
        write_run(tmp_path / "again/a.csv", seed=2),
        write_run(tmp_path / "c.csv"),
    ]
    settings = *CURVE, *COARSE, "--interdetector", "0,0.004", "--json"
    together = json.loads(cli("sweep", *runs, *settings, "-o", tmp_path / "all").stdout)["files"]
    for run, name, found in zip(runs[:3], ("a", "b", "a-2"), together, strict=False):
        alone = json.loads(cli("sweep", run, *settings, "-o", tmp_path / "one").stdout)
        assert (minimum(found), found["warnings"]) == (minimum(alone), alone["warnings"])
        paths = tmp_path / f"all/{name}_sweep.npz", tmp_path / f"one/{run.stem}_sweep.npz"
        assert_allclose(*(np.load(path)["j"] for path in paths), rtol=1e-8)
    assert [found["needs_review"] for found in together] == [False, True, False, False]
    assert {"minimum-at-edge", "volume-not-identified"} <= {
        w["code"] for w in together[1]["warnings"]
    }
    assert len((tmp_path / "all/minima.csv").read_text().splitlines()) == 1 + 4 * 2


def test_several_files_are_listed_and_the_bad_one_is_named(cli, run, tmp_path):
    shifted = write_run(tmp_path / "shifted.csv", early=4)
    lines = cli("sweep", run, shifted, *CURVE, *COARSE).stdout.splitlines()
    assert ["review" in line for line in lines[3:5]] == [False, True]
    assert lines[5].startswith("Warning for shifted.csv")
    viscometer = write_run(tmp_path / "viscometer.csv", "SV")
    assert "viscometer.csv: " in cli("sweep", run, viscometer, *CURVE).stderr
    timed = write_run(tmp_path / "timed.csv", header="Time (min)")
    assert "timed.csv is in min" in cli("sweep", run, timed, *CURVE).stderr


def test_one_cell_is_drawn_whatever_the_file_is_called(cli, tmp_path):
    run = write_run(tmp_path / "a$_$b.csv")
    assert cli("sweep", run, *CURVE, "--sigma", 0.1, "--tau", 0, "-o", tmp_path).exit_code == 0
    assert (tmp_path / "a$_$b_sweep.png").exists()


def test_the_instruments_volume_is_used_in_the_files_unit(record, tmp_path):
    run = write_run(tmp_path / "standard.csv", early=5, header="Time (min)", flow_rate=0.5)
    sf.Instrument(CALIBRATION, BROADENING, 0.1, flow_rate=0.5).save(tmp_path / "instrument.json")
    found = record(run, "--instrument", tmp_path / "instrument.json", "--tau", "0.2:0.34:15")
    assert found["unit"] == "min"
    assert found["minimum"]["interdetector"] == pytest.approx(0.2)
    assert_allclose(minimum(found), np.multiply(TRUTH, 2), rtol=0.05)


def test_a_viscometer_in_reverse(record, tmp_path):
    run = write_run(tmp_path / "standard.csv", "SV")
    found = record(run, *CURVE, *COARSE, "--alpha", 0.7, "--reverse")
    assert found["channels"] == ["SV", "RI"]
    assert_allclose(minimum(found), TRUTH, rtol=0.05)


def test_a_minimum_on_the_edge_is_flagged(cli, run):
    output = cli("sweep", run, *CURVE, "--sigma", "0.02:0.08:4", "--tau", "0.1:0.3:9").stdout
    assert "at the edge" in output.splitlines()[3]
    assert "Widen --sigma" in output


@pytest.mark.parametrize(
    ("arguments", "code", "message"),
    [
        ((), 2, "give --instrument or --calibration"),
        ((*CURVE, "--sigma", "0:0.2:5"), 2, "--sigma must be positive"),
        ((*CURVE, "--sigma", "0.1:0.2:0.01"), 2, "whole number of values"),
        ((*CURVE, "--tau", "0.1:0.2,3"), 2, "neither"),
        ((*CURVE, "--tau", "nan"), 2, "not finite"),
        ((*CURVE, "--rank", "2.5"), 2, "whole numbers"),
        ((*CURVE, "--tau", "0:1:1e12"), 2, "100 million"),
        ((*CURVE, "--sigma", "0.1:1:20000", "--tau", "0:1:20000"), 1, "100 million"),
        ((*CURVE, "--mass-sensitive", "IV"), 1, "no channel 'IV'"),
        ((*CURVE, "--mass-sensitive", "RI"), 1, "respond alike"),
        ((*CURVE, "--rank", "5,10,400"), 1, "fewer than the rank"),
        (("--calibration", "1,0.4"), 1, "rises"),
    ],
)
def test_bad_input_is_named(cli, run, arguments, code, message):
    result = cli("sweep", run, *arguments)
    assert (result.exit_code, message in result.stderr) == (code, True), result.output


def test_one_detector_is_not_enough(cli, data):
    result = cli("sweep", data / "tosoh/run_1.txt", *CURVE)
    assert result.exit_code == 1
    assert "run_1.txt: there is no LS, SV or OS channel" in result.stderr
