"""Find the table of numbers in a grid: the titles above it, its header and its columns."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from sec_fast.errors import InputError
from sec_fast.io.grid import Grid, TextGrid, spread
from sec_fast.io.names import is_axis, is_unit
from sec_fast.io.numbers import (
    Cell,
    decide_decimal,
    evident_decimal,
    is_missing,
    is_number,
    to_number,
)
from sec_fast.io.source import Source

_MOST_CELLS = 60_000_000
_LABEL = re.compile(r"[^\W\d_](?:(?!\d[.,]\d).)*")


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


def cell_text(cell: Cell) -> str:
    return " ".join(cell.split()) if isinstance(cell, str) else f"{cell:.15g}"


def text_table(source: Source, start: int = 0, stop: int | None = None) -> Table:
    """The table in a text file, or in a range of its lines."""
    grid = TextGrid(source.lines[start:stop], source.layout.delimiter, start + 1)
    return find_table(grid, source.layout.decimal)


def find_table(grid: Grid, decimal: str | None) -> Table:
    stop = _end_of_data(grid, len(grid))
    numeric = _numeric_columns(grid, stop)
    if numeric[0] == 0:
        stop = _before_footer(grid, stop)
    start = _start_of_data(grid, stop, numeric)
    above = [row for index in range(start) if (row := grid.row(index))]
    titles, header = _split_header(above, numeric, grid.delimiter == " ")
    sample = {grid.first_line + index: grid.row(index) for index in spread(start, stop)}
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
    grid: Grid, span: range, header: list[str], filled: set[int], decimal: str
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
        (cell,) = _at(row, [k])
        if cell == "" or is_number(cell) or _is_comment(row) or (k in filled and counts[k] > 1):
            return None
        faults[k] = lines[firsts[k]], cell_text(cell)[:40]
    if (blank := np.isnan(values).all(axis=0)).any():
        values, lines = values[:, ~blank], np.asarray(lines)[~blank].tolist()
    return [Column(k, name, values[k], faults.get(k)) for k, name in enumerate(header)], lines


def _any_columns(
    grid: Grid, span: range, header: list[str], stated: str | None, decimal: str | None
) -> tuple[list[Column], Sequence[int], str]:
    rows = {
        grid.first_line + index: row
        for index in span
        if (row := grid.row(index)) and not _is_comment(row)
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


def _is_comment(row: list[Cell]) -> bool:
    first = row[0]
    return isinstance(first, str) and first.startswith("#") and not is_missing(first)


def _end_of_data(grid: Grid, stop: int) -> int:
    """Closing rows without any number are remarks."""
    for index in reversed(range(stop)):
        row = grid.row(index)
        if any(map(is_number, row)) and not _is_comment(row):
            return index + 1
    raise InputError(
        "no rows of numbers were found; a chromatogram needs an elution column and a signal "
        "column, holding numbers only"
    )


def _before_footer(grid: Grid, stop: int) -> int:
    """Closing rows that start with a word, such as 'Total', are remarks too."""
    for index in reversed(range(stop)):
        first = next(iter(grid.row(index)), "")
        if first != "" and (is_missing(first) or not _LABEL.fullmatch(str(first))):
            return _end_of_data(grid, index + 1)
        if first == "" and any(map(is_number, grid.row(index))):
            return index + 1
    return stop


def _numeric_columns(grid: Grid, stop: int) -> list[int]:
    """The columns that hold a number in most rows of data."""
    for indices in (spread(0, stop), range(0, stop, stop // 500 + 1)):
        rows = [[k for k, cell in enumerate(grid.row(i)) if is_number(cell)] for i in indices]
        rows = [row for row in rows if len(row) >= 2]
        counts = Counter(k for row in rows for k in row)
        numeric = sorted(k for k, count in counts.items() if 2 * count > len(rows))
        if len(numeric) >= 2 and (len(rows) > 3 or isinstance(indices, range)):
            return numeric
    shown = (grid.delimiter or ", ").join(map(cell_text, grid.row(stop - 1)))[:60]
    raise InputError(
        f"{shown!r} is not an elution value and a signal: two columns of numbers are needed. "
        "If both are there, move any unit to the header, or name what separates them with "
        "--delimiter",
        line=grid.first_line + stop - 1,
    )


def _at(row: list[Cell], columns: list[int]) -> list[Cell]:
    return [row[k] if k < len(row) else "" for k in columns]


def _names_axis(row: list[Cell]) -> bool:
    return any(isinstance(cell, str) and is_axis(cell) for cell in row)


def _start_of_data(grid: Grid, stop: int, numeric: list[int]) -> int:
    complete = (i for i in range(stop) if all(map(is_number, _at(grid.row(i), numeric))))
    start = next(complete, None)
    if start is None:
        raise InputError("no row holds a number in each of the table's columns")
    # Damaged rows at the top belong to the data, where they are reported, not to the titles.
    candidate = start
    for index in reversed(range(start)):
        row = grid.row(index)
        if not row:
            continue
        cells = _at(row, numeric)
        if _is_comment(row) or _names_axis(row) or not any(map(is_number, cells)):
            named = _names_axis(row) and not any(map(is_number, cells)) and "" not in cells
            return candidate if named else start
        if candidate == start and len(row) > 1 and (is_number(cells[0]) or is_missing(cells[0])):
            start = index
        candidate = index
    return start


def _split_header(
    above: list[list[Cell]], numeric: list[int], spaced: bool
) -> tuple[list[list[Cell]], list[str]]:
    """The title rows and the column names."""
    if not above:
        return [], []
    *titles, last = above
    if spaced and last[0] == "#":
        last = last[1:]
    if (
        titles
        and _names_axis(titles[-1])
        and not _names_axis([c for c in last if not is_unit(str(c))])
    ):
        names = titles[-1]
        if len(names) > numeric[-1] and not any(map(is_number, names + last)):
            units = [cell_text(unit).strip("()[]") for unit in _at(last, list(range(len(names))))]
            return titles[:-1], [
                cell_text(name) if is_missing(unit) or unit in str(name) else f"{name} ({unit})"
                for name, unit in zip(names, units, strict=True)
            ]
    header = [cell_text(cell).lstrip("# ") for cell in last]
    if spaced and len(header) > numeric[-1] + 1:
        return titles, _join_words(header, numeric[-1] + 1)
    cells = _at(last, numeric)
    if len(header) > numeric[-1] and not any(map(is_number, cells)):
        return titles, header
    return (titles, header) if len(header) > 1 and _names_axis(last) else (above, [])


def _join_words(words: list[str], width: int) -> list[str]:
    """Names that hold spaces, in a table that spaces divide: 'Retention time (min) RI signal'."""
    axis = max((k for k in range(len(words) - width + 1) if is_axis(words[k])), default=None)
    if axis is None:
        return []
    if len(words) - axis > width and is_unit(words[axis + 1]):
        axis += 1
    first, rest = " ".join(words[: axis + 1]), words[axis + 1 :]
    if width == 2:
        return [first, " ".join(rest)]
    return [first, *rest] if len(rest) == width - 1 else [first]


def _check_widths(rows: dict[int, list[Cell]], width: int, grid: Grid) -> None:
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
