"""Agilent's CSV with a header: '#"signal"', then '#Point,X(Minutes),Y(unit)' for each signal."""

import re
from dataclasses import replace

from sec_fast.io.columns import traces_of
from sec_fast.io.export import Export
from sec_fast.io.names import detector_of
from sec_fast.io.source import Source
from sec_fast.io.tables.table import text_table

_HEADER = re.compile(r'^"?#point\W+x ?\(', re.I | re.M)


def recognise(source: Source) -> bool:
    return "#point" in source.head and bool(_HEADER.search(source.head))


def parse(source: Source) -> Export:
    lines = source.lines
    starts = [index for index in lines.worded() if _HEADER.match(lines[index])]
    export = Export([])
    for start, stop in zip(starts, [*starts[1:], len(lines)], strict=False):
        title = lines[start - 1] if start else ""
        name = title.strip('#",;\t ') if title.lstrip('"').startswith("#") else "signal"
        for trace in traces_of(text_table(source, start, stop), source.layout.columns or (2, 3)):
            export.traces.append(replace(trace, name=name, detector=detector_of(name)))
    return export
