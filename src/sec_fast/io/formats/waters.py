"""Waters Empower .arw: quoted keys, beside or above their values, then minutes and signal."""

import re
from dataclasses import replace

from sec_fast.errors import InputError
from sec_fast.io.export import Export
from sec_fast.io.header import lookup, lookup_number, stated_flow_rate
from sec_fast.io.names import detector_of, is_axis
from sec_fast.io.source import Source
from sec_fast.io.table_export import table_export
from sec_fast.io.tables.cells import TextCells, sniff_delimiter
from sec_fast.io.tables.numbers import cell_text, is_number
from sec_fast.io.tables.table import find_table

# Empower exports whichever fields the user ticks, so any one of them marks the format.
_KEY = re.compile(
    r"(?:^|[\t\n,;]) ?(?:samplename|sample set (?:id|name|start date)|system name|date acquired"
    r"|(?:instrument method|channel) (?:name|description|id)|acq method set|data (?:start|end)"
    r"|injection(?: id)?|channel|vial) *[\t\n,;]"
)
_OWN_KEYS = ("samplename", "sample set ", "acq method set", "instrument method name")


def recognise(source: Source) -> bool:
    # A plain table's title rows may hold the commoner words too, but not in quotes.
    head = source.head[:1500]
    marked = b'"' in source.data[:8] or any(key in head for key in _OWN_KEYS)
    return marked and bool(_KEY.search(head))


def parse(source: Source) -> Export:
    delimiter = source.layout.delimiter or sniff_delimiter(source.lines)
    grid = TextCells(source.lines, delimiter)
    metadata, start = _header(grid)
    table = find_table(TextCells(source.lines[start:], delimiter, start + 1), source.layout.decimal)
    export = table_export(table, source.layout.columns, None if table.columns[0].header else "min")
    export.metadata = metadata or export.metadata
    export.sample = lookup(export.metadata, "SampleName", "Sample")
    export.flow_rate = export.flow_rate or stated_flow_rate(export.metadata)
    channel = lookup(export.metadata, "Channel Description", "Channel Name", "Channel")
    if channel and len(export.traces) == 1:
        export.traces = [replace(export.traces[0], name=channel, detector=detector_of(channel))]
    _check_end(export)
    return export


def _header(grid: TextCells) -> tuple[dict[str, str], int]:
    """The header's fields, and the index of the row after it."""
    metadata: dict[str, str] = {}
    first = ([*map(cell_text, grid.row(index))] for index in range(min(len(grid), 200)))
    rows = ((index, row) for index, row in enumerate(first) if row)
    for index, row in rows:
        if is_number(row[0]):
            return metadata, index
        keys = [bool(_KEY.search(f"{cell.lower()}\n")) for cell in row]
        if any(keys[1:]) or (keys[0] and len(row) > 2 and not any(map(is_number, row))):
            index, values = next(rows, (index, []))
            return dict(zip(row, values, strict=False)), index + 1
        if is_axis(row[0]) and not any(map(is_number, row)) and row[0].lower() != "run time":
            break  # Column names, which the table finds by itself.
        if len(row) > 1:
            metadata[row[0]] = " ".join(row[1:])
    return {}, 0


def _check_end(export: Export) -> None:
    stated, trace = lookup_number(export.metadata, "Data End"), export.traces[0]
    if stated is not None and trace.fault is None and trace.elution.max() < stated - 0.11:
        raise InputError(
            f"the header states data up to {stated:g} min but they end at "
            f"{trace.elution.max():g} min: the file is cut off; export it again"
        )
