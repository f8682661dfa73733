"""The table that lists the standards: a file and a peak molar mass in each row."""

import os
import unicodedata
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from sec_fast.errors import InputError
from sec_fast.io.masses import LIGHTEST, are_too_light, mass_kind, mass_scale, with_scale
from sec_fast.io.names import words
from sec_fast.io.source import Layout, Source
from sec_fast.io.tables.cells import Cells, TextCells
from sec_fast.io.tables.numbers import (
    Cell,
    ambiguous,
    cell_text,
    evident_decimal,
    is_missing,
    is_number,
    to_number,
)
from sec_fast.io.tables.workbook import Workbook, is_workbook
from sec_fast.io.typed_table import opened

_MASSES = ("mp", "mw", "mn")
_FILE_HEADERS = ("file", "file name", "filename", "path", "file path", "data file")
_SUMMARY_ROWS = ("total", "sum", "mean", "average")
_CODE_PAGES = (
    "cp1250",
    "cp1251",
    "cp1253",
    "cp1254",
    "cp932",
    "gbk",
    "cp949",
    "mac-roman",
    "cp850",
)


@dataclass(frozen=True)
class StandardRow:
    path: Path
    mp: float
    mw: float | None
    mn: float | None
    line: int
    name: str | None = None


def read_standards_table(
    path: str | os.PathLike[str],
    *,
    decimal: str | None = None,
    delimiter: str | None = None,
    encoding: str | None = None,
) -> list[StandardRow]:
    """The rows of a standards table, with paths taken relative to it. The files may be missing."""
    file = os.fspath(path)
    layout = Layout.checked(decimal=decimal, delimiter=delimiter, encoding=encoding)
    with opened(file, layout) as source:
        grid, start, header = _locate(source)
        return _rows(grid, start, header, Path(file).absolute().parent, layout.decimal)


def _fields(header: list[Cell]) -> list[str]:
    names = [cell_text(cell) for cell in header]
    fields = ["file" if words(n) in _FILE_HEADERS else mass_kind(n) or words(n) for n in names]
    # A plain "molar mass" of a narrow standard is that of its peak.
    return fields if "mp" in fields else ["mp" if field == "m" else field for field in fields]


def _locate(source: Source) -> tuple[Cells, int, list[Cell]]:
    """The grid, its first row of data and its header, which a table may leave out."""
    grids: list[Cells]
    if is_workbook(source.data):
        book = Workbook(source.data)
        grids = [book.grid(name) for name in book.shown]
    else:
        grids = [TextCells(source.lines, mark) for mark in source.layout.delimiter or "\t;,| "]
    for grid in grids:
        for index in range(min(len(grid), 200)):
            if {"file", "mp"} <= set(_fields(grid.row(index))):
                return grid, index + 1, grid.row(index)
    for grid in grids:
        above: list[Cell] = []
        for index in range(min(len(grid), 200)):
            row = grid.row(index)
            named = 2 <= len(row) <= 4 and "." in str(row[0]) and not is_number(row[0])
            if named and all(is_number(cell) or cell == "" for cell in row[1:]):
                if len(above) >= len(row):
                    raise InputError(
                        f"the header names {', '.join(map(cell_text, above))} but needs the "
                        "columns file and mp (the peak molar mass)"
                    )
                return grid, index, ["file", *_MASSES]
            above = row or above
    raise InputError("a table of standards needs the columns file and mp, and a row for each")


