"""The table of numbers in a grid: the titles above it, its header and its columns."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from sec_fast.errors import InputError
from sec_fast.io.source import Source
from sec_fast.io.tables.cells import Cells, TextCells, spread
from sec_fast.io.tables.extent import (
    before_footer,
    cells_at,
    end_of_data,
    is_comment,
    is_numbered,
    longest_part,
    numeric_columns,
    split_header,
    start_of_data,
)
from sec_fast.io.tables.numbers import (
    Cell,
    cell_text,
    decide_decimal,
    evident_decimal,
    is_number,
    to_number,
)

_MOST_CELLS = 60_000_000


@dataclass(frozen=True)
class Column:
    """One column, with NaN where a cell is empty or no number."""

    position: int
    header: str
    values: NDArray[np.float64]
    fault: tuple[int, str] | None = None
    """The line and text of the first cell that is neither empty nor a number."""

    @property
    def name(self) -> str:
        return self.header or f"column {self.position + 1}"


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


def text_table(source: Source, start: int = 0, stop: int | None = None) -> Table:
    """The table in a text file, or in a range of its lines."""
    grid = TextCells(source.lines[start:stop], source.layout.delimiter, start + 1)
    return find_table(grid, source.layout.decimal)


def find_table(grid: Cells, decimal: str | None) -> Table:
    """The table of numbers. A much shorter one above or below it, as of peaks, is passed over."""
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
    sample = {grid.first_line + index: grid.row(index) for index in spread(start, stop)}
    if 1 < len(header) == numeric[-1] and numeric[0] == 0 and is_numbered(grid, start, stop):
        header.insert(0, "")  # R writes no name over its row numbers.
    filled = {k for row in sample.values() for k, cell in enumerate(row) if is_number(cell)}
    if grid.delimiter == "," and header:
        _check_widths(sample, len(header), grid)
    elif grid.delimiter in (",", " "):  # These may also stand inside a number.
        _check_widths(sample, max(len(header), numeric[-1] + 1, len(grid.row(start))), grid)
    header += [""] * (max(filled) + 1 - len(header))
    _check_cells(len(header) * (stop - start))
    mark = decimal or evident_decimal(cell for row in sample.values() for cell in row)
    if mark and (plain := _plain_columns(grid, range(start, stop), header, filled, mark)):
        return Table(titles, *plain, mark)
    return Table(titles, *_any_columns(grid, range(start, stop), header, decimal, mark))


def _plain_columns(
    grid: Cells, span: range, header: list[str], filled: set[int], decimal: str
) -> tuple[list[Column], Sequence[int]] | None:
    """The compiled route, for numbers with no thousands mark and at most one fault a column."""
    block = grid.block(span.start, span.stop, len(header), decimal)
    if block is None:
        return None
    values, counts, firsts = block
    lines: Sequence[int] = range(grid.first_line + span.start, grid.first_line + span.stop)
    faults = {}
    for k in filter(counts.__getitem__, range(len(header))):
        row = grid.row(span[firsts[k]])
        (cell,) = cells_at(row, [k])
        skipped = cell in ("", header[k]) or is_comment(row)
        if skipped or is_number(cell) or (k in filled and counts[k] > 1):
            return None
        faults[k] = lines[firsts[k]], cell_text(cell)[:40]
    blank = np.logical_and.reduce(np.isnan(values))
    blank[[firsts[k] for k in faults]] = False
    if blank.any():
        values, lines = values[:, ~blank], np.asarray(lines)[~blank].tolist()
    return [Column(k, name, values[k], faults.get(k)) for k, name in enumerate(header)], lines


def _any_columns(
    grid: Cells, span: range, header: list[str], stated: str | None, decimal: str | None
) -> tuple[list[Column], Sequence[int], str]:
    rows = {
        grid.first_line + index: row
        for index in span
        if (row := grid.row(index)) and not is_comment(row) and row != header
    }
    lines = list(rows)
    usual = Counter(map(len, rows.values())).most_common(1)[0][0]
    width = max(len(header), usual, len(rows[lines[0]]))
    _check_widths(rows, width, grid)
    _check_cells(width * len(rows))
    cells = [[row[k] if k < len(row) else "" for row in rows.values()] for k in range(width)]
    decimal = decimal or decide_decimal(cells, lines, grid.delimiter)
    header = header + [""] * (width - len(header))
    columns = [_column(k, header[k], cells[k], lines, decimal) for k in range(width)]
    for k, column in enumerate(columns):
        # A spreadsheet that took one column for text has left its decimal mark unchanged.
        if (
            column.fault
            and not stated
            and (own := evident_decimal(cells[k])) not in (None, decimal)
        ):
            other = _column(k, header[k], cells[k], lines, str(own))
            columns[k] = column if other.fault else other
    return columns, lines, decimal


def _check_cells(count: int) -> None:
    if count > _MOST_CELLS:
        raise InputError(f"the table has more cells than the limit of {_MOST_CELLS:,}")


def _check_widths(rows: dict[int, list[Cell]], width: int, grid: Cells) -> None:
    """A number beyond the last column means that a delimiter has split another."""
    for line, row in rows.items():
        if len(row) > width and any(map(is_number, row[width:])):
            advice = (
                ". If commas also stand inside the numbers, save the table with semicolons or tabs"
                if grid.delimiter == ","
                else "; if the delimiter is mistaken, name it with --delimiter"
            )
            raise InputError(
                f"the row has {len(row)} cells where the table has {width} columns{advice}",
                line=line,
            )


def _column(
    position: int, header: str, cells: list[Cell], lines: Sequence[int], decimal: str
) -> Column:
    numbers = [None if cell == "" else to_number(cell, decimal) for cell in cells]
    faults = (
        (line, cell_text(cell)[:40])
        for cell, number, line in zip(cells, numbers, lines, strict=True)
        if number is None and cell != ""
    )
    return Column(position, header, np.array(numbers, dtype=np.float64), next(faults, None))
