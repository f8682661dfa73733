import json
import subprocess
import sys
from functools import partial

import numpy as np
import pytest
from scipy.stats import exponnorm

import sec_fast as sf
from sec_fast.io.writers import text_cell
from sec_fast.model.stored_method import StoredConversion
from sec_fast.recipe import Recipe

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


def test_the_mark_houwink_factor_is_stated_and_mixed_units_are_flagged(figures, sample):
    sound = figures(sample, *NUMBERS, "--mark-houwink", 4e-4, 1, 1e-4, 1)
    assert codes(sound) == ["mark-houwink"] and "by 2 at" in sound["warnings"][0]["message"]
    for constants in (
        (1.1e-4, 0.72, 9e-3, 0.72),
        (1.1e-2, 0.72, 9e-5, 0.72),
        (0.1, 0.1, 1e-4, 0.7),
    ):
        record = figures(sample, *NUMBERS, "--mark-houwink", *constants)
        assert "mark-houwink-doubtful" in codes(record) and record["needs_review"]


def test_constants_apply_once_to_a_stored_calibration_that_is_converted(sample):
    standard, polymer = (4e-4, 1.0), (1e-4, 1.0)
    run = sf.Run(
        sf.read(sample),
        calibration=CALIBRATION.convert(standard, polymer),
        conversion=StoredConversion(standard, polymer, CALIBRATION),
    )
    plain = Recipe(stored=False, calibration=CALIBRATION).apply(run).mw
    assert Recipe().apply(run).mw == pytest.approx(2 * plain, rel=2e-3)
    assert Recipe(mark_houwink=(*standard, *polymer)).apply(run).mw == Recipe().apply(run).mw


def test_evaluate_gives_the_record_without_its_corrected_parts(cli, cli_json, sample, instrument):
    plain, whole = (
        cli_json(c, sample, "--instrument", instrument) for c in ("evaluate", "correct")
    )
    assert "corrected" not in plain and plain.keys() < whole.keys()
    for key in ("uncorrected", "limits", "baseline", "needs_review"):
        assert plain[key] == whole[key]
    assert plain["intervals"] == whole["uncorrected_intervals"]
    assert [sorted(peak) for peak in plain["peaks"]] == [["limits", "role", "share", "uncorrected"]]
    result = cli("evaluate", sample, "--instrument", instrument, "-o", sample.parent / "out")
    assert (
        f"{plain['uncorrected']['mn']:,.0f}" in result.stdout and "Corrected" not in result.stdout
    )
    assert len(list((sample.parent / "out").iterdir())) == 4


@pytest.mark.parametrize("header", ["Volume (mL),Mp", "elution,mp"])
def test_a_table_of_apexes_is_a_calibration(cli_json, sample, tmp_path, header):
    x = np.linspace(10, 22, 12_001)
    masses = np.geomspace(3e3, 2e6, 7)
    standards = (sf.simulate.discrete([mass], [1]) for mass in masses)
    traces = (sf.simulate.chromatogram(one, x, CALIBRATION, BROADENING) for one in standards)
    rows = np.c_[[x[trace.signal.argmax()] for trace in traces], masses]
    table = tmp_path / "table.csv"
    np.savetxt(table, rows, "%.3f", ",", header=header, comments="")
    record = cli_json("correct", sample, "--calibration", table, *WIDTHS)
    assert record["corrected"]["mw"] == pytest.approx(1e5, rel=0.005)
    assert not record["needs_review"] and "calibration" not in record["unknown_sources"]
    rows[3, 1] *= 2.5
    np.savetxt(table, rows, "%.3f", ",", header=header, comments="")
    assert "calibration-table-misfit" in codes(cli_json("evaluate", sample, "--calibration", table))


def test_the_share_outside_a_calibration_needs_its_range(figures, sample):
    assert figures(sample, *NUMBERS)["corrected"]["outside_calibration"] is None
    median = float(CALIBRATION.elution(1e5 / 1.2**0.5))
    record = figures(sample, *NUMBERS, "--calibration-range", 11, median)
    assert record["corrected"]["outside_calibration"] == pytest.approx(0.5, abs=0.03)


