"""Numbers as instruments, spreadsheets and people write them."""

import math
import re
import unicodedata
from collections.abc import Iterable, Sequence

from sec_fast.errors import InputError

Cell = str | float
"""A table's cell: stripped text, or a number that a workbook holds as one."""


def _pattern(decimal: str, group: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?:[{group} '\u2019]\d{{3}})+"
    return re.compile(
        rf"[-+]?(?:(?:\d+|{grouped})(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:[eE][-+]?\d+)?", re.ASCII
    )


_OTHER_MARK = {".": ",", ",": "."}
_NUMBER = {mark: _pattern(mark, other) for mark, other in _OTHER_MARK.items()}
_EITHER = re.compile("|".join(pattern.pattern for pattern in _NUMBER.values()), re.ASCII)
_ACCOUNTING = re.compile(r"\(([\d.,]*\d)\)|([\d.,]*\d)-")
_TO_PYTHON = {
    mark: str.maketrans(mark, ".", other + " '\u2019") for mark, other in _OTHER_MARK.items()
}
_CLOCK = re.compile(r"(?:(\d{1,4}):(?=\d\d?:))?(\d{1,4}):([0-6]?\d(?:[.,]\d+)?)", re.ASCII)
_MISSING = re.compile(r"[-+]?(?:nan|inf|infinity)|#?n[./]?a\.?|null|none|#[a-z/0]+[!?]|-*", re.I)


def _plain(cell: str) -> str:
    """Replace full-width digits, no-break spaces, and the other ways to write a minus sign."""
    if cell.endswith((")", "-")) and (negative := _ACCOUNTING.fullmatch(cell)):
        return f"-{negative[1] or negative[2]}"
    if cell.isascii():
        return cell
    if any(unicodedata.category(character) == "No" for character in cell):
        return cell  # 10² must not become 102
    return unicodedata.normalize("NFKC", cell).replace("\u2212", "-")


def cell_text(cell: Cell) -> str:
    return " ".join(cell.split()) if isinstance(cell, str) else f"{cell:.15g}"


def to_number(cell: Cell, decimal: str) -> float | None:
    """The cell's finite value when `decimal` is the decimal mark, or None."""
    if isinstance(cell, str):
        cell = _plain(cell)
        if not _NUMBER[decimal].fullmatch(cell):
            return None
        cell = float(cell.translate(_TO_PYTHON[decimal]))
    return cell if math.isfinite(cell) else None


def is_number(cell: Cell) -> bool:
    """Whether the cell is a number with either decimal mark."""
    return not isinstance(cell, str) or bool(
        _EITHER.fullmatch(cell) or _EITHER.fullmatch(_plain(cell))
    )


def is_missing(cell: Cell) -> bool:
    """Whether the cell is empty or holds a marker such as NaN, n.a. or #DIV/0!."""
    return isinstance(cell, str) and bool(_MISSING.fullmatch(cell))


def clock_minutes(cell: Cell) -> float | None:
    """The minutes of h:mm:ss or mm:ss."""
    if not isinstance(cell, str) or ":" not in cell or not (clock := _CLOCK.fullmatch(cell)):
        return None
    return 60 * int(clock[1] or 0) + int(clock[2]) + float(clock[3].replace(",", ".")) / 60


def header_number(cell: Cell, decimal: str = ".") -> float | None:
    """A lone value in a header, which may not follow the table's decimal mark."""
    if isinstance(cell, str) and cell.count(",") + cell.count(".") == 1:
        decimal = "," if "," in cell else "."
    return to_number(cell, decimal)


def header_numbers(text: str) -> list[float]:
    """The numbers among the words of a header's line."""
    return [n for word in text.split() if (n := header_number(word.strip(";"))) is not None]


def evident_decimal(cells: Iterable[Cell], enough: int = 5) -> str | None:
    """The decimal mark shown by cells that are numbers in one style only, such as 0,25."""
    lead = 0
    for cell in cells:
        if isinstance(cell, str):
            text = _plain(cell)
            lead += bool(_NUMBER["."].fullmatch(text)) - bool(_NUMBER[","].fullmatch(text))
            if abs(lead) >= enough:
                break
    return None if lead == 0 else "." if lead > 0 else ","


def ambiguous(cell: str, line: int | None) -> InputError:
    small, large = sorted((to_number(cell, mark) or 0.0 for mark in ".,"), key=abs)
    return InputError(
        f"{cell!r} could be {small:g} or {large:.0f}, and no other number shows which; "
        "say it with --decimal point or --decimal comma",
        line=line,
    )


def decide_decimal(
    columns: Sequence[Sequence[Cell]], lines: Sequence[int], delimiter: str | None
) -> str:
    """The decimal mark of a whole table, or an error if it could be either."""
    evident = evident_decimal(cell for column in columns for cell in column)
    if evident is not None:
        return evident
    # Every mark left stands before exactly three digits. A decimal mark then shows in each cell
    # of its column, and a thousands mark only in the large values.
    throughout: set[str] = set()
    in_places: set[str] = set()
    example = None
    for column in columns:
        numbers = [
            (cell, line)
            for cell, line in zip(column, lines, strict=True)
            if isinstance(cell, str) and is_number(cell)
        ]
        for mark in ".,":
            marked = [number for number in numbers if mark in number[0]]
            if marked:
                (throughout if len(marked) == len(numbers) else in_places).add(mark)
                example = example or marked[0]
    if example is None or (throughout == {"."} and "." not in in_places):
        return "."
    if throughout == {","} and "," not in in_places and (in_places or delimiter == ";"):
        return ","
    raise ambiguous(*example)
