"""Thermo Chromeleon: blocks of keys and values, a point count, then time, step and value."""

import re
from dataclasses import replace

from sec_fast.io.export import Export
from sec_fast.io.header import check_count, lookup, lookup_number
from sec_fast.io.names import detector_of
from sec_fast.io.source import Source
from sec_fast.io.table_export import table_export
from sec_fast.io.tables.table import text_table

_DATA = re.compile(r"^(?:chromatogram|raw) data:", re.M)


def recognise(source: Source) -> bool:
    return "data information:" in source.head and bool(_DATA.search(source.head))


def parse(source: Source) -> Export:
    table = text_table(source)
    export = table_export(table, source.layout.columns, unit="min")
    check_count(lookup_number(export.metadata, "Data Points"), len(table.lines))
    export.sample = lookup(export.metadata, "Injection", "Sample Name", "Name")
    channel = lookup(export.metadata, "Channel")
    if channel and len(export.traces) == 1:
        detector = detector_of(channel) or export.traces[0].detector
        export.traces = [replace(export.traces[0], name=channel, detector=detector)]
    return export
