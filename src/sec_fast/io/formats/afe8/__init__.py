"""Wyatt ASTRA experiments (.afe8). The modules load on first use, as sqlite3 is slow to import."""

from sec_fast.io.export import Export
from sec_fast.io.source import Source


def recognise(source: Source) -> bool:
    if not source.data.startswith((b"\x1f\x8b", b"SQLite")):
        return False
    from sec_fast.io.formats.afe8.database import holds_database

    return holds_database(source.data)


def parse(source: Source) -> Export:
    from sec_fast.io.formats.afe8.database import opened
    from sec_fast.io.formats.afe8.experiment import export_of

    with opened(source.data) as database:
        return export_of(database)
