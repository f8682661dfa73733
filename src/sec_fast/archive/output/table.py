"""The tables of runs and of peaks, as CSV or Parquet (docs/batch.md)."""

import csv
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from sec_fast._atomic import naming, replacing
from sec_fast.archive.figures import AVERAGE_COLUMNS, UNCORRECTED, WITH_INTERVALS, share_column
from sec_fast.archive.folder import FORMAT_NAME
from sec_fast.archive.job import Job
from sec_fast.archive.progress import Row
from sec_fast.errors import SecFastError
from sec_fast.io.writers import text_cell

Columns = dict[str, type]
AddRow = Callable[[Row], None]

_PARQUET_ROWS = 2000

PEAK_COLUMNS: Columns = {
    **dict.fromkeys(["file", "sample"], str),
    "needs_review": bool,
    "peak": int,
    **dict.fromkeys(["share", f"share{UNCORRECTED}", *AVERAGE_COLUMNS], float),
    **dict.fromkeys(["limit_low", "limit_high"], float),
    "unit": str,
    FORMAT_NAME: int,
}


def columns_of(job: Job) -> Columns:
    numbers = list(AVERAGE_COLUMNS)
    if job.intervals:
        bounded = [name + suffix for suffix in job.interval_suffixes for name in WITH_INTERVALS]
        numbers += [f"{name}_{end}" for name in bounded for end in ("low", "high")]
    numbers += ["limit_low", "limit_high", "outside_calibration", "misfit"]
    shares = [share_column(m, suffix) for suffix in ("", UNCORRECTED) for m in job.recipe.below]
    details = ["unit", "channel", "file_format", "date", "instrument", "by_hand"]
    details += ["warnings", "message", "sha256", *job.outputs]
    return {
        **dict.fromkeys(["file", "sample", "status"], str),
        "needs_review": bool,
        **dict.fromkeys([*numbers, *shares], float),
        "polymer_peaks": int,
        **dict.fromkeys(details, str),
        FORMAT_NAME: int,
    }


def peak_rows(row: Row) -> Iterator[Row]:
    """What a peak does not state is as for its run."""
    for number, peak in enumerate(row.get("peaks", ()), 1):
        yield {**row, **peak, "peak": number}


@contextmanager
def csv_table(path: Path, columns: Columns) -> Iterator[AddRow]:
    writers = [(name, _AS_TEXT[kind]) for name, kind in columns.items()]
    with (
        replacing(path) as temporary,
        temporary.open("w", encoding="utf-8", errors="backslashreplace", newline="") as stream,
    ):
        table = csv.writer(stream)

        def add(row: Row) -> None:
            cells = ["" if (v := row.get(name)) is None else write(v) for name, write in writers]
            with naming(path):  # Other tables are open too.
                table.writerow(cells)

        table.writerow(columns)
        yield add


_AS_TEXT: dict[type, Callable[[Any], str]] = {
    str: text_cell,
    float: lambda value: value if isinstance(value, str) else f"{value:.12g}",
    int: str,
    bool: lambda value: "true" if value else "false",
}


def require_parquet() -> None:
    try:
        import pyarrow.parquet  # noqa: F401
    except ImportError:
        raise SecFastError("Parquet needs pyarrow: pip install pyarrow") from None


@contextmanager
def parquet_table(path: Path, columns: Columns) -> Iterator[AddRow]:
    import pyarrow as pa
    import pyarrow.parquet as pq

    types = {str: pa.string(), float: pa.float64(), int: pa.int64(), bool: pa.bool_()}
    schema = pa.schema({name: types[kind] for name, kind in columns.items()})
    group: list[Row] = []
    with replacing(path) as temporary, pq.ParquetWriter(temporary, schema) as writer:

        def flush() -> None:
            with naming(path):
                writer.write_table(pa.Table.from_pylist(group, schema))
            group.clear()

        def add(row: Row) -> None:
            group.append({name: _typed(row.get(name), kind) for name, kind in columns.items()})
            if len(group) == _PARQUET_ROWS:
                flush()

        yield add
        flush()


def _typed(value: Any, kind: type) -> Any:
    if not isinstance(value, str):
        return value
    # A file's name need not be valid Unicode, and a share that was not measured is null.
    return value.encode(errors="backslashreplace").decode() if kind is str else None
