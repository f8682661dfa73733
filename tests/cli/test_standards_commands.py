import json
import re
import shutil
import sys

import pytest
from click.testing import CliRunner

import sec_fast as sf
from sec_fast.cli.main import main
from sec_fast.report.plots.characterization import plot_characterization

COLUMN = ("--calibration", "11,-0.4", "--sigma", 0.1, "--tau", 0.15)


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    folder = tmp_path_factory.mktemp("demo")
    result = CliRunner().invoke(main, ["demo", "-o", str(folder)], catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return folder, result.output


def test_the_demo_recovers_its_truth(demo):
    folder, output = demo
    for name in ("Mn", "Mw", "Mp"):
        row = re.search(rf"^{name} .*", output, re.MULTILINE)[0].replace(",", "").split()
        uncorrected, corrected, true = float(row[1]), float(row[2]), float(row[-1])
        assert abs(corrected / true - 1) < 0.005 < abs(uncorrected / true - 1)
    assert "Warning" not in output
    assert {"instrument.png", "sample.png", "sample_record.json"} < {
        p.name for p in folder.iterdir()
    }


def test_the_demo_has_one_run_to_review(demo):
    folder, output = demo
    assert re.findall(r"^Needs review: .*?(\w+)\.csv", output, re.MULTILINE) == ["crude"]
    assert "crude.csv" in (folder / "results" / "review.html").read_text(encoding="utf-8")


def test_the_demo_needs_no_matplotlib_and_no_folder(cli, monkeypatch, tmp_path):
    monkeypatch.setitem(sys.modules, "matplotlib.figure", None)
    monkeypatch.chdir(tmp_path)
    result = cli("demo")
    assert result.exit_code == 0 and "Self-check" in result.output
    assert not list(tmp_path.iterdir())


def test_the_demo_spares_a_labs_own_files(cli, tmp_path):
    (table := tmp_path / "standards.csv").write_text("file,mp\nours.arw,1000\n")
    result = cli("demo", "-o", tmp_path)
    assert result.exit_code == 1 and "overwrite" in result.output
    assert list(tmp_path.iterdir()) == [table] and "ours" in table.read_text()


def test_an_unreadable_standard_costs_only_its_row(cli, demo, tmp_path):
    shutil.copy(demo[0] / "cocktail_2.csv", tmp_path / "mix.csv")
    rows = "".join(f"mix.csv;{mp}\n" for mp in (680_000, 125_000, 21_000, 3_700))
    (table := tmp_path / "standards.csv").write_text(f"File;Mp\ngone.csv;50000\n{rows}")
    output = tmp_path / "column.json"
    result = cli("characterize", table, "--repeat-unit", 104.15, "-o", output, "--no-plot")
    assert result.exit_code == 1
    assert "gone.csv is left out" in result.output and "Asymmetry" in result.output
    instrument = sf.Instrument.load(output)
    assert instrument.warnings[0].code == "standard-unreadable"
    assert instrument.broadening.sigma(15) == pytest.approx(0.125, rel=0.02)
    assert [r["status"] for r in instrument.provenance["standards"]] == ["used"] * 4 + ["left out"]
    assert not output.with_suffix(".png").exists()

    table.write_text(f"File;Mp\n{rows}")
    result = cli("characterize", table, "--degree", 2, "--origin", "mode", "--json")
    record = json.loads(result.stdout)
    assert (result.exit_code, record["broadening"]["origin"]) == (0, "mode")
    assert len(record["calibration"]["coefficients"]) == 3
    for target in (table, tmp_path / "mix.csv"):
        result = cli("characterize", table, "-o", target)
        assert result.exit_code == 1 and "overwritten" in result.output


def test_molar_mass_detectors_in_the_files_are_used(cli, tmp_path):
    masses = (20_000, 50_000, 120_000)
    options = "--detectors", "DR,SV", "--alpha", 0.7, "--interdetector", 0.08, "--noise", 0.001
    for mp in masses:
        path = tmp_path / f"{mp}.csv"
        cli("simulate", f"poisson:mp={mp}", *COLUMN, *options, "--seed", mp, "-o", path)
    (table := tmp_path / "list.csv").write_text(
        "file,mp\n" + "".join(f"{m}.csv,{m}\n" for m in masses)
    )
    command = "characterize", table, "--repeat-unit", 104.15, "--alpha", 0.7, "--json"
    for choice, volume in (((), 0.08), (("--detectors", "none"), 0)):
        record = json.loads(cli(*command, *choice).stdout)
        assert record["interdetector"]["volume"] == pytest.approx(volume, abs=0.002)


def test_a_saved_instrument_can_be_drawn(demo):
    instrument = sf.Instrument.load(demo[0] / "instrument.json")
    sigma = plot_characterization(instrument).axes[2]
    elution, drawn = sigma.lines[0].get_data()
    assert drawn == pytest.approx(instrument.broadening.sigma(elution))
    assert len(sigma.containers) == 12


def test_a_simulated_export_corrects_to_its_truth(cli, demo, tmp_path):
    instrument, path = ("--instrument", demo[0] / "instrument.json"), tmp_path / "run.csv"
    polymer = "log-normal:mw=1e5,dispersity=1.1"
    assert "Mw 100,000" in cli("simulate", polymer, *instrument, "--seed", 1, "-o", path).output
    found = json.loads(cli("correct", path, *instrument, "--json").stdout)["corrected"]
    assert (found["mw"], found["dispersity"]) == pytest.approx((1e5, 1.1), rel=2e-3)


def test_simulated_blends_lists_and_detectors(cli, tmp_path):
    (chains := tmp_path / "chains.csv").write_text("M;moles\n20000;2\n40000;1\n")
    polymers = f"list:file={chains},basis=number", "poisson:chain_length=1000,share=3"
    options = "--detectors", "dr,ls", "--interdetector", 0.2, "--unit", "min", "--step", 0.01
    result = cli("simulate", *polymers, *COLUMN, *options)
    (path := tmp_path / "run.csv").write_text(result.stdout)
    mass, light = sf.read(path).values()
    assert (mass.detector, light.detector, mass.unit) == ("DR", "LS", "min")
    assert light.signal.sum() / mass.signal.sum() == pytest.approx(
        0.25 * 30_000 + 0.75 * 1002 * 104.15, rel=1e-4
    )
    apexes = [trace.elution[trace.signal.argmax()] for trace in (mass, light)]
    assert apexes[0] - apexes[1] == pytest.approx(0.2, abs=0.015)


@pytest.mark.parametrize(
    ("arguments", "code", "cause"),
    [
        (("gauss:mw=1e5", *COLUMN), 2, "poisson"),
        (("flory:mn=1e5", *COLUMN), 2, "flory takes mw"),
        (("flory:mw=big", *COLUMN), 2, "name=number"),
        (("flory:mw=1e5",), 2, "--instrument"),
        (("flory:mw=1e5", *COLUMN, "--step", 1e-9), 1, "5 million"),
        (("flory:mw=1e5", *COLUMN, "--detectors", "SV"), 1, "alpha"),
        (("list:file=absent.csv", *COLUMN), 1, "absent.csv"),
    ],
)
def test_simulate_names_what_is_wrong(cli, arguments, code, cause):
    result = cli("simulate", *arguments)
    assert result.exit_code == code and cause in result.output
