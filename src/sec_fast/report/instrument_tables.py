"""An instrument's tables, for the terminal and for notebooks. The first row is the header."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from sec_fast.model.checks import Array
from sec_fast.model.instrument import Instrument
from sec_fast.model.standard import WIDE
from sec_fast.report.printable import printable

Rows = list[list[str]]
_Record = Mapping[str, Any]

SHAPES = "The broadening at each standard, if that standard were ideal"
_SHAPE = {
    "variance": ("Variance", ".4g"),
    "tau_over_sigma": ("tau/sigma", ".2f"),
    "skew": ("Skew", ".2f"),
    "excess": ("Excess", ".2f"),
    "plates": ("Plates", ",.0f"),
    "asymmetry": ("Asymmetry", ".2f"),
}


def instrument_tables(instrument: Instrument) -> dict[str, Rows]:
    """Those that have any rows, by their captions."""
    tables = {
        "Standards": standards_table(instrument),
        "Along the column": column_table(instrument),
        SHAPES: shapes_table(instrument),
    }
    return {caption: rows for caption, rows in tables.items() if len(rows) > 1}


def standards_table(instrument: Instrument) -> Rows:
    """Each standard against the calibration and the model, and what correcting it gives."""
    records = _records(instrument)
    checked = any("returned" in record for record in records)
    header = ["Standard", "Mp", f"Apex ({instrument.unit})", "Off curve", "Residual"]
    rows = [[*header, *["Corrected Mp", "Đ", "Self-check"] * checked, "Status"]]
    for record in records:
        off = ""
        if "elution" in record:
            off = f"{record['mp'] / instrument.calibration.molar_mass(record['elution']) - 1:+.1%}"
        row = [*_named(record), _cell(record, "apex", ".3f"), off, _cell(record, "misfit", ".1%")]
        returned = record.get("returned", {})
        verdict = ("failed" if returned.get("fault") else "passed") * bool(returned)
        check = [_cell(returned, "mp", ",.0f"), _cell(returned, "dispersity", ".3f"), verdict]
        rows.append([*row, *check * checked, record.get("status", "")])
    return rows


def legend(instrument: Instrument) -> Iterator[str]:
    if any(record.get("status") == WIDE for record in _records(instrument)):
        yield "wide: broader than the ideal polymer; its excess is not counted as the column's"


def column_table(instrument: Instrument) -> Rows:
    """The curves at five places, with their standard errors."""
    calibration, shape = instrument.calibration, instrument.broadening
    rows = [[f"Elution ({instrument.unit})", "M", "sigma", "tau"]]
    if (limits := calibration.limits or shape.limits) is None:
        return rows
    places = np.linspace(*limits, 5)
    for place, error in zip(places.tolist(), mass_errors(instrument, places), strict=True):
        rows.append(
            [
                f"{place:.3f}",
                f"{calibration.molar_mass(place):,.0f}" + f" ± {error:.1%}" * bool(error),
                with_error(shape.sigma(place), shape.sigma_error(place)),
                with_error(shape.tau(place), shape.tau_error(place)),
            ]
        )
    return rows


def shapes_table(instrument: Instrument) -> Rows:
    rows = [["Standard", "Mp", "sigma", "tau", *(title for title, _ in _SHAPE.values())]]
    for record in (record for record in _records(instrument) if "variance" in record):
        widths = (with_error(record.get(k), record.get(f"{k}_error")) for k in ("sigma", "tau"))
        figures = (_cell(record, key, form) for key, (_, form) in _SHAPE.items())
        rows.append([*_named(record), *widths, *figures])
    return rows


def mass_errors(instrument: Instrument, elution: Array) -> Array:
    """The calibration's relative standard error; zero where it is unknown."""
    if (rows := instrument.calibration.variations(elution)) is None:
        return np.zeros(elution.size)
    return np.asarray(math.log(10) * np.linalg.norm(rows, axis=0))


def with_error(value: Any, error: Any) -> str:
    return "" if value is None else f"{value:.4f}" + (f" ± {error:.4f}" if error else "")


def _records(instrument: Instrument) -> list[_Record]:
    return sorted(instrument.provenance.get("standards", ()), key=lambda record: -record["mp"])


def _named(record: _Record) -> list[str]:
    return [printable(record.get("name") or ""), f"{record['mp']:,.0f}"]


def _cell(record: _Record, key: str, form: str) -> str:
    return "" if record.get(key) is None else format(record[key], form)
