"""Waters Empower .arw: quoted keys, beside or above their values, then minutes and signal."""

import re
from dataclasses import replace

from sec_fast.errors import InputError
from sec_fast.io.export import Export, lookup, lookup_number, stated_flow_rate, table_export
from sec_fast.io.grid import TextGrid, sniff_delimiter
from sec_fast.io.names import detector_of, is_axis
from sec_fast.io.numbers import is_number
from sec_fast.io.source import Source
from sec_fast.io.table import cell_text, find_table

# Empower exports whichever fields the user ticks, so any one of them marks the format.
_KEY = re.compile(
    r"(?:^|[\t\n,;]) ?(?:samplename|sample set (?:id|name|start date)|system name|date acquired"
    r"|(?:instrument method|channel) (?:name|description|id)|acq method set|data (?:start|end)"
    r"|injection(?: id)?|channel|vial) *[\t\n,;]"
)
_OWN_KEY = re.compile("samplename|sample set |acq method set|instrument method name")


def recognise(source: Source) -> bool:
    key = _KEY.search(source.head[:1500])
    # A plain table's title rows may hold the commoner words too, but not in quotes.
    return key is not None and (
        b'"' in source.data[:8] or bool(_OWN_KEY.search(source.head[:1500]))
    )


def parse(source: Source) -> Export:
    delimiter = source.layout.delimiter or sniff_delimiter(source.lines)
    grid = TextGrid(source.lines, delimiter)
    header: list[list[str]] = []
    start = 0
    for index in range(min(len(grid), 200)):
        row = [cell_text(cell) for cell in grid.row(index)]
        if len(row) > 1 and all(map(is_number, row)):
            break
        if row:
            header.append(row)
            start = index + 1
    else:
        header, start = [], 0
    if any(is_axis(row[0]) and not any(map(is_number, row)) for row in header[-2:] if len(row) < 4):
        start = 0  # Someone has added column names, so the table can find its own start.
    elif header and is_number(header[-1][0]) and not _keys_above_values(header):
        start -= 1  # A damaged first row, for the table to report.

    table = find_table(TextGrid(source.lines[start:], delimiter, start + 1), source.layout.decimal)
    export = table_export(table, source.layout.columns, None if table.columns[0].header else "min")
    if _keys_above_values(header):
        export.metadata = dict(zip(header[-2], header[-1], strict=False))
    else:
        export.metadata = {row[0]: " ".join(row[1:]) for row in header if len(row) > 1}
    export.sample = lookup(export.metadata, "SampleName", "Sample")
    export.flow_rate = export.flow_rate or stated_flow_rate(export.metadata)
    channel = lookup(export.metadata, "Channel Description", "Channel Name", "Channel")
    if channel and len(export.traces) == 1:
        export.traces = [replace(export.traces[0], name=channel, detector=detector_of(channel))]
    _check_end(export)
    return export


def _keys_above_values(header: list[list[str]]) -> bool:
    if len(header) < 2 or any(map(is_number, header[-2])):
        return False
    known = [bool(_KEY.search(f"{cell.lower()}\n")) for cell in header[-2]]
    return (len(known) != 2 and any(known)) or known[1:] == [True]


def _check_end(export: Export) -> None:
    stated, trace = lookup_number(export.metadata, "Data End"), export.traces[0]
    if stated is not None and trace.fault is None and trace.elution.max() < stated - 0.11:
        raise InputError(
            f"the header states data up to {stated:g} min but they end at "
            f"{trace.elution.max():g} min: the file is cut off; export it again"
        )
