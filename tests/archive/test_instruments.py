"""Each run's instrument by its date."""

import re
from pathlib import Path

import pytest

import sec_fast as sf
from tests.archive.support import batch, peak, rows, write_run
from validation.archive import INSTRUMENT

DATES = {
    "a_before": "2022-12-31 23:00",
    "b_first": "2023-01-09 08:00",
    "c_morning": "17.06.2024 09:30",
    "d_afternoon": "6/17/2024 2:30 PM",
    "e_ambiguous": "02/07/2024",
}
TABLE = "from,instrument\n2024-06-17 13:00,new.json\n2023-01-09,old.json\n"


@pytest.fixture(autouse=True)
def archive(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("in/lab").mkdir(parents=True)
    for name, date in DATES.items():
        write_run(f"in/{name}.csv", peak(16), f"Date acquired: {date}\n")
    write_run("in/f_undated.csv", peak(16))
    INSTRUMENT.save("in/lab/old.json")
    sf.Instrument(sf.Calibration([12, -0.4]), INSTRUMENT.broadening).save("in/lab/new.json")


def by_date(text=TABLE, **options):
    Path("in/lab/instruments.csv").write_text(text, encoding="utf-8")
    return batch(instrument=None, instruments="in/lab/instruments.csv", **options)


def test_each_run_gets_the_instrument_of_its_day_or_fails_with_the_cause(cli):
    assert by_date().ok == 3
    before, first, morning, afternoon, ambiguous, undated = table = rows()
    assert [(row["date"], row["instrument"]) for row in (first, morning, afternoon)] == [
        ("2023-01-09 08:00:00", "old.json"),
        ("2024-06-17 09:30:00", "old.json"),
        ("2024-06-17 14:30:00", "new.json"),
    ]
    assert float(afternoon["mw"]) == pytest.approx(10 * float(morning["mw"]), rel=2e-3)
    assert "2022-12-31, before the first" in before["message"]
    assert "could be 2024-02-07 or 2024-07-02" in ambiguous["message"]
    assert "states no date" in undated["message"]
    command = "batch", "in", "--instruments", "in/lab/instruments.csv", "--workers", 1, "-o", "cli"
    assert (cli(*command).exit_code, rows("cli")) == (1, table)
    assert cli(*command, "--instrument", "in/lab/old.json").exit_code == 2
    for order, name in (("dmy", "new.json"), ("mdy", "old.json")):
        assert (by_date(date_order=order).ok, rows()[4]["instrument"]) == (4, name)


def test_a_change_to_the_table_redoes_only_the_runs_that_it_covers():
    by_date()
    result = by_date(TABLE + "2020-01-01,new.json\n")
    assert (result.ok, result.reused) == (4, 5)
    INSTRUMENT.save("in/lab/new.json")
    assert by_date(TABLE + "2020-01-01,new.json\n").reused == 4
    assert len({row["mw"] for row in rows()[:4]}) == 1


def test_an_override_names_the_instrument_of_an_undated_run():
    Path("overrides.csv").write_text("file,instrument\nf_undated.csv,new.json\n")
    assert by_date(overrides="overrides.csv").ok == 4
    assert (rows()[5]["by_hand"], rows()[5]["mw"]) == ("set", rows()[3]["mw"])


def test_the_tables_own_dates_show_their_order():
    by_date("From;Instrument\n09/01/2023;old.json\n17/06/2024 13:00;new.json\n")
    assert [row["instrument"] for row in rows()[1:4]] == ["old.json", "old.json", "new.json"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("from,instrument\n", "lists no instruments"),
        ("from,instrument\n01/02/2024,old.json", "line 2: the date '01/02/2024' could be"),
        ("from,instrument\nspring,old.json", "not understood as a date"),
        ("from,instrument\n2024-01-01,", "nothing under instrument"),
        ("from,instrument\n2024-01-01,old.json\n2024-01-01,new.json", "line 3: two instruments"),
    ],
)
def test_a_mistake_in_the_table_stops_the_batch_before_it_writes(text, message):
    with pytest.raises(sf.InputError, match=re.escape(message)):
        by_date(text)
    assert not Path("out").exists()
