"""The workbook of Agilent GPC/SEC Software, whose sheets are stacks of titled blocks."""

import re
from collections.abc import Sequence
from dataclasses import replace
from string import ascii_lowercase

import numpy as np

from sec_fast.errors import InputError
from sec_fast.io.channels import likeliest_channel, named_apart
from sec_fast.io.columns import trace_of, traces_of
from sec_fast.io.export import Export, Trace
from sec_fast.io.header import check_count, lookup, lookup_number
from sec_fast.io.names import detector_of, is_signal, same_name, squeezed
from sec_fast.io.source import Layout
from sec_fast.io.stored import (
    AVERAGES,
    apply_marker,
    continued,
    convert_if_applied,
    if_usable,
    take_main_peak,
)
from sec_fast.io.tables.cells import Cells
from sec_fast.io.tables.numbers import Cell, cell_text, header_number
from sec_fast.io.tables.table import table_under
from sec_fast.io.tables.workbook import Workbook
from sec_fast.model.calibration import Calibration
from sec_fast.model.checks import Limits
from sec_fast.model.optics import Optics
from sec_fast.model.stored_method import StoredBaseline, StoredPeak

Rows = list[list[Cell]]
_MOST_ROWS = 2000
_K_UNIT = 1e-5  # dL/g
_DELAY_NAMES = {"LS": "Light scatterer", "SV": "Viscometer"}


def recognise(book: Workbook) -> bool:
    raw = book.named("Raw Data")
    return raw is not None and _raw_header(book.grid(raw)) is not None


def parse(book: Workbook, layout: Layout) -> Export:
    grid = book.grid(book.find("Raw Data"))
    header = _raw_header(grid) or 0
    about = _rows(book, "Raw Data", header) + _rows(book, "Sample Details")
    metadata = _labelled(about)
    export = Export([], metadata, lookup(metadata, "Sample name"), format="Agilent GPC/SEC")
    export.flow_rate = lookup_number(metadata, "Set flow rate (mL/min)") or None
    export.traces = _traces(grid, header, about, layout)
    results = _rows(book, "MW Results")
    # What follows the delays repeats the same labels for the runs that calibrated the detectors.
    own = results[: min(_find(results, "IDD"), _find(results, "System Calibration"))]
    traces = named_apart(export.traces)
    used = lookup(_labelled(own), "Concentration Detector Used in Analysis") or ""
    export.concentration = likeliest_channel(
        {name: trace for name, trace in traces.items() if same_name(name, used)} or traces, []
    )
    if results and export.concentration is not None:
        with if_usable(export, "method"):
            _add_method(export, traces[export.concentration], own, results)
    return export


def _raw_header(grid: Cells) -> int | None:
    for index in range(min(len(grid), 300)):
        names = [squeezed(cell_text(cell)) for cell in grid.row(index) if cell != ""]
        if len(names) > 1 and names[0] == "rtmins" and names[1].startswith("responsetrace"):
            return index
    return None


def _rows(book: Workbook, sheet: str, most: int = _MOST_ROWS) -> Rows:
    if (name := book.named(sheet)) is None:
        return []
    grid = book.grid(name)
    rows = [grid.row(index) for index in range(min(len(grid), most))]
    while any(rows) and all(row[0] == "" for row in rows if row):  # Pasted one column in.
        rows = [row[1:] for row in rows]
    return rows


def _find(rows: Rows, label: str) -> int:
    """The first row with this label, or the end."""
    found = (k for k, row in enumerate(rows) if row and same_name(cell_text(row[0]), label))
    return next(found, len(rows))


def _labelled(rows: Rows) -> dict[str, str]:
    """The first value of each label."""
    pairs = [row for row in rows if len(row) in (2, 3) and isinstance(row[0], str) and row[0]]
    found: dict[str, str] = {}
    for label, value, *_ in pairs:
        found.setdefault(cell_text(label), cell_text(value))
    return found


def _traces(grid: Cells, header: int, about: Rows, layout: Layout) -> list[Trace]:
    """Named by the type of their channel, as their order differs between instruments."""
    table = table_under(grid, header, len(grid), layout.decimal)
    stated = lookup_number(_labelled(about), "Number of data points")
    if stated is not None and len(table.lines) < 0.99 * stated - 1:  # The last rows may be short.
        check_count(stated, len(table.lines), "the sheet 'Raw Data'")
    types: dict[str, str] = {}
    for row in about[_find(about, "Channel ID") + 1 :]:
        if len(row) > 1 and (number := header_number(row[0])) is not None:
            types.setdefault(f"responsetrace{number:g}", cell_text(row[1]))
    columns = [replace(c, header=types.get(squeezed(c.header), c.header)) for c in table.columns]
    if layout.columns:
        headers = {column.header: column.position + 1 for column in table.columns}
        chosen = [headers.get(str(key), key) for key in layout.columns]
        return traces_of(replace(table, columns=columns), chosen)
    axis, *signals = (column for column in columns if column.header)
    present = [c for c in signals if is_signal(c.header) and (c.fault or not c.empty)]
    return [trace_of(table, axis, column, ragged=True) for column in present]


