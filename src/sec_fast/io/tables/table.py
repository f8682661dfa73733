"""The table of numbers in a grid: the titles above it, its header and its columns."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from sec_fast.errors import InputError
from sec_fast.io.source import Source
from sec_fast.io.tables.cells import Cells, TextCells, spread
from sec_fast.io.tables.clocks import with_clocks
from sec_fast.io.tables.extent import (
    before_footer,
    end_of_data,
    is_numbered,
    longest_part,
    numeric_columns,
    split_header,
    start_of_data,
)
from sec_fast.io.tables.numbers import Cell, cell_text, is_missing, is_number
from sec_fast.io.tables.values import Column as Column
from sec_fast.io.tables.values import check_widths, read_columns


@dataclass(frozen=True)
class Table:
    titles: list[list[Cell]]
    columns: list[Column]
    lines: Sequence[int]
    decimal: str

    def metadata(self) -> dict[str, str]:
        """The title rows that have the form of a key and a value."""
        found = {}
        for row in self.titles:
            cells = [cell_text(cell) for cell in row if cell != ""]
            if len(cells) == 1:
                cells = cells[0].replace("=", ":", 1).split(":", 1)
            if len(cells) > 1 and (value := " ".join(cells[1:]).strip()):
                found[cells[0].strip("#: ")] = value
        return found

    def doubtful_title(self) -> str | None:
        """With no words in it, the row above the numbers may be a damaged one of them."""
        header = [column.header for column in self.columns if column.header]
        row = header or [cell_text(cell) for title in self.titles[-1:] for cell in title]
        if not row or not re.match(r"[-+.,\d]", row[0]):
            return None
        if any(re.search(r"[^\W\d]{2}", cell) for cell in row if not is_missing(cell)):
            return None
        return " ".join(row)[:40]


def text_table(source: Source, start: int = 0, stop: int | None = None) -> Table:
    """The table in a text file, or in a range of its lines."""
    grid = TextCells(source.lines.part(start, stop), source.layout.delimiter, start + 1)
    return find_table(grid, source.layout.decimal)


def find_table(grid: Cells, decimal: str | None) -> Table:
    """The table of numbers. A much shorter one above or below it, as of peaks, is passed over."""
    grid = with_clocks(grid)
    try:
        table = _whole_table(grid, decimal)
    except InputError:
        if (part := longest_part(grid)) is None:
            raise
    else:
        # Another table's header shows as faults side by side.
        faults = [column.fault[0] for column in table.columns if column.fault]
        if len(set(faults)) == len(faults) or (part := longest_part(grid)) is None:
            return table
    table = _whole_table(grid.part(part.start, part.stop), decimal)
    above = [row for index in range(part.start) if (row := grid.row(index))]
    return replace(table, titles=above + table.titles)


def _whole_table(grid: Cells, decimal: str | None) -> Table:
    stop = end_of_data(grid, len(grid))
    numeric = numeric_columns(grid, stop)
    if numeric[0] == 0:
        stop = before_footer(grid, stop)
    start = start_of_data(grid, stop, numeric)
    above = [row for index in range(start) if (row := grid.row(index))]
    titles, header = split_header(above, numeric, grid.delimiter == " ")
    # Under a short header, the rows that are split already will serve.
    indices = [start, *spread(0, stop)[1:]] if 50 * start < stop > 50 else spread(start, stop)
    sample = {grid.first_line + index: grid.row(index) for index in indices}
    if 1 < len(header) == numeric[-1] and numeric[0] == 0 and is_numbered(grid, start, stop):
        header.insert(0, "")  # R writes no name over its row numbers.
    filled = {k for row in sample.values() for k, cell in enumerate(row) if is_number(cell)}
    if grid.delimiter == "," and header:
        check_widths(sample, len(header), grid)
    elif grid.delimiter in (",", " "):  # These may also stand inside a number.
        check_widths(sample, max(len(header), numeric[-1] + 1, len(grid.row(start))), grid)
    header += [""] * (max(filled) + 1 - len(header))
    return Table(titles, *read_columns(grid.part(start, stop), header, decimal, sample.values()))


def table_under(grid: Cells, header: int, stop: int, decimal: str | None) -> Table:
    """The table of a known layout: its names are in row `header`, and it ends before `stop`."""
    body = grid.part(header + 1, stop)
    sample = [body.row(index) for index in spread(0, len(body))]
    names = [cell_text(cell) for cell in grid.row(header)]
    names += [""] * (max(map(len, sample), default=0) - len(names))
    return Table([], *read_columns(body, names, decimal, sample))
