"""Viscotek OmniSEC: keys and values, then retention volume and each detector, raw and adjusted."""

import re

from sec_fast.io.export import Export
from sec_fast.io.source import Source
from sec_fast.io.table_export import table_export
from sec_fast.io.tables.table import text_table


def recognise(source: Source) -> bool:
    return "ret. vol." in source.head and bool(
        re.search(r"vol\. inc\.|adjusted|\.vdt", source.head)
    )


def parse(source: Source) -> Export:
    export = table_export(text_table(source), source.layout.columns, unit="mL")
    # Raw channels first: the adjusted ones exist only where OmniSEC has processed the run.
    export.traces.sort(key=lambda trace: trace.name.lower().startswith("adjusted"))
    names = (trace.name for trace in export.traces if trace.detector == "DR")
    export.concentration = next(names, None)
    return export
