"""A short table that a person typed, saved as text or as a workbook."""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import TypeVar

import numpy as np

from sec_fast.errors import InputError
from sec_fast.io.source import Layout, Source, load_bytes
from sec_fast.io.tables.cells import Cells, TextCells
from sec_fast.io.tables.table import Column, Table, find_table
from sec_fast.io.tables.workbook import Workbook, is_workbook

T = TypeVar("T")


@contextmanager
def opened(path: str | os.PathLike[str], layout: Layout) -> Iterator[Source]:
    """The file's content. Any InputError raised meanwhile names the file."""
    file = os.fspath(path)
    try:
        yield Source(load_bytes(file), layout)
    except InputError as error:
        raise InputError(error.cause, file, error.line) from None


def first_understood(source: Source, understand: Callable[[Cells], T]) -> T:
    """What `understand` makes of the text, or of the first sheet that it does not refuse."""
    if not is_workbook(source.data):
        return understand(TextCells(source.lines, source.layout.delimiter))
    book, errors = Workbook(source.data), {}
    for name in book.shown:
        try:
            return understand(book.grid(name))
        except InputError as error:
            errors[len(book.grid(name))] = error
    raise errors[max(errors)] if errors else InputError("the workbook has no worksheet")


def in_either_mark(grid: Cells, stated: str | None, understand: Callable[[Table], T]) -> T:
    """Where '10.400' may be ten or ten thousand, often only one reading makes sense."""
    try:
        return understand(find_table(grid, stated))
    except InputError:
        sensible = []
        for mark in () if stated else ".,":
            with suppress(InputError):
                sensible.append(understand(find_table(grid, mark)))
        if len(sensible) != 1:
            raise
        return sensible[0]


def require_numbers(table: Table, *columns: Column) -> None:
    if row := table.doubtful_title():
        raise InputError(f"the row {row!r} is neither a header nor a row of numbers")
    for column in columns:
        if column.fault:
            line, cell = column.fault
            raise InputError(f"{cell!r} under {column.name!r} is not a number", line=line)
    for column in columns:
        if (empty := np.isnan(column.values)).any():
            line = table.lines[int(empty.argmax())]
            raise InputError(f"the cell under {column.name!r} holds no number", line=line)
