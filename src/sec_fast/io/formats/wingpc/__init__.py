"""PSS WinGPC ASCII: a header with method and results, then the blocks RAW, ELU and MWD."""

import re
from dataclasses import replace

import numpy as np

from sec_fast.errors import InputError, Notice
from sec_fast.io.channels import likeliest_channel, named_apart
from sec_fast.io.columns import trace_of, traces_of
from sec_fast.io.export import Export, Trace
from sec_fast.io.formats.wingpc.calibration import add_calibration
from sec_fast.io.formats.wingpc.scattering import optics_of
from sec_fast.io.header import lookup, lookup_number, stated_flow_rate
from sec_fast.io.masses import mass_kind
from sec_fast.io.names import axis_unit, is_axis, is_signal, same_name, squeezed
from sec_fast.io.source import Source
from sec_fast.io.stored import AVERAGES, apply_marker, if_usable
from sec_fast.io.tables.cells import TextCells, sniff_delimiter
from sec_fast.io.tables.numbers import cell_text, header_numbers
from sec_fast.io.tables.table import Table, find_table, table_under
from sec_fast.model.checks import Array, Limits
from sec_fast.model.stored_method import StoredBaseline

_MARK = re.compile(r"\W*(raw|elu|mwd) ?(start|stop)\b", re.I)
_SIGNS = ("\nrawstart", "\nelustart", "\ninternal standard calibration")
_LONGEST_HEADER = 5000


def recognise(source: Source) -> bool:
    return any(sign in source.head for sign in _SIGNS)


def parse(source: Source) -> Export:
    blocks = _blocks(source)
    name = next((name for name in ("raw", "elu") if name in blocks), None)
    if name is None:
        raise InputError("the export has no RAWstart block; export it again with the raw data")
    if (span := blocks[name]) is None:
        mark = name.upper()
        raise InputError(
            f"the {mark} block has no {mark}stop: the file is cut off; export it again"
        )
    delimiter = source.layout.delimiter or sniff_delimiter(source.lines.part(span.start, span.stop))
    grid = TextCells(source.lines, delimiter)
    first = min(block.start for block in blocks.values() if block is not None)
    rows = [[*map(cell_text, grid.row(k))] for k in range(min(first - 1, _LONGEST_HEADER))]
    rows = [cells for row in rows if (cells := list(filter(None, row)))]
    metadata = _header(rows)
    export = Export([], metadata, lookup(metadata, "Sample"), stated_flow_rate(metadata))
    if name == "raw":
        table = find_table(grid.part(span.start, span.stop), source.layout.decimal)
        export.traces = [_unpadded(trace) for trace in traces_of(table, source.layout.columns)]
    else:
        table = _evaluated(grid, span, source.layout.decimal)
        export.traces = _evaluated_traces(table, source)
    _add_results(export, rows)
    # Limits, baseline and calibration are in mL whatever the RAW block's axis is.
    to_volume = 1.0 if axis_unit(table.columns[0].header)[0] == "mL" else export.flow_rate
    if to_volume is None:
        export.traces = [replace(trace, unit="min") for trace in export.traces]
        message = "The file states no flow rate, so its limits and calibration in mL are not used."
        export.warnings.append(Notice("stored-values-unusable", message))
        return export
    export.traces = [replace(t, elution=t.elution * to_volume, unit="mL") for t in export.traces]
    _add_limits_and_baseline(export, raw=name == "raw")
    slices = None
    with if_usable(export, "table of slices"):
        if span := blocks.get("elu"):
            slices = _masses(_evaluated(grid, span, table.decimal) if name == "raw" else table)
        elif "elu" in blocks:
            raise InputError("the ELU block is cut off")
    with if_usable(export, "calibration"):
        add_calibration(export, slices)
    with if_usable(export, "gain"):
        export.optics = optics_of(export)
    return export


def _blocks(source: Source) -> dict[str, range | None]:
    """The lines within each block, or None for one that does not end."""
    blocks: dict[str, range | None] = {}
    starts: dict[str, int] = {}
    for index in source.lines.worded():
        if mark := _MARK.match(source.lines[index][:200]):
            name = mark[1].lower()
            if mark[2].lower() == "start" and name not in starts:
                starts[name], blocks[name] = index + 1, None
            elif name in starts and blocks[name] is None:
                blocks[name] = range(starts[name], index)
    return blocks


