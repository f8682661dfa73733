"""Where a table lies in a grid: its first and last rows, its numeric columns and its header."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import islice, pairwise

from sec_fast.errors import InputError
from sec_fast.io.masses import mass_kind
from sec_fast.io.names import is_axis, is_unit
from sec_fast.io.tables.cells import Cells, spread
from sec_fast.io.tables.numbers import Cell, cell_text, is_missing, is_number, to_number

_NEAR_END = 200
_MOST_REMARKS = 20_000
_UNIT = re.compile(r"[(\[].*[)\]]|[km]?da|k?g ?/ ?mol|%", re.I)
_LABEL = re.compile(r"[^\W\d_](?:(?!\d[.,]\d).)*")


def longest_part(grid: Cells) -> range | None:
    """The rows from one table's header to the next, if nearly all the numbers lie there."""
    size = len(grid)
    ends = {*range(min(size, _NEAR_END)), *range(max(size - _NEAR_END, 0), size)}
    rows = {index: grid.row(index) for index in sorted(ends)}
    numeric = [index for index, row in rows.items() if sum(map(is_number, row)) > 1]
    if not numeric:
        return None
    headers = [
        index
        for index, row in rows.items()
        if len(row) > 1
        and not any(map(is_number, row))
        and not all(map(is_missing, row))
        and (_names_axis(row) or rows.get(index - 1) == [])
    ]
    # A header that only repeats an earlier one, as at a page break, starts no other table.
    first = {str(rows[index]): index for index in reversed(headers)}.values()
    cuts = sorted(index for index in first if numeric[0] < index < numeric[-1])
    parts = [range(*pair) for pair in pairwise([0, *cuts, size])]
    part = max(parts, key=len)
    outside = sum(index not in part for index in numeric)
    return part if cuts and 4 * outside < len(part) else None


def _remarks(grid: Cells, indices: Iterable[int]) -> Iterator[tuple[int, list[Cell]]]:
    """The rows that hold something, but no more than can stand around a table."""
    rows = ((index, row) for index in indices if (row := grid.row(index)))
    return islice(rows, _MOST_REMARKS)


def end_of_data(grid: Cells, stop: int) -> int:
    """Closing rows without any number are remarks."""
    for index, row in _remarks(grid, reversed(range(stop))):
        if any(map(is_number, row)) and not is_comment(row):
            return index + 1
    raise InputError(
        "no rows of numbers were found; a chromatogram needs an elution column and a signal "
        "column, holding numbers only"
    )


def before_footer(grid: Cells, stop: int) -> int:
    """Closing rows that start with a word, such as 'Total', are remarks too."""
    for index, row in _remarks(grid, reversed(range(stop))):
        first = row[0]
        if first != "" and (is_missing(first) or not _LABEL.fullmatch(str(first))):
            return end_of_data(grid, index + 1)
        if first == "" and any(map(is_number, row)):
            return index + 1
    return stop


def numeric_columns(grid: Cells, stop: int) -> list[int]:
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


def start_of_data(grid: Cells, stop: int, numeric: list[int]) -> int:
    rows = _remarks(grid, range(stop))
    # Where a detector starts late, its neighbours' rows are no remarks.
    needed = (numeric, numeric[:2])
    complete = (i for i, row in rows if all(map(is_number, cells_at(row, needed[i > 10_000]))))
    start = next(complete, None)
    if start is None:
        raise InputError("no row holds a number in each of the table's columns")
    # Damaged rows at the top belong to the data, where they are reported, not to the titles.
    candidate = start
    for index in reversed(range(start)):
        row = grid.row(index)
        if not row:
            continue
        cells = cells_at(row, numeric)
        if candidate == start and len(row) > 1 and all(map(_says_missing, row)):
            start = candidate = index
            continue
        if is_comment(row) or _names_axis(row) or not any(map(is_number, cells)):
            names = _names_axis(row) or any(mass_kind(str(cell)) for cell in cells)
            named = names and not any(map(is_number, cells)) and "" not in cells
            return candidate if named else start
        if candidate == start and len(row) > 1 and (is_number(cells[0]) or is_missing(cells[0])):
            start = index
        candidate = index
    return start


def split_header(
    above: list[list[Cell]], numeric: list[int], spaced: bool
) -> tuple[list[list[Cell]], list[str]]:
    """The title rows and the column names."""
    if not above:
        return [], []
    *titles, last = above
    if spaced and last[0] == "#":
        last = last[1:]
    under_units = len(titles) > 1 and any(is_unit(str(cell)) for cell in titles[-1])
    if under_units and _names_axis(titles[-2]) and not _names_axis(last):  # Origin's comments.
        *titles, last = titles
    if titles and _holds_units(last, titles[-1]):
        names = titles[-1]
        if len(names) > numeric[-1] and not any(map(is_number, names + last)):
            units = [
                cell_text(unit).strip("()[]") for unit in cells_at(last, list(range(len(names))))
            ]
            return titles[:-1], [
                cell_text(name) if is_missing(unit) or unit in str(name) else f"{name} ({unit})"
                for name, unit in zip(names, units, strict=True)
            ]
    header = [cell_text(cell).lstrip("# ") for cell in last]
    if spaced and len(header) > numeric[-1] + 1:
        return titles, _join_words(header, numeric[-1] + 1)
    cells = cells_at(last, numeric)
    if len(header) > numeric[-1] and not any(map(is_number, cells)):
        return titles, header
    return (titles, header) if len(header) > 1 and _names_axis(last) else (above, [])


def _holds_units(row: list[Cell], names: list[Cell]) -> bool:
    if _names_axis(names):
        return not _names_axis([cell for cell in row if not is_unit(str(cell))])
    return all(is_missing(cell) or _UNIT.fullmatch(str(cell)) for cell in row)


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


def is_numbered(grid: Cells, start: int, stop: int) -> bool:
    first, last = (to_number(cells_at(grid.row(index), [0])[0], ".") for index in (start, stop - 1))
    return first in (0, 1) and last == first + stop - 1 - start


def is_comment(row: list[Cell]) -> bool:
    first = row[0]
    return isinstance(first, str) and first.startswith("#") and not is_missing(first)


def _says_missing(cell: Cell) -> bool:
    """NaN and the like, but not the dashes that underline a header."""
    return is_missing(cell) and bool(str(cell).strip("-"))


def _names_axis(row: list[Cell]) -> bool:
    return any(isinstance(cell, str) and is_axis(cell) for cell in row)


def cells_at(row: list[Cell], columns: list[int]) -> list[Cell]:
    return [row[k] if k < len(row) else "" for k in columns]
