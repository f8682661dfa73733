"""Wyatt ASTRA graph CSV: an axis column before each 'EXPERIMENT (quantity)' column."""

import re
from dataclasses import replace

import numpy as np

from sec_fast.io.export import Export
from sec_fast.io.masses import mass_kind
from sec_fast.io.source import Source
from sec_fast.io.stored import gain_of
from sec_fast.io.table_export import table_export
from sec_fast.io.tables.table import Column, text_table
from sec_fast.model.optics import Optics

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
    elif chosen is None:
        masses = (table.columns[k - 1 : k + 1] for k, n in named.items() if mass_kind(n[2]))
        export.optics = _optics(export, next(masses, []))
    return export


def _optics(export: Export, masses: list[Column]) -> Optics | None:
    """A graph's traces are aligned and matched already, and its molar masses give their gain."""
    sound = [t for t in export.traces if t.fault is None and len(t.signal) > 2]
    first, second = (next((t for t in sound if t.detector == kind), None) for kind in ("DR", "LS"))
    if first is None or second is None:
        return None
    gain = None
    if masses:
        axis, mass = masses
        known = (mass.values > 0) & ~np.isnan(axis.values)
        at = axis.values[known]
        concentration, scattering = (np.interp(at, t.elution, t.signal) for t in (first, second))
        gain = gain_of(concentration, scattering, mass.values[known])
    return Optics(angles={second.name: 0.0}, interdetector=0.0, stated_gain=gain)
