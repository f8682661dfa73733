"""What each release offered still works, and what it wrote still opens and means the same."""

import csv
import json
import pickle
import shutil
from pathlib import Path

import pytest

import sec_fast as sf
from tests.release.freeze import GIVEN, command_line, python_names

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/names.json"))
# Defaults that gave wrong results. A value that a caller states means what it did.
NOW_CHOSEN_FROM_THE_DATA = {("sec_fast.characterize", "degree")}


@pytest.fixture(params=RELEASES, ids=lambda folder: folder.name)
def stored(request, tmp_path, monkeypatch):
    """Work in a copy of the release's files; the fixture reads one of them as JSON."""
    monkeypatch.chdir(shutil.copytree(request.param, tmp_path / "project"))
    return lambda name: json.loads(Path(name).read_text(encoding="utf-8"))


def test_names_and_arguments_remain(stored):
    today = python_names()
    for name, released in stored("names.json").items():
        assert name in today
        if released is None:
            continue
        now = {entry[0]: (place, *entry[1:]) for place, entry in enumerate(today[name])}
        for place, (argument, kind, *default) in enumerate(released):
            new_place, new_kind, *new_default = now.pop(argument)
            assert new_kind == kind, (name, argument)
            assert new_place == place or "KEYWORD_ONLY" in kind or "VAR" in kind, (name, argument)
            if (name, argument) in NOW_CHOSEN_FROM_THE_DATA:
                assert new_default in ([None], default)
            elif default:
                assert new_default == default or (new_default and default == ["..."]), name
        assert all(len(added) == 3 or "VAR" in added[1] for added in now.values()), name


def test_commands_and_flags_remain(stored):
    today = command_line()
    for command, flags in stored("flags.json").items():
        assert flags.items() <= today[command].items(), command


def test_instrument_files_mean_what_they_did(stored):
    figures = stored("figures.json")
    for name in figures.keys() - {"plans"}:
        check_instrument(stored, name, figures[name])


def check_instrument(stored, name, expected):
    instrument, trace = sf.Instrument.load(f"{name}.json"), sf.read("runs/0.csv").concentration
    log_m = instrument.calibration.log_molar_mass([10, 15, 22])
    assert log_m == pytest.approx(expected["log_m"], rel=1e-12)
    broadened = sf.broaden(trace, instrument.broadening).signal[::20]
    assert broadened == pytest.approx(expected["broadened"], abs=1e-9)
    result = sf.correct(trace, instrument, limits=(13, 19), baseline=(11.5, 19.5))
    for kind in ("corrected", "uncorrected"):
        averages = getattr(result, kind)
        assert [averages.mn, averages.mw] == pytest.approx(expected[kind], rel=2e-3)
    instrument.save("again.json")
    assert holds(stored("again.json"), stored(f"{name}.json"), same_values=True)


def test_pickled_plans_load(stored):
    signal = sf.read("runs/0.csv").concentration.signal
    plans = pickle.loads(Path("plans.pickle").read_bytes())
    for plan, expected in zip(plans, stored("figures.json")["plans"], strict=True):
        assert plan.apply(signal)[::20] == pytest.approx(expected, abs=1e-7)
        assert plan.broadening == sf.Instrument.load("one_detector.json").broadening


def test_record_keeps_its_entries(stored, cli_json):
    released = stored("record.json")
    today = cli_json("correct", "runs/0.csv", "--instrument", "one_detector.json", *GIVEN)
    assert holds(today, released, same_values=False)
    for name in ("mn", "mw"):
        assert today["corrected"][name] == pytest.approx(released["corrected"][name], rel=2e-3)


def test_batch_folder_resumes_and_keeps_its_columns(stored, cli):
    def table():
        with open("batch/results.csv", encoding="utf-8-sig", newline="") as stream:
            return list(csv.DictReader(stream))

    released = table()
    options = ["--instrument", "one_detector.json", *GIVEN, "--intervals", "--workers", 1]
    result = cli("batch", "runs", *options, "-o", "batch")
    assert result.exit_code == 0, result.output
    for before, now in zip(released, table(), strict=True):
        assert [column for column in now if column in before] == list(before)
        assert (Path(now["file"]), now["sha256"]) == (Path(before["file"]), before["sha256"])
        assert float(now["mw"]) == pytest.approx(float(before["mw"]), rel=2e-3)


def holds(new, old, *, same_values):
    """Whether every key of `old` is in `new`, at any depth."""
    if isinstance(old, dict):
        return all(
            key in new and holds(new[key], value, same_values=same_values)
            for key, value in old.items()
        )
    return not same_values or new == old
