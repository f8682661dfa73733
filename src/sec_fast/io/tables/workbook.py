"""An Excel workbook. A sheet is read only when asked for, once it is known to fit in memory."""

import io
import posixpath
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any
from xml.etree import ElementTree

from sec_fast._core._text import worksheet_extent
from sec_fast.errors import InputError
from sec_fast.io.source import check_size
from sec_fast.io.tables.cells import SheetCells

_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_MOST_CELLS = 12_000_000


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _OLE))


class Workbook:
    """`names` lists all worksheets, and `shown` those that are not hidden."""

    def __init__(self, data: bytes) -> None:
        self._parts: dict[str, zipfile.ZipInfo] = {}
        self._grids: dict[str, SheetCells] = {}
        with _damage_reported():
            if data.startswith(_OLE):
                _check_streams(data)
            else:
                self._archive = zipfile.ZipFile(io.BytesIO(data))
                self._parts = _checked_but_for_sheets(self._archive)
        try:
            from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum
        except ImportError:
            raise InputError(
                "reading Excel files needs python-calamine: pip install python-calamine"
            ) from None
        with _damage_reported():
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        sheets = [s for s in self._book.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet]
        self.names: list[str] = [sheet.name for sheet in sheets]
        self.shown = [s.name for s in sheets if s.visible == SheetVisibleEnum.Visible] or self.names

    def named(self, wanted: str) -> str | None:
        """The sheet of this name, whatever its case."""
        return next((n for n in self.names if n.strip().lower() == wanted.strip().lower()), None)

    def find(self, sheet: str | int) -> str:
        """A sheet by its name, or by its number counting from 1."""
        if isinstance(sheet, str) and (name := self.named(sheet)):
            return name
        if (number := str(sheet)) in map(str, range(1, len(self.names) + 1)):
            return self.names[int(number) - 1]
        raise InputError(
            f"there is no sheet {sheet!r}; the sheets are {', '.join(map(repr, self.names))}"
        )

    def grid(self, name: str) -> SheetCells:
        if name not in self._grids:
            with _damage_reported():
                if name in self._parts:
                    _check_part(self._archive, self._parts[name])
                sheet = self._book.get_sheet_by_name(name)
                if sheet.height:
                    _check_extent(sheet.end[0] + 1, sheet.end[1] + 1)  # type: ignore[index]
                rows: list[Any] = sheet.to_python(skip_empty_area=False) if sheet.height else []
            self._grids[name] = SheetCells(rows)
        return self._grids[name]


@contextmanager
def _damage_reported() -> Iterator[None]:
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException:  # A panic in calamine is no Exception.
        raise InputError("this is no Excel workbook, or it is cut off or damaged") from None


def _check_streams(data: bytes) -> None:
    """Old Excel shares its container with other programs; the streams' names tell them apart."""

    def holds(*streams: str) -> bool:
        return any(f"{stream}\0".encode("utf-16-le") in data for stream in streams)

    if holds("EncryptedPackage"):
        raise InputError("the workbook is protected by a password; save it without one")
    if not holds("Workbook", "Book", "WORKBOOK", "BOOK"):
        raise InputError(
            "this is a binary file and no workbook (perhaps Shimadzu's .lcd); export the "
            "chromatogram as text, Excel or ANDI netCDF"
        )


def _checked_but_for_sheets(archive: zipfile.ZipFile) -> dict[str, zipfile.ZipInfo]:
    """Check the parts that calamine reads at once, and return the part of each sheet."""
    parts = archive.infolist()
    check_size(sum(part.file_size for part in parts), "unzipped, the file")
    books = (p.filename for p in parts if p.filename.lower().endswith(("workbook.xml", "book.bin")))
    if (book := next(books, None)) is None:
        raise InputError(
            "this zip archive is no .xlsx workbook; unpack it, or save it as .xlsx or CSV"
        )
    sheets = _sheet_parts(archive, book)
    for part in parts:
        if part not in sheets.values() and "/media/" not in part.filename:
            _check_part(archive, part)
    return sheets


def _sheet_parts(archive: zipfile.ZipFile, book: str) -> dict[str, zipfile.ZipInfo]:
    """Empty if they cannot be told, so that every part is checked at once."""
    folder, name = posixpath.split(book)
    try:
        links = ElementTree.fromstring(archive.read(f"{folder}/_rels/{name}.rels"))
        targets = {link.get("Id"): link.get("Target", "") for link in links}
        return {
            sheet.attrib["name"]: archive.getinfo(posixpath.join(folder, targets[link]).lstrip("/"))
            for sheet in ElementTree.fromstring(archive.read(book)).iterfind(".//{*}sheet")
            for key, link in sheet.attrib.items()
            if key.endswith("}id")
        }
    except (KeyError, ElementTree.ParseError):
        return {}


def _check_part(archive: zipfile.ZipFile, part: zipfile.ZipInfo) -> None:
    content = archive.read(part)  # This proves its stated size, as zipfile checks the sum there.
    if not part.filename.endswith(".bin"):
        _check_extent(*worksheet_extent(content))
    elif "/worksheets/sheet" in part.filename:
        _check_extent(*_binary_extent(content))


def _binary_extent(records: bytes) -> tuple[int, int]:
    """For a sheet of an .xlsb: a record of type 0 starts a row, and types 2 to 11 hold values."""
    at = row = rows = columns = 0
    while at < len(records):
        fields = []
        for longest in (2, 4):  # The type and the size, in seven bits to a byte.
            value = 0
            for k in range(longest):
                value |= (records[at] & 127) << 7 * k
                at += 1
                if records[at - 1] < 128:
                    break
            fields.append(value)
        kind, size = fields
        place = int.from_bytes(records[at : at + 4], "little") + 1
        if kind == 0:
            row = place
        elif 2 <= kind <= 11:
            rows, columns = max(rows, row), max(columns, place)
        at += size
    return rows, columns


def _check_extent(rows: int, columns: int) -> None:
    # A sheet is held as a full rectangle, so one far-off cell could take gigabytes.
    if rows * columns > _MOST_CELLS:
        raise InputError(
            f"a sheet spans {rows:,} rows and {columns:,} columns, over the limit of "
            f"{_MOST_CELLS:,} cells; delete what lies outside the table"
        )
