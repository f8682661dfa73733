"""What a batch has finished, kept so that it survives a killed run (docs/batch.md).

SQLite commits whole or not at all, holds the rows on disk however many there are, and its lock
keeps a second batch out of the folder. An input is kept under its name as given. Release 0.1.0
used its absolute path, which is one such name, so the format is still 1.
"""

import json
import os
import sqlite3
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from sec_fast.archive.folder import FORMAT, RECORD
from sec_fast.errors import InputError, SecFastError

Row = dict[str, Any]

_DAMAGED = (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB)


class FinishedInput(NamedTuple):
    settings: str
    """The digest of the settings that gave the row."""
    row: Row
    outputs: dict[str, str]
    """The digest of each kind of file that was written for this input."""
    sketch: bytes


class Progress:
    def __init__(self, database: sqlite3.Connection) -> None:
        self._database = database
        stored = database.execute("SELECT path FROM files")
        self.names = {os.fsdecode(name) for (name,) in stored if isinstance(name, bytes)}

    def get(self, name: str) -> FinishedInput | None:
        if name not in self.names:
            return None
        found = self._database.execute(
            "SELECT settings, row, outputs, sketch FROM files WHERE path = ?", (os.fsencode(name),)
        ).fetchone()
        if found is None:
            return None
        settings, row, outputs, sketch = found
        try:
            return FinishedInput(
                settings, json.loads(row), json.loads(outputs) if outputs else {}, sketch
            )
        except ValueError:  # Damage within a value, which SQLite's own check does not see.
            return None

    def put(self, entries: Mapping[str, FinishedInput]) -> None:
        values = [
            (os.fsencode(name), settings, json.dumps(row), json.dumps(out) if out else "", sketch)
            for name, (settings, row, out, sketch) in entries.items()
        ]
        with self._database:
            self._database.executemany("REPLACE INTO files VALUES (?, ?, ?, ?, ?)", values)
        self.names.update(entries)

    def rename(self, old: str, new: str) -> None:
        with self._database:
            self._database.execute(
                "UPDATE OR REPLACE files SET path = ? WHERE path = ?",
                (os.fsencode(new), os.fsencode(old)),
            )
        self.names.discard(old)
        self.names.add(new)


@contextmanager
def open_progress(folder: Path) -> Iterator[Progress]:
    path = folder / RECORD
    try:
        try:
            database = _connect(path)
        except _Damaged:  # Every row in it can be worked out again.
            for suffix in ("-wal", "-journal", ""):
                path.with_name(RECORD + suffix).unlink(missing_ok=True)
            database = _connect(path)
        with closing(database):
            yield Progress(database)
    except sqlite3.Error as error:
        if _code(error) == sqlite3.SQLITE_BUSY:
            raise SecFastError(
                f"another batch is writing to {folder}; wait for it, or choose another folder"
            ) from None
        raise SecFastError(f"{path}: progress cannot be saved: {error}") from None


class _Damaged(sqlite3.DatabaseError):
    pass


def _code(error: BaseException) -> int:
    return getattr(error, "sqlite_errorcode", 0) & 0xFF


def _connect(path: Path) -> sqlite3.Connection:
    database = sqlite3.connect(path, timeout=1.0)
    database.text_factory = lambda text: text.decode(errors="replace")
    try:
        # Under an exclusive lock the log needs no shared memory, so network drives work too.
        database.execute("PRAGMA locking_mode = EXCLUSIVE")
        database.execute("PRAGMA journal_mode = WAL")
        database.execute("PRAGMA synchronous = NORMAL")
        (version,) = database.execute("PRAGMA user_version").fetchone()
        if version > FORMAT:
            raise InputError(
                f"a newer sec-fast wrote this batch (format {version}); upgrade, or choose "
                "another output folder",
                path.parent,
            )
        if database.execute("PRAGMA quick_check(1)").fetchone() != ("ok",):
            raise _Damaged("the file is damaged")
        database.execute(f"PRAGMA user_version = {FORMAT}")
        database.execute(
            "CREATE TABLE IF NOT EXISTS files "
            "(path BLOB PRIMARY KEY, settings TEXT, row TEXT, outputs TEXT, sketch BLOB)"
        )
    except BaseException as error:
        database.close()
        if _code(error) in _DAMAGED:
            raise _Damaged(error) from None
        raise
    return database
