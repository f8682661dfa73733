"""Agilent GPC/SEC workbooks give their stored results from the raw data."""

from datetime import datetime

import numpy as np
import pytest

import sec_fast as sf
from sec_fast.io.tables.workbook import Workbook
from tests.io.formats_cases import workbook
from tests.io.reading import assert_reproduced, codes, read
from tests.io.vendors.agilent import SAMPLE, TIME, sheets, written

MANY = ("RI", "VS DP", "VS IP", "LS 90°", "LS 15°", "UV 220nm")
VARIANTS = {
    "RI first": {},
    "UV first": {"channels": ("UV 254nm", "RI")},
    "evaluated on the UV": {"used": "UV 254nm"},
    "delay": {"channels": MANY, "delay": -4},
    "delay between points": {"delay": -3, "peaks": [(12.5, 16.5)]},
    "marker": {"factor": 0.9924},
    "delay and marker": {"delay": -4, "factor": 1.02},
    "limits beyond the standards": {"calibrated": (13.5, 15.5)},
    "constants entered but not applied": {"constants": SAMPLE},
    "constants applied": {"constants": SAMPLE, "converted": True},
}


@pytest.mark.parametrize("options", VARIANTS.values(), ids=VARIANTS)
def test_stored_method(options):
    run = assert_reproduced(written(**options), within=1e-6)
    assert run.concentration.name == options.get("used", "RI")
    assert (run.conversion is not None) == options.get("converted", False)
    assert codes(run) == ["flow-marker"] * ("factor" in options)


def test_channels_are_named_by_type_and_moved_onto_the_refractometers_clock():
    run = read(written(channels=MANY, delay=-6).content)
    kinds = {name: channel.detector for name, channel in run.items()}
    assert kinds == {"RI": "DR", "VS DP": "SV", "LS 90°": "LS", "LS 15°": "LS", "UV 220nm": "UV"}
    np.testing.assert_allclose(run["RI"].elution, TIME[:-1])
    np.testing.assert_allclose(run["LS 90°"].elution, TIME + 0.1)
    assert run.limits == pytest.approx((11.6, 17.6))
    assert (run.metadata["sample"], run.flow_rate) == ("PS 7", 0.8)
    assert run.acquired == datetime(2020, 3, 2)
    assert "mp" not in run.stored_results


def test_method_survives_a_change_to_volumes():
    assert_reproduced(written(factor=0.99), within=1e-6, flow_rate=0.8)


def test_another_channel_has_the_limits_but_not_the_results():
    run = read(written().content, channel="UV")
    assert (run.limits, run.stored_results) == ((11.5, 17.5), None)


def test_of_several_peaks_the_largest_is_evaluated():
    run = assert_reproduced(written(peaks=[(11.5, 15.5), (15.5, 17.5)]), within=1e-6)
    assert [peak.limits for peak in run.stored_peaks] == [(11.5, 15.5), (15.5, 17.5)]
    assert codes(run) == ["several-stored-peaks"]
    assert "--peak 15.5 17.5" in run.warnings[0].message


def test_only_the_needed_sheets_are_loaded(monkeypatch):
    loaded, load = set(), Workbook.grid
    monkeypatch.setattr(Workbook, "grid", lambda book, name: loaded.add(name) or load(book, name))
    read(written().content)
    assert loaded == {"Sample Details", "Raw Data", "MW Results"}


def test_run_that_was_never_analysed():
    content, _ = sheets(channels=("UV 254nm", "RI"))
    del content["MW Results"], content["Slice Table"]
    run = read(workbook(**content))
    assert (run.concentration.name, run.calibration, run.limits) == ("RI", None, None)


@pytest.mark.parametrize(
    ("label", "value", "cause"),
    [("Curve Fit Type", "Point to Point", "only polynomials"), ("Coeff c", "?", "no number")],
)
def test_unusable_calibration_costs_only_the_calibration(label, value, cause):
    content, _ = sheets()
    next(row for row in content["MW Results"] if row[:1] == [label])[1] = value
    run = read(workbook(**content))
    assert (run.calibration, run.limits) == (None, (11.5, 17.5))
    assert codes(run) == ["stored-values-unusable"]
    assert cause in run.warnings[0].message


def test_missing_rows_are_noticed():
    content, _ = sheets()
    del content["Raw Data"][500:]
    with pytest.raises(sf.InputError, match="states 721 points"):
        read(workbook(**content))
