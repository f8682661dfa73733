"""Small tables that people type and spreadsheets save again: named columns, a row a line."""

import difflib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from sec_fast.errors import InputError
from sec_fast.io.names import words
from sec_fast.io.source import Layout, Source
from sec_fast.io.tables.cells import Cells, TextCells
from sec_fast.io.tables.numbers import Cell, cell_text, header_number, is_missing
from sec_fast.io.tables.workbook import Workbook, is_workbook
from sec_fast.io.typed_table import opened

_HEADER_WITHIN = 200
# A spreadsheet writes a truth value in its own language.
_YES = ("yes", "y", "true", "1", "x", "ok", "✓", "ja", "wahr", "oui", "vrai", "verdadero")
_NO = ("", "no", "n", "false", "0", "nein", "falsch", "non", "faux", "falso")


class Line(NamedTuple):
    number: int
    cells: dict[str, Cell]

    def text(self, column: str) -> str:
        cell = self.cells.get(column, "")
        if not isinstance(cell, str):
            return cell_text(cell)
        guarded = cell[:1] == "'" and cell[1:2] in tuple("=+-@")  # Against running as a formula.
        return cell[1:] if guarded else cell

    def option(self, column: str) -> str:
        """The text, or nothing if it is a marker such as NA."""
        return "" if is_missing(text := self.text(column)) else text

    def elution(self, column: str) -> float | None:
        """No elution runs to thousands, so a lone comma is a decimal mark."""
        if not (text := self.option(column)):
            return None
        if (value := header_number(text.lstrip("'"))) is None:
            raise InputError(f"{text[:40]!r} under {column} is not a number")
        return value

    def yes_or_no(self, column: str) -> bool:
        text = self.option(column)
        number = header_number(text)
        if (word := text.lower() if number is None else f"{number:g}") not in _YES + _NO:
            raise InputError(f"{text[:40]!r} under {column} is neither yes nor no")
        return word in _YES


@contextmanager
def at_line(path: Path, line: Line) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(str(error), path, line.number) from None


def read_lines(path: Path, required: Sequence[str], some_of: Sequence[str] = ()) -> list[Line]:
    """The rows under the header, from text or a workbook. Other columns are the user's own."""
    with opened(path, Layout()) as source:
        grid, start, names = _find_header(source, required)
        _check_header(names, required, some_of, start + 1)
        return list(_lines(grid, start + 1, names, required, some_of))


def _column(cell: Cell) -> str:
    """As the manual spells it, whatever its case, spacing or unit in brackets."""
    return words(cell_text(cell).partition("(")[0].partition("[")[0]).replace(" ", "_")


def _find_header(source: Source, required: Sequence[str]) -> tuple[Cells, int, list[str]]:
    grids: list[Cells]
    if is_workbook(source.data):
        book = Workbook(source.data)
        grids = [book.grid(name) for name in book.shown]
    else:
        grids = [TextCells(source.lines, mark) for mark in "\t;,| "]
    for grid in grids:
        for index in range(min(len(grid), _HEADER_WITHIN)):
            names = list(map(_column, grid.row(index)))
            if len(names) > 1 and set(required) <= set(names):
                return grid, index, names
    wanted = " and ".join(required) + (" and those to set" if len(required) == 1 else "")
    raise InputError(f"the table needs a header with the columns {wanted}")


def _check_header(
    names: list[str], required: Sequence[str], some_of: Sequence[str], line: int
) -> None:
    known = [*required, *some_of]
    for name in names:
        if name in known and names.count(name) > 1:
            raise InputError(f"the column {name} stands twice", line=line)
        absent = [column for column in known if column not in names and name not in known]
        if near := difflib.get_close_matches(name, absent, n=1, cutoff=0.8):
            raise InputError(f"there is no column {name}; is it {near[0]}?", line=line)
    if some_of and not set(some_of) & set(names):
        raise InputError(f"the table has none of the columns {', '.join(some_of)}", line=line)


def _lines(
    grid: Cells, start: int, names: list[str], required: Sequence[str], some_of: Sequence[str]
) -> Iterator[Line]:
    for index in range(start, len(grid)):
        row = grid.row(index)
        if not row or str(row[0]).startswith(("# ", "```")) or list(map(_column, row)) == names:
            continue
        line = Line(index + 1, dict(zip(names, row, strict=False)))
        if len(row) > len(names):
            raise InputError(
                "the row has more cells than the table has columns; put quotes round a name or a "
                "number that holds a comma",
                line=line.number,
            )
        if all(is_missing(line.text(name).strip(":")) for name in (*required, *some_of)):
            continue
        for name in required:
            if not line.text(name):
                raise InputError(f"the row has nothing under {name}", line=line.number)
        yield line
