"""Any table of elution values and signals. ChemStation and OpenLab write one without a header."""

from sec_fast.io.export import Export
from sec_fast.io.source import Source
from sec_fast.io.table_export import table_export
from sec_fast.io.tables.table import text_table


def recognise(source: Source) -> bool:
    return True


def parse(source: Source) -> Export:
    return table_export(text_table(source), source.layout.columns)
