"""Open an Excel workbook, having checked that it fits in memory once unzipped."""

import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager

from sec_fast.errors import InputError
from sec_fast.io.source import check_size
from sec_fast.io.tables.cells import SheetCells

_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_MOST_CELLS = 12_000_000
_COLUMN = re.compile(rb"""\sr\s*=\s*["']([A-Za-z]+)\d""")
_ROW = re.compile(rb"""\sr\s*=\s*["'][A-Za-z]*(\d{1,12})""")


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _OLD_EXCEL))


@contextmanager
def _damage_reported() -> Iterator[None]:
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException:  # A panic in calamine is no Exception.
        raise InputError(
            "this is no Excel workbook, or it is damaged or protected by a password"
        ) from None


def _check_archive(data: bytes) -> None:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        check_size(sum(part.file_size for part in archive.infolist()), "unzipped, the file")
        if not any(name.lower().endswith("workbook.xml") for name in archive.namelist()):
            raise InputError(
                "this zip archive is no .xlsx workbook; unpack it, or save it as .xlsx or CSV"
            )
        # Reading each part also proves its stated size, since zipfile checks the sum there.
        for part in archive.infolist():
            letters, rows, tail = {b"A"}, 0, b""
            with archive.open(part) as stream:
                while chunk := stream.read(1 << 22):
                    letters.update(_COLUMN.findall(tail + chunk))
                    rows = max([rows, *map(int, set(_ROW.findall(tail + chunk)))])
                    tail = chunk[-40:]
            # A sheet is held as a full rectangle, so one far-off cell could take gigabytes.
            columns = 0
            for letter in max(letters, key=lambda name: (len(name), name.upper()))[:8].upper():
                columns = 26 * columns + letter - ord("A") + 1
            if rows * columns > _MOST_CELLS:
                raise InputError(
                    f"a sheet spans {rows:,} rows and {columns:,} columns, over the limit of "
                    f"{_MOST_CELLS:,} cells; delete what lies outside the table"
                )


class Workbook:
    def __init__(self, data: bytes) -> None:
        if data.startswith(_ZIP):
            with _damage_reported():
                _check_archive(data)
        try:
            from python_calamine import CalamineWorkbook
        except ImportError:
            raise InputError(
                "reading Excel files needs python-calamine: pip install python-calamine"
            ) from None
        with _damage_reported():
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        self.names: list[str] = self._book.sheet_names

    def find(self, sheet: str | int) -> str:
        """A sheet by its name, or by its number counting from 1."""
        for name in self.names:
            if isinstance(sheet, str) and name.strip().lower() == sheet.strip().lower():
                return name
        if re.fullmatch(r"[0-9]{1,9}", str(sheet)) and 1 <= int(sheet) <= len(self.names):
            return self.names[int(sheet) - 1]
        raise InputError(
            f"there is no sheet {sheet!r}; the sheets are {', '.join(map(repr, self.names))}"
        )

    def grid(self, name: str) -> SheetCells:
        with _damage_reported():
            sheet = self._book.get_sheet_by_name(name)
            return SheetCells(sheet.to_python(skip_empty_area=False) if sheet.height else [])
