"""Rows of cells, from delimited text or from a worksheet."""

import csv
import re
from collections.abc import Sequence
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from sec_fast._core._text import Lines, sheet_columns
from sec_fast.errors import InputError
from sec_fast.io.tables.numbers import Cell, is_number

_DELIMITERS = "\t;,| "
_LONGEST_LINE = 1_000_000
_SAMPLE_ROWS, _ROWS_KEPT = 9, 500
_WORD = re.compile(r'"([^"]*)"|([^ \t]+(?:[ \t][(\[][^)\]]*[)\]])?)')
_SEPARATOR_LINE = re.compile(r'"?sep=(.)"?\s*', re.I)

Block = tuple[NDArray[np.float64], int | None]


class Cells(Protocol):
    """Rows of stripped cells, without the empty ones at the end of each."""

    first_line: int
    delimiter: str | None

    def __len__(self) -> int: ...

    def row(self, index: int) -> list[Cell]: ...

    def part(self, start: int, stop: int) -> "Cells": ...

    def block(self, width: int, decimal: str, clocks: bool) -> Block:
        """All rows at speed, as `Lines.columns` gives them."""


def _trimmed(cells: list[Cell]) -> list[Cell]:
    while cells and cells[-1] == "":
        cells.pop()
    return cells


def split_line(line: str, delimiter: str) -> list[Cell]:
    if len(line) > _LONGEST_LINE:
        raise InputError("a line is longer than the limit of a million characters")
    if delimiter == " ":
        return [quoted or word for quoted, word in _WORD.findall(line.strip())]
    cells = line.split(delimiter)
    if '"' in line:
        try:
            cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
        except csv.Error:
            cells = line.replace('"', "").split(delimiter)
    return _trimmed([cell.strip() for cell in cells])


def spread(start: int, stop: int) -> list[int]:
    """A few indices from the first to the last."""
    if stop - start <= 4 * _SAMPLE_ROWS:
        return list(range(start, stop))
    # Pairs, so that an empty row after each row of data cannot hide them all.
    span = stop - start - 2
    return [start + k * span // (_SAMPLE_ROWS - 1) + k % 2 for k in range(_SAMPLE_ROWS)]


def sniff_delimiter(lines: Lines, indices: Sequence[int] | None = None) -> str:
    """The delimiter that splits most of some rows into numbers, with the least left over."""
    if lines and (stated := _SEPARATOR_LINE.fullmatch(lines[0])):
        return stated[1]
    sample = [lines[index] for index in indices or spread(0, len(lines))]
    sample = [line for line in sample if line.strip(_DELIMITERS)]
    text = "".join(sample[len(sample) > 2 :])  # The first line may be a title.
    present = [delimiter for delimiter in _DELIMITERS if delimiter in text]
    if len(present) == 1 and text.count(present[0]) > _SAMPLE_ROWS // 2:
        return present[0]
    best, best_score = None, (0, 0)
    for delimiter in present:
        numeric_rows = left_over = 0
        for line in sample:
            cells = split_line(line, delimiter)
            numbers = list(filter(is_number, cells))
            if delimiter == "," and " " in line and '"' not in line:
                # "1,500 250,5" is two numbers and a space, not three numbers and two commas.
                numbers = [cell for cell in numbers if " " not in str(cell)]
            if len(numbers) >= 2:
                numeric_rows += 1
                left_over += len(cells) - cells.count("") - len(numbers)
        if (numeric_rows, -left_over) > best_score:
            best, best_score = delimiter, (numeric_rows, -left_over)
        if 2 * numeric_rows > len(sample) and (left_over == 0 or delimiter in "\t;"):
            return delimiter
    if best is None and indices is None and len(lines) > 4 * _SAMPLE_ROWS:
        return sniff_delimiter(lines, range(0, len(lines), len(lines) // 500 + 1))
    return best or next(iter(present), ",")


class TextCells:
    """Delimited lines, split only when asked for."""

    def __init__(self, lines: Lines, delimiter: str | None, first_line: int = 1) -> None:
        self._lines = lines
        self._delimiter = delimiter or sniff_delimiter(lines)
        self.delimiter: str | None = self._delimiter
        self._rows: dict[int, list[Cell]] = {}
        self.first_line = first_line

    def __len__(self) -> int:
        return len(self._lines)

    def row(self, index: int) -> list[Cell]:
        if (row := self._rows.get(index)) is None:
            row = split_line(self._lines[index], self._delimiter)
            if len(self._rows) < _ROWS_KEPT:
                self._rows[index] = row
        return row

    def part(self, start: int, stop: int) -> Cells:
        return TextCells(self._lines.part(start, stop), self._delimiter, self.first_line + start)

    def block(self, width: int, decimal: str, clocks: bool) -> Block:
        if self._delimiter.isascii() and self._delimiter not in "+-.:":
            return self._lines.columns(self._delimiter, decimal, width, clocks)
        return sheet_columns([self.row(index) for index in range(len(self))], width)


class SheetCells:
    """A worksheet's rows, as the workbook library gives them."""

    def __init__(
        self, rows: list[list[object]], first_line: int = 1, delimiter: str | None = None
    ) -> None:
        self.delimiter = delimiter
        self._rows = rows
        self.first_line = first_line

    def part(self, start: int, stop: int) -> Cells:
        return SheetCells(self._rows[start:stop], self.first_line + start, self.delimiter)

    def __len__(self) -> int:
        return len(self._rows)

    def row(self, index: int) -> list[Cell]:
        return _trimmed(
            [
                float(cell) if type(cell) is float or type(cell) is int else str(cell).strip()
                for cell in self._rows[index]
            ]
        )

    def block(self, width: int, decimal: str, clocks: bool) -> Block:
        return sheet_columns(self._rows, width)
