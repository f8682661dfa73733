"""The table of results, as CSV or Parquet (docs/batch.md)."""

import csv
from collections.abc import Iterable
from itertools import islice
from pathlib import Path

from sec_fast._atomic import replacing
from sec_fast.archive.folder import FORMAT_NAME
from sec_fast.archive.job import WITH_INTERVALS, Job
from sec_fast.archive.progress import Row
from sec_fast.errors import SecFastError
from sec_fast.io.writers import text_cell

Columns = dict[str, type]

_AVERAGES = ("mn", "mw", "dispersity", "mz", "mp")
_PARQUET_ROWS = 2000


def columns_of(job: Job) -> Columns:
    numbers = [*_AVERAGES, *(f"{name}_uncorrected" for name in _AVERAGES)]
    if job.intervals:
        numbers += [f"{name}_{end}" for name in WITH_INTERVALS for end in ("low", "high")]
    numbers += ["limit_low", "limit_high", "outside_calibration", "misfit"]
    details = ["unit", "channel", "file_format", "warnings", "message", "sha256", *job.outputs]
    return {
        **dict.fromkeys(["file", "sample", "status"], str),
        **dict.fromkeys(numbers, float),
        **dict.fromkeys(details, str),
        FORMAT_NAME: int,
    }


def write_csv(path: Path, columns: Columns, rows: Iterable[Row]) -> None:
    writers = [(name, text_cell if kind is str else _digits) for name, kind in columns.items()]
    with (
        replacing(path) as temporary,
        temporary.open("w", encoding="utf-8", errors="backslashreplace", newline="") as stream,
    ):
        table = csv.writer(stream)
        table.writerow(columns)
        table.writerows(
            ["" if (value := row.get(name)) is None else write(value) for name, write in writers]
            for row in rows
        )


_digits = "{:.12g}".format


def require_parquet() -> None:
    try:
        import pyarrow.parquet  # noqa: F401
    except ImportError:
        raise SecFastError("Parquet needs pyarrow: pip install pyarrow") from None


def write_parquet(path: Path, columns: Columns, rows: Iterable[Row]) -> None:
    import pyarrow as pa
    import pyarrow.parquet as pq

    types = {str: pa.string(), float: pa.float64(), int: pa.int64()}
    schema = pa.schema({name: types[kind] for name, kind in columns.items()})
    # A file's name need not be valid Unicode.
    valid = (row | {"file": row["file"].encode(errors="backslashreplace").decode()} for row in rows)
    with replacing(path) as temporary, pq.ParquetWriter(temporary, schema) as writer:
        while group := list(islice(valid, _PARQUET_ROWS)):
            writer.write_table(pa.Table.from_pylist(group, schema))