def _header(rows: list[list[str]]) -> dict[str, str]:
    """Each line's first key and the rest. Of results given for each detector, the first stays."""
    metadata: dict[str, str] = {}
    for row in rows:
        key, _, value = " ".join(row).rstrip(",;").partition(":")
        if value.strip():
            metadata.setdefault(key.strip(), value.strip())
    return metadata


def _unpadded(trace: Trace) -> Trace:
    """A trace that WinGPC has moved by its detector's delay is filled up with zeros."""
    signal = trace.signal
    if trace.fault or len(signal) < 50 or (signal[0] != 0 and signal[-1] != 0):
        return trace
    readings = np.flatnonzero(signal)
    # A detector that does read zero now and then has no padding to tell apart.
    if len(readings) < 0.9 * len(signal) or np.ptp(readings) > 1.002 * len(readings):
        return trace
    kept = slice(readings[0] if readings[0] > 1 else 0, readings[-1] + 1)
    lines = None if trace.lines is None else trace.lines[kept]
    return replace(trace, elution=trace.elution[kept], signal=signal[kept], lines=lines)


def _evaluated(grid: TextCells, span: range, decimal: str | None) -> Table:
    """The ELU block: on the corrected axis, less the baseline, with masses between the limits."""
    header = next((index for index in span[:20] if grid.row(index)), None)
    if header is None or not is_axis(str(grid.row(header)[0])):
        raise InputError("the ELU block has no header", line=span.start)
    return table_under(grid, header, span.stop, decimal)


def _evaluated_traces(table: Table, source: Source) -> list[Trace]:
    if source.layout.columns:
        return traces_of(table, source.layout.columns)
    axis, *others = table.columns
    return [trace_of(table, axis, c, True) for c in others if is_signal(c.header) and not c.empty]


def _masses(table: Table) -> tuple[Array, Array] | None:
    """The volume and log10 M of each slice."""
    axis = table.columns[0]
    mass = next((column for column in table.columns[1:] if mass_kind(column.header)), None)
    if mass is None:
        return None
    if fault := axis.fault or mass.fault:
        raise InputError(f"{fault[1]!r} in line {fault[0]} is no number")
    known = (mass.values > 0) & ~np.isnan(axis.values)
    order = np.argsort(axis.values[known])
    return (axis.values[known][order], np.log10(mass.values[known][order])) if known.any() else None


def _add_results(export: Export, rows: list[list[str]]) -> None:
    """Results stand under their detectors' names, side by side or one block after another."""
    results: dict[str, dict[str, float]] = {}
    names: list[str] = []
    traces = named_apart(export.traces)
    for row in rows:
        key, colon, rest = " ".join(row).partition(":")
        # A name may hold a colon too, as in "I1: RID 1, RI Signal".
        if not colon or any(same_name(row[0], trace.name) for trace in export.traces):
            names = row
        elif (average := squeezed(key)) in AVERAGES:
            for name, number in zip(names or [""], header_numbers(rest), strict=False):
                if number > 0:
                    results.setdefault(name, {}).setdefault(average, number)
    evaluated = {n: t for n, t in traces.items() if any(same_name(n, name) for name in results)}
    if chosen := likeliest_channel(evaluated, []):
        export.concentration = chosen
        export.results = next(results[name] for name in results if same_name(name, chosen))
    else:
        export.results = next(iter(results.values()), {})


def _add_limits_and_baseline(export: Export, raw: bool) -> None:
    """The limits are stored on the axis as the marker corrects it, the baseline on the raw one."""
    seen = lookup_number(export.metadata, "Internal Standard Acquisition")
    belongs = lookup_number(export.metadata, "Internal Standard Calibration")
    export.limits = _interval(export.metadata, "Integration from")
    if not raw:
        export.flow_marker = belongs if seen else None
        if export.limits:
            export.baseline = StoredBaseline(export.limits, levels=(0, 0), drops_negative=True)
        return
    factor = apply_marker(export, belongs / seen, belongs, "mL") if seen and belongs else 1.0
    if ends := _interval(export.metadata, "Baseline from"):
        export.baseline = StoredBaseline(ends, drops_negative=True).scaled(factor)


def _interval(metadata: dict[str, str], key: str) -> Limits | None:
    numbers = header_numbers(lookup(metadata, key) or "")
    if len(numbers) < 2 or numbers[0] == numbers[1]:
        return None
    return min(numbers[:2]), max(numbers[:2])