def test_peaks_blank_and_shares_in_one_command(cli, cli_json, tmp_path):
    x = np.linspace(10, 24, 1401)
    parts = [sf.simulate.log_normal(mw=mw, dispersity=1.05) for mw in (2e5, 8e3)]
    blend = sf.simulate.mixture(parts, [0.7, 0.3])
    signal = sf.simulate.chromatogram(blend, x, CALIBRATION, BROADENING, noise=2e-4, seed=0).signal
    ghost = 0.2 * signal.max() * np.exp(-0.5 * ((x - 18.5) / 0.3) ** 2)
    for name, values in (("blend.csv", signal + ghost), ("blank.csv", ghost)):
        np.savetxt(tmp_path / name, np.c_[x, values], "%.7f", ",", header="mL,RI", comments="")
    given = tmp_path / "blend.csv", *NUMBERS, "--blank", tmp_path / "blank.csv", "--below", "4e4,10"
    for peaks in ((), ("--peak", 13, 16.6, "--peak", 16.6, 20.5)):
        record = cli_json("correct", *given, *peaks)
        found = [peak for peak in record["peaks"] if peak["role"] == "polymer"]
        assert [peak["share"] for peak in found] == pytest.approx([0.7, 0.3], abs=0.005)
        assert [peak["corrected"]["mw"] for peak in found] == pytest.approx([2e5, 8e3], rel=0.01)
    assert record["corrected"]["share_below"] == {
        "40000": pytest.approx(0.3, abs=0.005),
        "10": None,
    }
    assert "not measured" in cli("correct", *given).stdout


def test_a_repeated_option_is_mentioned(cli, sample):
    result = cli("correct", sample, *NUMBERS, "--limits", 12, 15, "--limits", 12, 20)
    assert "Limits 12 to 20" in result.stdout and "use --peak" in result.stderr


def test_help_loads_no_numerical_library():
    program = "import sys; from sec_fast.cli.main import main\n"
    program += "main(['--help'], standalone_mode=False); assert 'numpy' not in sys.modules"
    shown = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert shown.returncode == 0 and "evaluate" in shown.stdout, shown.stderr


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
        (("--calibration", "11,5,-0,42", *WIDTHS), 2, "with a point"),
        (("--calibration", "11.5,-0.42", "--sigma", "0,12", "--tau", 0), 2, "write 0.12"),
        (("--calibration", "typo.csv", *WIDTHS), 1, "typo.csv"),
        (("--calibration-range", 11, 20, *WIDTHS), 2, "needs --calibration"),
        ((*NUMBERS, "--mark-houwink", 0.7, 1e-4, 0.72, 2e-4), 1, "K comes first"),
        ((*NUMBERS, "--below", "500,-1"), 1, "must be positive"),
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


def test_a_table_of_apexes_moves_an_instruments_kernel_to_its_mode(
    figures, sample, instrument, tmp_path
):
    offsets = np.linspace(-1, 1, 2001)
    apex = offsets[exponnorm.pdf(offsets, 0.2 / 0.15, -0.2, 0.15).argmax()]
    rows = (f"{volume + apex},{CALIBRATION.molar_mass(volume)}\n" for volume in range(11, 21))
    (tmp_path / "table.csv").write_text("Volume (mL),Mp\n" + "".join(rows))
    record = figures(sample, "--instrument", instrument, "--calibration", tmp_path / "table.csv")
    assert record["corrected"]["mw"] == pytest.approx(1e5, rel=0.005)


@pytest.mark.parametrize("name", ["Pressure (bar)", "Column temp", "FLD1 A", "Conductivity"])
def test_a_lone_channel_of_another_kind_is_flagged_unless_it_is_named(figures, tmp_path, name):
    path = export(tmp_path / "other.csv", f"Volume (mL),{name}")
    assert "channel-matters" in codes(figures(path, *NUMBERS))
    assert not figures(path, *NUMBERS, "--channel", name)["needs_review"]


def test_a_gain_is_not_ignored_for_a_run_without_a_second_detector(sample):
    with pytest.raises(sf.InputError, match="no channel 'LS'"):
        sf.correct(sf.read(sample), BROADENING, CALIBRATION, gain=1e-5)


@pytest.mark.parametrize(
    "line", ["Flow rate: 0.8 mL/min", "Flow Rate: 0.8000", "Flow,0.8", "Flussrate: 0.8 ml/min"]
)
def test_a_flow_rate_in_the_header_is_used(figures, instrument, tmp_path, line):
    record = figures(
        export(tmp_path / "a.csv", f"{line}\nTime (min),RI", 1.25), "--instrument", instrument
    )
    assert record["corrected"]["mw"] == pytest.approx(1e5, rel=0.005)


def test_a_bare_time_is_not_taken_for_a_volume_in_silence(figures, instrument, tmp_path):
    given = export(tmp_path / "a.csv", "Time,RI", 1.25), "--instrument", instrument
    assert "time-as-volume" in codes(record := figures(*given)) and record["needs_review"]
    record = figures(*given, "--flow-rate", 0.8)
    assert record["corrected"]["mw"] == pytest.approx(1e5, rel=0.005) and not record["needs_review"]


@pytest.mark.parametrize("name", ["RIU", "nRIU", "Signal (µRIU)"])
def test_refractive_index_units_name_the_refractometer(tmp_path, name):
    rows = "".join(f"{i},{i % 3},{i % 5}\n" for i in range(20))
    (tmp_path / "a.csv").write_text(f"Volume (mL),A280,{name}\n{rows}", encoding="utf-8")
    assert sf.read(tmp_path / "a.csv").concentration.name == name
