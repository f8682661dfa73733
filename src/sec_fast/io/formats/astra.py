"""Wyatt ASTRA graph CSV: an axis column before each 'EXPERIMENT (quantity)' column."""

import re
from dataclasses import replace

from sec_fast.io.export import Export
from sec_fast.io.source import Source
from sec_fast.io.table_export import table_export
from sec_fast.io.tables.table import Column, text_table

_HEADER = re.compile(
    r"^(?:time \(min\)|volume \(ml\)) *[,;\t][^\n]*"
    r"(?:\((?:dri|ls|rayleigh ratio|molar mass)\)|\] ?\(uv\))",
    re.M,
)
_NAME = re.compile(r"(.*\S)\s*\(([^()]+)\)")


def recognise(source: Source) -> bool:
    return bool(_HEADER.search(source.head[:2000]))


def parse(source: Source) -> Export:
    table = text_table(source)
    named = {c.position: name for c in table.columns[1::2] if (name := _NAME.fullmatch(c.header))}
    samples = list(dict.fromkeys(name[1] for name in named.values()))

    def shortened(column: Column) -> Column:
        # The experiment's name goes, as it may itself hold words such as "UV" or "time".
        name = named.get(column.position)
        return replace(column, header=name[2]) if name else column

    chosen = source.layout.columns
    if chosen is not None:
        full = {name[0]: position + 1 for position, name in named.items()}
        chosen = tuple(full.get(str(key), key) for key in chosen)
    export = table_export(replace(table, columns=[*map(shortened, table.columns)]), chosen)
    export.sample = next(iter(samples), None)
    if len(samples) > 1:
        owners: dict[int | None, str] = {position: name[1] for position, name in named.items()}
        export.traces = [replace(t, sample=owners.get(t.column)) for t in export.traces]
    return export
