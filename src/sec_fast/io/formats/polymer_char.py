"""Polymer Char GPC One: raw signals among the Data sheet's columns, the method under Results."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from sec_fast.errors import InputError
from sec_fast.io.columns import find_column, traces_of
from sec_fast.io.export import Export, Trace
from sec_fast.io.header import lookup, lookup_number, stated_flow_rate
from sec_fast.io.names import detector_of, same_name, words
from sec_fast.io.stored import AVERAGES, apply_marker, continued, if_usable
from sec_fast.io.tables.cells import Cells
from sec_fast.io.tables.numbers import cell_text
from sec_fast.io.tables.table import Column, Table
from sec_fast.io.tables.workbook import Workbook
from sec_fast.model.calibration import Calibration
from sec_fast.model.stored_method import StoredBaseline, StoredConversion

_AXIS, _COEFFICIENTS = "Retention Time min", "Calib NS PS coefficients"


def recognise_sheet(grid: Cells) -> bool:
    """By its first row, so that the other sheets need not be searched for a table."""
    return len(grid) > 0 and any(same_name(str(cell), _COEFFICIENTS) for cell in grid.row(0))


def recognise(table: Table) -> bool:
    return bool(_column(table, _AXIS) and _column(table, _COEFFICIENTS))


def parse(book: Workbook, table: Table, chosen: Sequence[str | int] | None) -> Export:
    metadata: dict[str, str] = {}
    for name in book.names:
        if same_name(name, "Results"):
            grid = book.grid(name)
            for row in ([cell for cell in grid.row(i) if cell != ""] for i in range(len(grid))):
                if len(row) > 1:
                    unit = row[2:3] if "flow rate" in words(str(row[0])) else []
                    if isinstance(row[1], str) or len(row) > 3:
                        metadata[cell_text(row[0])] = " ".join(map(cell_text, [row[1], *unit]))
    raw = [c.header for c in table.columns if "raw" in words(c.header).split()]
    # The methyl band measures branching; the other infrared band is the concentration.
    raw.sort(key=lambda name: "methyl" in words(name).split())
    if not raw and chosen is None:
        raise InputError("the sheet has no raw detector column; choose one with --columns")
    traces = traces_of(table, chosen or [_AXIS, *raw])
    export = Export(
        [replace(trace, detector=detector_of(trace.name)) for trace in traces],
        metadata,
        lookup(metadata, "Name", "Sample id"),
        stated_flow_rate(metadata),
    )
    export.concentration, sign = _evaluated(table, traces)
    for key in AVERAGES:
        if value := lookup_number(metadata, key):
            export.results[key] = value
    if export.flow_rate is None or any(trace.unit is None for trace in traces):
        return export
    export.traces = [
        replace(trace, elution=trace.elution * export.flow_rate, unit="mL")
        if trace.unit == "min"
        else trace
        for trace in export.traces
    ]
    export.limits = _interval(metadata, "IL front", "IL rear")
    axis = find_column(table, chosen[0]).header if chosen else _AXIS
    if not {"processed", "interpolated"} & set(words(axis).split()):  # These have it applied.
        _add_marker(export, table)
    export.baseline = _baseline(table, sign) or _interval(
        metadata, "BL Auto-BL Points Front", "BL Auto-BL Points Rear"
    )
    with if_usable(export, "calibration"):
        _add_calibration(export, table)
    return export


def _numbers(table: Table, name: str) -> list[float]:
    column = _column(table, name)
    return (
        [] if column is None or column.fault else column.values[~np.isnan(column.values)].tolist()
    )


def _evaluated(table: Table, traces: list[Trace]) -> tuple[str | None, int]:
    """The trace that the sheet repeats as its concentration, and its sign there; 0 if none is."""
    selected = np.array(_numbers(table, "Selected Conc Polarized"))
    for trace in traces:
        for sign in (1, -1):
            if np.array_equal(sign * trace.signal, selected):
                return trace.name, sign
    return next((trace.name for trace in traces if trace.detector == "DR"), None), 0


def _add_marker(export: Export, table: Table) -> None:
    """The marker's positions are rounded, so the factor comes from the two axes if it can."""
    belongs, seen = (lookup_number(export.metadata, f"{key}Flow Marker") for key in ("Calib ", ""))
    nominal, processed = (
        _numbers(table, f"Retention Volume {kind} mL")[-1:] for kind in ("Nominal", "processed")
    )
    active = lookup_number(export.metadata, "Flow rate correction active")
    if any(nominal) and processed:
        if active or nominal != processed:
            apply_marker(export, processed[0] / nominal[0], belongs, "mL")
    elif active and belongs and seen:
        apply_marker(export, belongs / seen, belongs, "mL")


def _baseline(table: Table, sign: int) -> StoredBaseline | None:
    """Each end's column holds a volume on the corrected axis, then a level. Negatives count."""
    front, rear = (_numbers(table, f"BL Points {end}") for end in ("Front", "Rear"))
    if not sign or len(front) != 2 or len(rear) != 2 or front[0] >= rear[0]:
        return None
    return StoredBaseline((front[0], rear[0]), levels=(sign * front[1], sign * rear[1]))


def _column(table: Table, name: str) -> Column | None:
    alike = (column for column in table.columns if same_name(column.header, name))
    return min(alike, key=lambda column: len(column.header), default=None)  # Not "NAME ()".


def _interval(metadata: dict[str, str], low_key: str, high_key: str) -> tuple[float, float] | None:
    low, high = lookup_number(metadata, low_key), lookup_number(metadata, high_key)
    return (low, high) if low is not None and high is not None and low < high else None


def _add_calibration(export: Export, table: Table) -> None:
    """The polystyrene curve, converted to the sample by the stored Mark-Houwink constants."""
    stored, volumes = _column(table, _COEFFICIENTS), _column(table, "Calib NS Volumes mL")
    if stored is None or stored.fault or np.isnan(stored.values).all():
        raise InputError("one of its coefficients is no number")
    coefficients = stored.values[: np.flatnonzero(~np.isnan(stored.values))[-1] + 1]
    limits = None
    if volumes is not None and not np.isnan(volumes.values).all():
        limits = (float(np.nanmin(volumes.values)), float(np.nanmax(volumes.values)))
    k_standard, a_standard, k_sample, a_sample = (
        lookup_number(export.metadata, f"{polymer} {constant}")
        for polymer in ("Calibrant", "Nominal")
        for constant in ("MHK", "MHa")
    )
    curve = continued(Calibration(coefficients, limits, "mL"), export.limits)
    if k_standard and a_standard and k_sample and a_sample:
        constants = (k_standard, a_standard), (k_sample, a_sample)
        if constants[0] != constants[1]:
            export.conversion = StoredConversion(*constants, curve)
            curve = curve.convert(*constants)
    export.calibration = curve
