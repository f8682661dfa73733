"""Excel workbooks: a table on any sheet, and the exports of Agilent and Polymer Char."""

from sec_fast.errors import InputError
from sec_fast.io.export import Export
from sec_fast.io.formats import agilent_gpc, polymer_char
from sec_fast.io.names import is_axis
from sec_fast.io.source import Source
from sec_fast.io.table_export import table_export
from sec_fast.io.tables.table import find_table
from sec_fast.io.tables.workbook import Workbook, is_workbook

_MOST_SIGNALS = 12


def recognise(source: Source) -> bool:
    return is_workbook(source.data)


def parse(source: Source) -> Export:
    book, layout = Workbook(source.data), source.layout
    names = book.shown if layout.sheet is None else [book.find(layout.sheet)]
    if book.named("Raw Data") in names and agilent_gpc.recognise(book):
        return agilent_gpc.parse(book, layout)
    if (
        (data := book.named("Data"))
        and data in names
        and polymer_char.recognise_sheet(book.grid(data))
    ):
        names = [data]
    tables, errors = {}, {}
    for name in names:
        grid = book.grid(name)
        try:
            tables[name] = find_table(grid, layout.decimal)
        except InputError as error:
            errors[len(grid)] = InputError(f"sheet {name!r}: {error.cause}", line=error.line)
    # The longest sheet is the data: if that is faulty, no small table may stand in for it.
    if not tables or max(errors, default=0) > 2 * max(t.lines[-1] for t in tables.values()):
        raise errors[max(errors)] if errors else InputError("the workbook has no worksheet")
    if len(tables) > 1:
        tables = {
            name: table
            for name, table in tables.items()
            if len(table.lines) > 9 and any(is_axis(column.header) for column in table.columns)
        } or tables
    if len(tables) > 1:
        raise InputError(
            f"the sheets {', '.join(map(repr, tables))} each hold a table; choose one with --sheet"
        )
    ((name, table),) = tables.items()
    if polymer_char.recognise(table):
        export = polymer_char.parse(book, table, layout.columns)
    else:
        export = table_export(table, layout.columns)
        if len(export.traces) > _MOST_SIGNALS and not any(t.detector for t in export.traces):
            raise InputError(
                f"sheet {name!r} has {len(table.columns)} columns and none is named after a "
                "detector; choose the elution and the signal with --columns"
            )
    export.metadata["Sheet"] = name
    return export
