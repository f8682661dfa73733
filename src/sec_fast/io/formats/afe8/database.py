"""The container of an ASTRA experiment: gzip round SQLite, whose arrays are zlib blobs."""

import math
import sqlite3
import struct
import zlib
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np

from sec_fast.errors import InputError
from sec_fast.model.checks import MAX_FILE_BYTES, Array

_GZIP, _SQLITE = b"\x1f\x8b", b"SQLite format 3\0"
_WITH_GZIP_HEADER = 31  # zlib's wbits
_BLOB_HEADER = struct.Struct("<4I")
_MOST_ROWS = 100_000
_PIECE = 1 << 22


def holds_database(data: bytes) -> bool:
    if not data.startswith(_GZIP):
        return data.startswith(_SQLITE)
    try:
        start = zlib.decompressobj(_WITH_GZIP_HEADER).decompress(data[:4096], len(_SQLITE))
    except zlib.error:
        return True  # Nothing else could read it, and `opened` names the damage.
    return _SQLITE.startswith(start)


def damaged(cause: str) -> InputError:
    return InputError(f"the ASTRA file is cut off or damaged: {cause}; copy it again")


class Database:
    """A copy in memory, which is only read. Its blobs share one limit on their unpacked size."""

    def __init__(self, connection: sqlite3.Connection) -> None:
        self._connection = connection
        self._room = MAX_FILE_BYTES
        # Views and virtual tables have no page of their own, and reading them would run code.
        stored = "SELECT name FROM sqlite_master WHERE type = 'table' AND rootpage > 0"
        self.tables = {name for (name,) in connection.execute(stored)}

    def rows(self, table: str) -> list["Row"]:
        """Empty for a table that is absent, as for an instrument that is."""
        if table not in self.tables or not table.isidentifier():
            return []
        cursor = self._connection.execute(f'SELECT * FROM "{table}" LIMIT {_MOST_ROWS}')
        names = [column[0] for column in cursor.description]
        return [Row(self, table, dict(zip(names, row, strict=True))) for row in cursor]

    def first(self, table: str) -> "Row":
        """A row with no cells if there is none."""
        return next(iter(self.rows(table)), Row(self, table, {}))

    def unpacked(self, blob: bytes, where: str) -> bytes:
        if len(blob) < _BLOB_HEADER.size:
            raise damaged(f"{where} has no header")
        whole, packed, size, _ = _BLOB_HEADER.unpack_from(blob)
        if size > self._room:
            raise InputError(f"unpacked, {where} takes the file over the limit of 200 MB")
        self._room -= size
        payload = blob[_BLOB_HEADER.size :]
        complete = whole == len(blob)
        if packed:
            stream = zlib.decompressobj()
            try:
                payload = stream.decompress(payload[:packed], size + 1)
            except zlib.error:
                raise damaged(f"{where} does not unpack") from None
            complete &= stream.eof
        if not complete or len(payload) != size:
            raise damaged(f"{where} is not of its stated length")
        return payload


@dataclass(frozen=True)
class Row:
    """SQLite lets any cell hold any type, so each is checked as it is taken."""

    database: Database
    table: str
    cells: dict[str, Any]

    def number(self, column: str) -> float | None:
        value = self.cells.get(column)
        return float(value) if isinstance(value, int | float) and math.isfinite(value) else None

    def positive(self, column: str) -> float | None:
        value = self.number(column)
        return value if value and value > 0 else None

    def text(self, column: str) -> str:
        value = self.cells.get(column)
        return value.strip() if isinstance(value, str) else ""

    def payload(self, column: str) -> bytes:
        blob = self.cells.get(column)
        if not blob or blob == " ":
            return b""
        if not isinstance(blob, bytes):
            raise damaged(f"{self.table}.{column} holds no array")
        return self.database.unpacked(blob, f"{self.table}.{column}")

    def array(self, column: str, kind: str = "<f8") -> Array:
        payload = self.payload(column)
        if len(payload) % np.dtype(kind).itemsize:
            raise damaged(f"{self.table}.{column} ends within a number")
        return np.frombuffer(payload, kind).astype(np.float64)


@contextmanager
def opened(data: bytes) -> Iterator[Database]:
    image = _gunzipped(data) if data.startswith(_GZIP) else bytearray(data)
    if len(image) < 100 or not image.startswith(_SQLITE):
        raise damaged("it holds no database")
    image[18:20] = b"\1\1"  # A database in memory cannot have a write-ahead log.
    try:
        with closing(sqlite3.connect(":memory:")) as connection:
            connection.text_factory = lambda raw: raw.decode(errors="replace")
            connection.setlimit(sqlite3.SQLITE_LIMIT_LENGTH, max(len(image), 1 << 16))
            connection.deserialize(image)
            for setting in ("query_only = ON", "trusted_schema = OFF", "cell_size_check = ON"):
                connection.execute(f"PRAGMA {setting}")
            database = Database(connection)
            if "WExperiment" not in database.tables:
                raise InputError("this is an SQLite database, but no ASTRA experiment")
            yield database
    except (sqlite3.Error, UnicodeError) as error:
        cause = str(error)[:60] if isinstance(error, sqlite3.Error) else "unreadable names"
        raise damaged(f"its database cannot be read ({cause})") from None


def _gunzipped(data: bytes) -> bytearray:
    stream, image = zlib.decompressobj(_WITH_GZIP_HEADER), bytearray()
    try:
        while not stream.eof:
            piece = stream.decompress(data, _PIECE)
            if not piece and not stream.eof:
                raise damaged("its gzip stream ends early")
            image += piece
            if len(image) > MAX_FILE_BYTES:
                raise InputError("unpacked, the file is over the limit of 200 MB")
            data = stream.unconsumed_tail
    except zlib.error:
        raise damaged("its gzip stream fails its check") from None
    return image
