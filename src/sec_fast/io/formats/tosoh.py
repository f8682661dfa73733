"""Tosoh EcoSEC: 'NAME (Chromatogram RI)' over each pair of X: and Y: columns, in minutes."""

import re
from dataclasses import replace

from sec_fast.io.export import Export
from sec_fast.io.names import detector_of
from sec_fast.io.source import Source
from sec_fast.io.table_export import table_export
from sec_fast.io.tables.numbers import cell_text
from sec_fast.io.tables.table import text_table

_TITLE = re.compile(r"(.*?)\s*\(chromatogram ([^)]*)\)", re.I)


def recognise(source: Source) -> bool:
    return "(chromatogram " in source.head and bool(re.search(r"\n(?:x:\W+y|y:\W+x):", source.head))


def parse(source: Source) -> Export:
    table = text_table(source)
    export = table_export(table, source.layout.columns, unit="min")
    rows = (_TITLE.findall(" ".join(map(cell_text, row))[:5000]) for row in table.titles[::-1])
    titles = next(filter(None, rows), [])
    if len(titles) == len(export.traces):
        export.sample = titles[0][0].strip()
        export.traces = [
            replace(trace, name=channel, detector=detector_of(channel), sample=name.strip())
            for trace, (name, channel) in zip(export.traces, titles, strict=True)
        ]
    return export
