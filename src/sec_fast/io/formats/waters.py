"""Waters Empower .arw: quoted keys, beside or above their values, then minutes and signal."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import dropwhile

from sec_fast.errors import InputError
from sec_fast.io.export import Export
from sec_fast.io.header import lookup, lookup_number, stated_flow_rate
from sec_fast.io.names import detector_of, is_axis, words
from sec_fast.io.source import Source
from sec_fast.io.table_export import table_export
from sec_fast.io.tables.cells import TextCells
from sec_fast.io.tables.extent import end_of_data
from sec_fast.io.tables.numbers import Cell, cell_text, header_number, is_number
from sec_fast.io.tables.table import Table, find_table, table_under

# Empower exports whichever fields the user ticks, so any one of them marks the format.
_TELLING = (
    r"samplename|sample set (?:id|name|start date)|system name|date acquired|acq method set"
    r"|(?:instrument method|channel) (?:name|description|id|type)|data (?:start|end)"
    r"|injection(?: id| volume)?|channel|vial|sample type"
)
_KEY = re.compile(rf"(?:^|[\t\n,;]) ?(?:{_TELLING}) *[\t\n,;]")
_FIELD = re.compile(
    rf"{_TELLING}|sample name|comments?|label|run time|sampling rate|dilution|sampleweight"
    r"|acquired by|level|vial id|project name|(?:det\. )?units|scale to .v|date processed|node"
    r"|processing method",
    re.I,
)
_ROW_OF_FIELDS = re.compile(
    rf"^ *(?:{_FIELD.pattern})(?: *[\t,;] *(?:{_FIELD.pattern}))+[\t,; ]*$", re.M
)
_ARRAY = re.compile(r"(?:^|\n)wavelength *[\t,;] ?\d.*\n+time[\t,; ]*\n")
_OWN_KEYS = ("samplename", "sample set ", "acq method set", "instrument method name")
_LONGEST_HEADER = 200


def recognise(source: Source) -> bool:
    # A plain table's title rows may hold the commoner words too, but not in quotes.
    head = source.head[:1500].lstrip("\xef\xbb\xbf\ufeff")
    marked = b'"' in source.data[:8] or any(key in head for key in _OWN_KEYS)
    if (marked and _KEY.search(head)) or _ROW_OF_FIELDS.search(head):
        return True
    return "wavelength" in head and bool(_ARRAY.search(source.head))


def parse(source: Source) -> Export:
    grid = TextCells(source.lines, source.layout.delimiter)
    metadata, start = _header(source, grid)
    table = _diode_array(grid, start, source.layout.decimal) or find_table(
        grid.part(start, len(grid)), source.layout.decimal
    )
    export = table_export(table, source.layout.columns, None if table.columns[0].header else "min")
    export.metadata = metadata or export.metadata
    export.sample = lookup(export.metadata, "SampleName", "Sample")
    export.flow_rate = export.flow_rate or stated_flow_rate(export.metadata)
    channel = lookup(export.metadata, "Channel Description", "Channel Name", "Channel")
    if channel and len(export.traces) == 1 and not export.traces[0].name.endswith(" nm"):
        export.traces = [replace(export.traces[0], name=channel, detector=detector_of(channel))]
    _check_end(export)
    return export


def _header(source: Source, grid: TextCells) -> tuple[dict[str, str], int]:
    """The header's fields, and the index of the row after it."""
    rows = [
        (index, [*map(cell_text, grid.row(index))])
        for index in range(min(len(grid), _LONGEST_HEADER))
        if source.lines[index].strip(" \t,;")  # A row of "" holds empty values.
    ]
    metadata: dict[str, str] = {}
    for k, (index, row) in enumerate(rows):
        if not row:
            continue
        if is_number(row[0]) or _is_wavelengths(row):
            return metadata, index
        if _stands_above(source, rows[k : k + 3], first=not any(map(_FIELD.fullmatch, metadata))):
            below, values = rows[k + 1]
            if len(values) > len(row):  # Those are data: the values were empty, and are lost.
                return {}, below
            return dict(zip(row, values, strict=False)), below + 1
        if is_axis(row[0]) and not any(map(is_number, row)) and row[0].lower() != "run time":
            break  # Column names, which the table finds by itself.
        if len(row) > 1:
            metadata[row[0]] = " ".join(row[1:])
    return {}, 0


def _stands_above(source: Source, rows: list[tuple[int, list[str]]], first: bool) -> bool:
    """Whether the first of these three rows holds only keys, and the second their values."""
    if len(rows) < 3:
        return False
    (_, row), (second, below), (third, after) = rows
    keys = [bool(_FIELD.fullmatch(cell)) for cell in row]
    key_below = bool(below and _FIELD.fullmatch(below[0]))
    if keys[0] and len(row) > 2 and not any(map(is_number, row)):
        return any(keys[1:]) or not key_below
    if len(row) > 2 or not any(keys) or not first:
        return len(row) > 2 and any(keys[1:])
    if all(keys) and len(below) <= len(row) and not key_below:
        return True
    # With one or two fields the layouts look alike; only data can follow a row of values.
    if not (after and (is_number(after[0]) or is_axis(after[0]) or _is_wavelengths(after))):
        return False
    if keys[-1]:
        return not key_below
    if below and is_number(below[0]):
        return '"' in source.lines[second] and '"' not in source.lines[third]
    return not (is_number(row[1]) or key_below or (below and is_axis(below[0])))


def _is_wavelengths(row: Sequence[Cell]) -> bool:
    return len(row) > 1 and words(str(row[0])) == "wavelength" and all(map(is_number, row[1:]))


def _diode_array(grid: TextCells, start: int, decimal: str | None) -> Table | None:
    """A row of wavelengths, a row that says only 'Time', then a spectrum in each row."""
    rows = [(k, row) for k in range(start, min(start + 8, len(grid))) if (row := grid.row(k))]
    rows = list(dropwhile(lambda entry: not _is_wavelengths(entry[1]), rows))
    if len(rows) < 3:
        return None
    if [words(cell_text(cell)) for cell in rows[1][1]] != ["time"]:
        return None
    names = ["Time (min)", *(f"{header_number(cell) or 0:g} nm" for cell in rows[0][1][1:])]
    table = table_under(grid, rows[1][0], end_of_data(grid, len(grid)), decimal)
    if len(table.columns) != len(names):
        raise InputError(
            f"{len(names) - 1} wavelengths are named, but there are {len(table.columns) - 1} "
            "columns of readings",
            line=rows[0][0] + 1,
        )
    columns = [replace(c, header=name) for c, name in zip(table.columns, names, strict=True)]
    return replace(table, columns=columns)


def _check_end(export: Export) -> None:
    stated, trace = lookup_number(export.metadata, "Data End"), export.traces[0]
    if stated is None or trace.fault or not len(trace.elution):
        return
    if trace.elution.max() < stated - 0.11:
        raise InputError(
            f"the header states data up to {stated:g} min but they end at "
            f"{trace.elution.max():g} min: the file is cut off; export it again"
        )