def _add_method(export: Export, evaluated: Trace, own: Rows, results: Rows) -> None:
    """Stored times are on a reference detector's clock. All move to the evaluated detector's."""
    values = _labelled(results[len(own) :])
    column = _labelled(results[_find(results, "Column Calibration") :])
    early = _delay(evaluated.name, values) or 0.0
    for k, trace in enumerate(export.traces):
        if (delay := _delay(trace.name, values)) is not None and delay != early:
            export.traces[k] = replace(trace, elution=trace.elution + (delay - early))
    names = (t.name for t in export.traces if t.detector in ("LS", "SV"))
    aligned = [name for name in names if _delay(name, values) is not None]
    if aligned and any(_delay(name, values) != early for name in aligned):  # Zeros are defaults.
        export.optics = Optics(angles=dict.fromkeys(aligned, 0.0), interdetector=0.0)
    factor = lookup_number(values, "FRCF") or 1.0
    belongs = lookup_number(column, "Calibration Flow Marker RT (mins)")
    if factor != 1 or lookup_number(values, "FRM RT (mins)"):
        factor = apply_marker(export, factor, belongs, "min")
    evaluated = replace(evaluated, elution=evaluated.elution * factor)

    def spans(title: str, label: str) -> dict[str, Limits]:
        found = _spans(own, title, label).items()
        return {k: ((low - early) * factor, (high - early) * factor) for k, (low, high) in found}

    if regions := sorted(spans("Baseline regions", "baselineregion").values()):
        ends = regions[0] if len(regions) == 1 else (sum(regions[0]) / 2, sum(regions[-1]) / 2)
        export.baseline = StoredBaseline(
            ends, regions=regions, drops_negative=True, slicing="mean at earlier"
        )
    averages = _averages(own)
    export.peaks = [
        StoredPeak(ends, averages.get(k, {})) for k, ends in spans("Peaks", "peak").items()
    ]
    if export.peaks:
        take_main_peak(export, [_area(evaluated, peak.limits) for peak in export.peaks])
    with if_usable(export, "calibration"):
        _add_calibration(export, evaluated, column, _labelled(own))


def _delay(channel: str, values: dict[str, str]) -> float | None:
    """In minutes; negative for a detector that comes after the reference."""
    names = (channel, _DELAY_NAMES.get(detector_of(channel) or "", channel))
    seconds = lookup_number(values, *(f"IDD {name} (secs)" for name in names))
    if seconds is None and detector_of(channel) == "UV":  # All wavelengths share one cell.
        seconds = lookup_number(values, *(key for key in values if key.startswith("IDD UV")))
    return None if seconds is None else seconds / 60


def _spans(rows: Rows, title: str, label: str) -> dict[str, Limits]:
    """The start and end of each numbered row, such as 'Peak 1', below this title."""
    spans, active = {}, False
    for row in rows:
        names = [squeezed(cell_text(cell)) for cell in row[:2]]
        if names[1:] == ["startmins"]:
            active = names[0] == squeezed(title)
        elif active and names and re.fullmatch(rf"{label}\d+", names[0]):
            ends = [number for cell in row[1:3] if (number := header_number(cell)) is not None]
            if len(ends) < 2 or ends[0] == ends[1]:
                raise InputError(f"{row[0]!r} has no start and end")
            spans[names[0]] = (min(ends), max(ends))
    return spans


def _averages(rows: Rows) -> dict[str, dict[str, float]]:
    below = [row for row in rows[_find(rows, "MW Averages") + 1 :] if row]
    keys = [squeezed(cell_text(cell)).removesuffix("gmol") for row in below[:1] for cell in row]
    found = {}
    for row in below[1:]:
        if not re.fullmatch(r"peak\d+", name := squeezed(cell_text(row[0]))):
            break
        numbers = zip(keys, map(header_number, row), strict=False)
        found[name] = {key: n for key, n in numbers if key in AVERAGES and n and n > 0}
    return found


def _area(trace: Trace, limits: Sequence[float]) -> float:
    inside = trace.signal[(trace.elution >= limits[0]) & (trace.elution <= limits[1])]
    return float(np.abs(inside - np.median(trace.signal)).sum()) if inside.size else 0.0


def _add_calibration(
    export: Export, trace: Trace, column: dict[str, str], sample: dict[str, str]
) -> None:
    stated = [k for k, letter in enumerate(ascii_lowercase) if lookup(column, f"Coeff {letter}")]
    if not stated:
        return
    fit = lookup(column, "Curve Fit Type") or "Polynomial"
    if not re.fullmatch("polynomial|linear", fit, re.I):
        raise InputError(f"its fit is {fit!r}, and only polynomials are read")
    count = max(stated[-1], min(int(lookup_number(column, "Order Of Curve Fit") or 0), 25)) + 1
    coefficients = [lookup_number(column, f"Coeff {letter}") for letter in ascii_lowercase[:count]]
    if None in coefficients:
        raise InputError("one of its coefficients is missing or no number")
    first, last = (lookup_number(column, f"{end} Limit RT (mins)") for end in ("High", "Low"))
    calibrated = (min(first, last), max(first, last)) if first and last else None
    curve = Calibration(np.array(coefficients, dtype=float), calibrated, "min")
    ends = [end for peak in export.peaks for end in peak.limits] or export.limits
    export.calibration = continued(curve, (min(ends), max(ends)) if ends else None)
    k, alpha, k_sample, alpha_sample = (
        lookup_number(column, "K (Input) ((10e-5) dL/g)"),
        lookup_number(column, "Alpha (Input)"),
        lookup_number(sample, "Mark-Houwink K ((10e-5) dL/g)"),
        lookup_number(sample, "Mark-Houwink Alpha"),
    )
    if k and alpha and k_sample and alpha_sample:
        convert_if_applied(export, trace, (k * _K_UNIT, alpha), (k_sample * _K_UNIT, alpha_sample))