def _rows(
    grid: Cells, start: int, header: list[Cell], folder: Path, decimal: str | None
) -> list[StandardRow]:
    fields = _fields(header)
    scale = {field: mass_scale(cell_text(header[fields.index(field)])) for field in fields}
    records: dict[int, dict[str, Cell]] = {}
    for index in range(start, len(grid)):
        row = grid.row(index)
        if not row or str(row[0]).startswith("# ") or str(row[0]).startswith("```"):
            continue
        if any(map(is_number, row[len(fields) :])) or _is_split(row, fields, grid.delimiter):
            raise InputError(
                "the row has more cells than the table has columns; if a number holds a comma or "
                "a space, remove it or put the number in quotes",
                line=index + 1,
            )
        record = dict(reversed(list(zip(fields, row, strict=False))))
        label = words(str(record.get("file", "")))
        if not records and not label and not any(map(is_number, row)):  # A row of units.
            scale |= {key: scale[key] * mass_scale(str(unit)) for key, unit in record.items()}
        elif label not in _SUMMARY_ROWS:
            records[index + 1] = record
    if not records:
        raise InputError("the table lists no standards")
    masses = {
        (line, key): with_scale(record.get(key, ""), scale.get(key, 1.0))
        for line, record in records.items()
        for key in _MASSES
    }
    decimal = decimal or _decimal([(*mass, line) for (line, _), mass in masses.items()])
    rows = []
    for line, record in records.items():
        if not (file := record.get("file")):
            raise InputError("the row names no file", line=line)
        mp, mw, mn = (_mass(*masses[line, key], key, decimal, line) for key in _MASSES)
        if mp is None:
            raise InputError("the row has no mp, the standard's peak molar mass", line=line)
        name = cell_text(record.get("name", "")) or None
        file = file if isinstance(file, str) else cell_text(file)
        rows.append(StandardRow(resolve(folder, file), mp, mw, mn, line, name))
    if are_too_light([row.mp for row in rows]):
        lightest = min(rows, key=lambda row: row.mp)
        raise InputError(
            f"an mp of {lightest.mp:g} g/mol is too light for a standard; state the unit in the "
            "header, as in 'Mp (kDa)'",
            line=lightest.line,
        )
    return rows


def _is_split(row: list[Cell], fields: list[str], delimiter: str | None) -> bool:
    """Whether '459,000' without quotes has spilt into the next column."""
    following = row[fields.index("mp") + 1 :][:1]
    return delimiter in (",", " ") and any(
        str(cell).isdigit() and str(cell).startswith("0") and len(str(cell)) == 3
        for cell in following
    )


def _decimal(masses: list[tuple[Cell, float, int]]) -> str:
    cells = [(c, scale, line) for c, scale, line in masses if isinstance(c, str) and is_number(c)]
    if evident := evident_decimal(cell for cell, _, _ in cells):
        return evident
    for mark, other in (".,", ",."):
        marked = [entry for entry in cells if mark in entry[0]]
        if any((to_number(cell, mark) or 0) * factor < LIGHTEST for cell, factor, _ in marked):
            return other
        if marked:
            raise ambiguous(marked[0][0], marked[0][2])
    return "."


def _mass(cell: Cell, scale: float, key: str, decimal: str, line: int) -> float | None:
    if cell == "" or (key != "mp" and is_missing(cell)):
        return None
    value = to_number(cell, decimal)
    if value is None or value <= 0:
        raise InputError(
            f"{cell_text(cell)[:40]!r} under {key} is not a positive number of g/mol", line=line
        )
    return value * scale


def resolve(folder: Path, name: str) -> Path:
    """The file meant, also if the table was written on Windows or in another code page."""
    spellings = [name, *(unicodedata.normalize(form, name) for form in ("NFC", "NFD", "NFKC"))]
    for code_page in () if name.isascii() else _CODE_PAGES:
        for guessed in ("cp1252", "latin-1"):
            with suppress(UnicodeError):
                spellings.append(name.encode(guessed).decode(code_page))
    paths = [folder / s for spelling in spellings for s in (spelling, spelling.replace("\\", "/"))]
    found = next((path for path in paths if os.path.exists(path)), None)
    if found is None:
        with suppress(OSError, ValueError):
            alike = [
                p for p in paths[1].parent.iterdir() if p.name.lower() == paths[1].name.lower()
            ]
            found = alike[0] if len(alike) == 1 else None
    return Path(os.path.normpath(found or paths[1]))
