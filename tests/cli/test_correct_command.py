import json
import sys
from functools import partial

import numpy as np
import pytest

import sec_fast as sf
from sec_fast.io.writers import text_cell

CALIBRATION, BROADENING = sf.Calibration([11.5, -0.42]), sf.Broadening(0.15, 0.2)
WIDTHS = "--sigma", 0.15, "--tau", 0.2
NUMBERS = "--calibration", "11.5,-0.42", *WIDTHS


def export(path, header="Volume (mL),RI", stretch=1.0):
    polymer = sf.simulate.log_normal(mw=1e5, dispersity=1.2)
    x = np.linspace(10, 22, 601)
    trace = sf.simulate.chromatogram(polymer, x, CALIBRATION, BROADENING, noise=1e-3, seed=0)
    np.savetxt(path, np.c_[x * stretch, trace.signal], delimiter=",", header=header, comments="")
    return path


@pytest.fixture
def sample(tmp_path):
    return export(tmp_path / "sample.csv")


@pytest.fixture
def instrument(tmp_path):
    sf.Instrument(CALIBRATION, BROADENING).save(tmp_path / "instrument.json")
    return tmp_path / "instrument.json"


@pytest.fixture
def figures(cli_json):
    return partial(cli_json, "correct")


def codes(record):
    return [notice["code"] for notice in record["warnings"]]


def test_the_table_and_the_files_agree(cli, sample, tmp_path):
    result = cli("correct", sample, *NUMBERS, "-o", tmp_path / "out")
    record = json.loads((tmp_path / "out/sample_record.json").read_text())
    assert record["corrected"]["dispersity"] == pytest.approx(1.2, abs=0.005)
    assert record["settings"]["sigma"] == [0.15]
    assert all(f"{record[key]['mn']:,.0f}" in result.stdout for key in ("corrected", "uncorrected"))
    curves, masses = (
        np.genfromtxt(tmp_path / f"out/sample_{name}.csv", delimiter=",", names=True)
        for name in ("chromatogram", "distribution")
    )
    assert curves["measured"] - curves["fitted"] == pytest.approx(curves["residual"], abs=1e-8)
    mw = np.trapezoid(masses["dw_dlogm"] * masses["molar_mass"], masses["log_m"])
    assert mw == pytest.approx(record["corrected"]["mw"], rel=1e-3)
    assert (tmp_path / "out/sample.png").read_bytes().startswith(b"\x89PNG")


def test_without_matplotlib_the_rest_is_written(cli, sample, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib.figure", None)
    result = cli("correct", sample, *NUMBERS, "-o", tmp_path / "out")
    assert result.exit_code == 0 and "matplotlib" in result.stderr
    assert len(list((tmp_path / "out").iterdir())) == 3


def test_an_instrument_file_gives_what_its_numbers_give(figures, sample, instrument):
    from_file, from_numbers = figures(sample, "--instrument", instrument), figures(sample, *NUMBERS)
    assert from_file["corrected"] == from_numbers["corrected"]


def test_a_file_without_a_unit_says_how_it_was_taken(figures, tmp_path, instrument):
    bare = export(tmp_path / "bare.csv", header="")
    assert codes(figures(bare, "--instrument", instrument)) == ["unit-assumed"]
    record = figures(bare, *NUMBERS)
    assert (codes(record), record["unit"]) == (["unit-unknown"], None)


def test_minutes_need_the_flow_rate(cli, figures, tmp_path, instrument):
    minutes = export(tmp_path / "minutes.csv", "Time (min),RI", stretch=2)
    refused = cli("correct", minutes, "--instrument", instrument)
    assert refused.exit_code == 1 and "minutes.csv: mixed units" in refused.stderr
    record = figures(minutes, "--instrument", instrument, "--flow-rate", 0.5, "--limits", 26, 38)
    assert record["corrected"]["mw"] == pytest.approx(1e5, rel=0.005)


def test_mark_houwink_constants_convert_the_masses(figures, sample):
    record = figures(sample, *NUMBERS, "--mark-houwink", 4e-4, 1, 1e-4, 1)
    assert record["corrected"]["mw"] == pytest.approx(2e5, rel=0.005)


def test_stored_values_serve_when_no_calibration_is_given(figures, data):
    record = figures(data / "wingpc/simulated.TXT", "--sigma", 0.12, "--tau", 0.15)
    found = record["corrected"]["mn"], record["corrected"]["mw"]
    # The stored baseline lies 0.1% of the height too low, which takes 0.3% off Mn.
    assert found == pytest.approx((58020, 75710), rel=0.005)
    assert codes(record) == ["stored-values"]


@pytest.mark.parametrize(
    ("arguments", "code", "cause"),
    [
        (("--calibration", "11,-0.4"), 2, "--sigma and --tau"),
        (("--calibration", "11;-0.4", *WIDTHS), 2, "not numbers"),
        ((*NUMBERS, "--rank", 4), 2, "--method svd"),
        ((*NUMBERS, "--gain", 4), 2, "--mass-sensitive"),
        (("--instrument", "missing.json"), 1, "missing.json: cannot be read"),
        (("--instrument", "missing.json", *WIDTHS), 2, "not both"),
        (WIDTHS, 1, "no stored calibration"),
        (("--calibration", "1,0.4", *WIDTHS), 1, "rises"),
        ((*NUMBERS, "--sigma", 0), 1, "sigma must be positive"),
        ((*NUMBERS, "--channel", "UV"), 1, "no channel 'UV'"),
    ],
)
def test_mistakes_get_a_message_and_an_exit_code(cli, sample, arguments, code, cause):
    result = cli("correct", sample, *arguments)
    assert result.exit_code == code and cause in result.stderr


def test_an_input_is_never_overwritten(cli, tmp_path):
    sample = export(tmp_path / "sample.png")
    before = sample.read_bytes()
    assert cli("correct", sample, *NUMBERS, "-o", tmp_path).exit_code == 1
    assert sample.read_bytes() == before


def test_text_cells_never_start_a_formula():
    assert [text_cell(t) for t in ("=1+1", " @x", "PS-1", "")] == ["'=1+1", "' @x", "PS-1", ""]
