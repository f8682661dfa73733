"""The rows of a table as columns of numbers. C takes the plain cells, Python the rest."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from sec_fast.errors import InputError
from sec_fast.io.tables.cells import Cells
from sec_fast.io.tables.clocks import ClockCells
from sec_fast.io.tables.extent import cells_at, is_comment
from sec_fast.io.tables.numbers import (
    Cell,
    cell_text,
    decide_decimal,
    evident_decimal,
    is_missing,
    is_number,
    to_number,
)
from sec_fast.model.checks import Array

_MOST_CELLS = 60_000_000
_MOST_FAULTS = 50
_ROWS_FOR_DECIMAL = 10_000


@dataclass(frozen=True)
class Column:
    """One column, with NaN where a cell is empty, marked as missing, or no number."""

    position: int
    header: str
    values: Array
    fault: tuple[int, str] | None = None
    """The line and text of the first cell that is none of these."""
    complete: bool = False
    """Whether every cell is known to hold a number."""
    clock: bool = False
    """Whether the cells are clock times, here in minutes."""

    @property
    def name(self) -> str:
        return self.header or f"column {self.position + 1}"

    @property
    def empty(self) -> bool:
        return not self.complete and bool(np.isnan(self.values).all())


def read_columns(
    body: Cells, header: list[str], stated: str | None, sample: Iterable[list[Cell]]
) -> tuple[list[Column], Sequence[int], str]:
    """The columns, the line of each of their rows, and the decimal mark."""
    width = len(header)
    if width * len(body) > _MOST_CELLS:
        raise InputError(f"the table has more cells than the limit of {_MOST_CELLS:,}")
    mark = stated or evident_decimal(cell for row in sample for cell in row)
    if body.delimiter is None:  # In a worksheet, only cells of text have a decimal mark.
        values, too_wide = body.block(width, ".", False)
        mark = mark or _decimal(body, width, np.flatnonzero(np.isinf(values).any(axis=0)).tolist())
    else:
        mark = mark or _decimal(body, width, range(len(body)))
        values, too_wide = body.block(width, mark, False)
    if too_wide is not None:
        check_widths({body.first_line + too_wide: body.row(too_wide)}, width, body)
    lines: Sequence[int] = range(body.first_line, body.first_line + len(body))
    clocks = body.positions if isinstance(body, ClockCells) else []
    faults: list[tuple[int, str] | None] = [None] * width
    complete = _complete(values)
    if not all(complete):
        skipped = np.asarray(np.isnan(values).all(axis=0))
        for k in range(width):
            if complete[k]:
                continue
            faults[k] = _finish(body, header, k, values[k], mark, skipped)
            # A spreadsheet that took one column for text has left its decimal mark unchanged.
            if (fault := faults[k]) and not stated and is_number(fault[1]):
                faults[k] = _with_other_mark(body, header, k, values[k], mark, skipped) and fault
        if skipped.any():
            kept = np.flatnonzero(~skipped)
            if kept.size and kept[-1] - kept[0] == kept.size - 1:
                values, lines = values[:, kept[0] : kept[-1] + 1], lines[kept[0] : kept[-1] + 1]
            else:
                values, lines = values[:, kept], (kept + body.first_line).tolist()
        complete = _complete(values) if lines else [False] * width
    columns = [
        Column(k, name, values[k], faults[k], complete[k], k in clocks)
        for k, name in enumerate(header)
    ]
    return columns, lines, mark


def _complete(values: Array) -> list[bool]:
    return list(np.asarray(np.isfinite(values).all(axis=1)).tolist())


def _finish(
    body: Cells, header: list[str], k: int, values: Array, mark: str, skipped: np.ndarray
) -> tuple[int, str] | None:
    """Read the cells of column `k` that are not plain, and return its first fault."""
    unread = np.flatnonzero(np.isinf(values))
    values[unread] = np.nan
    faults: list[tuple[int, str]] = []
    marked = None
    for index in unread.tolist():
        row = body.row(index)
        (cell,) = cells_at(row, [k])
        if not row or is_comment(row) or (cell == header[k] and row == header[: len(row)]):
            skipped[index] = True
        elif (number := to_number(cell, mark)) is not None:
            values[index] = number
        elif is_missing(cell) and "inf" not in str(cell).lower():
            marked = marked or (cell != "" and (body.first_line + index, str(cell))) or None
        else:
            faults.append((body.first_line + index, cell_text(cell)[:40]))
            if len(faults) > _MOST_FAULTS:
                break
    return faults[0] if faults else marked if marked and np.isnan(values).all() else None


def _with_other_mark(
    body: Cells, header: list[str], k: int, values: Array, mark: str, skipped: np.ndarray
) -> tuple[int, str] | None:
    """Replace the column's values if it is faultless with the other decimal mark."""
    other = "," if mark == "." else "."
    again = body.block(k + 1, other, False)[0][k]
    if (fault := _finish(body, header, k, again, other, skipped)) is None:
        values[:] = again
    return fault


def _decimal(body: Cells, width: int, indices: Sequence[int]) -> str:
    rows = {
        body.first_line + index: row
        for index in indices[:: len(indices) // _ROWS_FOR_DECIMAL + 1]
        if (row := body.row(index)) and not is_comment(row)
    }
    cells = [[r[k] if k < len(r) else "" for r in rows.values()] for k in range(width)]
    return decide_decimal(cells, list(rows), body.delimiter)


def check_widths(rows: dict[int, list[Cell]], width: int, grid: Cells) -> None:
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
