"""sf.batch: from an archive of exports to one table."""

import os
import sys
from collections.abc import Generator, Iterator, Sequence
from concurrent.futures import BrokenExecutor, Executor
from contextlib import ExitStack, closing
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from tqdm import tqdm

from sec_fast._blas import blas_threads
from sec_fast.archive import folder as names
from sec_fast.archive.inputs import Input, Paths, find_inputs
from sec_fast.archive.job import Job, Outcome
from sec_fast.archive.ledger import Ledger
from sec_fast.archive.options import checked, settings_from
from sec_fast.archive.output.summary import Summary
from sec_fast.archive.output.table import columns_of, require_parquet, write_csv, write_parquet
from sec_fast.archive.progress import Row, open_progress
from sec_fast.archive.workers.cluster import dask_workers
from sec_fast.archive.workers.dispatch import dispatch
from sec_fast.archive.workers.processes import LocalWorkers, available_cores
from sec_fast.errors import InputError, Notice
from sec_fast.model import checks
from sec_fast.model.instrument import Instrument
from sec_fast.report.plots.style import new_figure

# A cluster may grow while the batch runs, or have no worker yet.
_FEWEST_CLUSTER_SLOTS = 16


@dataclass(frozen=True)
class BatchResult:
    """How many inputs are `ok` or `failed`, and how many of all those were `reused`.

    `table` and `summary` are the paths of results.csv and summary.html. `failures` holds the file
    and the cause of the first 10,000 that failed.
    """

    ok: int
    failed: int
    reused: int
    table: Path
    summary: Path
    failures: tuple[tuple[str, str], ...] = field(repr=False)
    warnings: tuple[Notice, ...] = ()


def batch(
    paths: Paths,
    instrument: Instrument | str | os.PathLike[str] | None,
    output: str | os.PathLike[str],
    *,
    workers: int | None = None,
    executor: Executor | None = None,
    scheduler: str | None = None,
    curves: bool = False,
    plots: bool = False,
    parquet: bool = False,
    intervals: bool = False,
    progress: bool = False,
    **options: Any,
) -> BatchResult:
    """Correct every file in `paths`, and write a table and a summary to `output` (docs/batch.md).

    A file that cannot be corrected fails its own row. Called again with the same `output`, the
    batch redoes only what is missing or changed.

    Parameters
    ----------
    paths
        Files, folders and globs.
    instrument
        An `Instrument` or its file; None if `sigma` and `tau` are among the options.
    workers
        How many local processes; by default one a core. With an `executor` or a `scheduler`, how
        many tasks that can run at once.
    executor, scheduler
        Any `concurrent.futures.Executor`, which is left open; or a Dask scheduler's address.
        Their workers need not see the files or the output folder.
    curves, plots, parquet
        Also write each file's curves, its plot, or the table as Parquet.
    intervals
        Add 95% intervals, at many times the cost.
    options
        Those of `sec-fast correct`, such as `limits`, `baseline`, `stored`, `channel` or
        `flow_rate`.
    """
    job = Job(*settings_from(instrument, options), intervals=intervals, curves=curves, plots=plots)
    return run_batch(
        job,
        paths,
        Path(output),
        Workers(workers, executor, scheduler),
        parquet=parquet,
        progress=progress,
        instrument_file=Path(instrument) if isinstance(instrument, str | os.PathLike) else None,
    )


@dataclass(frozen=True)
class Workers:
    count: int | None = None
    executor: Executor | None = None
    scheduler: str | None = None

    def __post_init__(self) -> None:
        if self.count is not None:
            checks.whole_number(self.count, "workers")
        if self.executor is not None and self.scheduler is not None:
            raise InputError("give an executor or a scheduler, not both")

    def start(self, stack: ExitStack, progress: bool) -> tuple[Executor, int]:
        """The executor, and how many tasks it can run at once."""
        if self.scheduler is not None:
            executor, slots = stack.enter_context(dask_workers(self.scheduler))
            if progress and not slots:
                tqdm.write("The scheduler has no workers yet; waiting for one.", sys.stderr)
            return executor, self.count or max(slots, _FEWEST_CLUSTER_SLOTS)
        slots = self.count or available_cores()
        return self.executor or stack.enter_context(LocalWorkers(slots)), slots


def run_batch(
    job: Job,
    paths: Paths,
    folder: Path,
    workers: Workers,
    *,
    parquet: bool,
    progress: bool,
    instrument_file: Path | None,
) -> BatchResult:
    job = replace(job, recipe=checked(job.recipe))
    # Once it is there, the Parquet table must not fall behind the CSV.
    if parquet := parquet or names.is_own_output(str(folder / names.PARQUET)):
        require_parquet()
    if job.plots:
        new_figure(1, 1)  # Fails now if there is no matplotlib.
    others = [instrument_file] if instrument_file else []
    inputs = find_inputs(paths, leave_out=others)
    tables = [folder / name for name in (names.TABLE, names.SUMMARY, *[names.PARQUET] * parquet)]
    names.refuse_to_overwrite(tables, [*others, *(name for name, _ in inputs)])
    folder.mkdir(parents=True, exist_ok=True)
    with open_progress(folder) as record:
        names.remove_unfinished(folder)
        ledger = Ledger(folder, record, job)
        with tqdm(total=len(inputs), unit=" files", disable=not progress) as bar:
            pending = []
            for _, path in inputs:
                if ledger.is_done(path):
                    bar.update()
                else:
                    pending.append(path)
            notices: list[Notice] = []
            with closing(_outcomes(job, pending, workers, notices, progress)) as chunks:
                for outcomes in chunks:
                    ledger.file(outcomes)
                    bar.update(len(outcomes))
        summary = _write_tables(job, ledger, inputs, folder, parquet)
    return BatchResult(
        ok=summary.ok,
        failed=summary.failed,
        reused=len(inputs) - len(pending),
        table=folder / names.TABLE,
        summary=folder / names.SUMMARY,
        failures=tuple(summary.failures),
        warnings=tuple(notices),
    )


def _outcomes(
    job: Job, paths: Sequence[str], workers: Workers, notices: list[Notice], progress: bool
) -> Generator[list[Outcome], None, None]:
    left = dict.fromkeys(paths)
    while left:
        try:
            # Executors made of threads share this process's BLAS, so it is capped here as well.
            with ExitStack() as stack, blas_threads().limit(limits=1):
                for outcomes in dispatch(job, list(left), *workers.start(stack, progress)):
                    for outcome in outcomes:
                        del left[outcome.path]
                    yield outcomes
        except BrokenExecutor:
            message = "The executor broke, so local processes did the remaining files."
            notices.append(Notice("executor-broken", message))
            workers = Workers(min(workers.count or sys.maxsize, available_cores()))


def _write_tables(
    job: Job, ledger: Ledger, inputs: Sequence[Input], folder: Path, parquet: bool
) -> Summary:
    summary, columns = Summary(), columns_of(job)

    def summarised_rows() -> Iterator[Row]:
        for row, sketch in ledger.rows(inputs):
            summary.add(row, sketch)
            yield row

    write_csv(folder / names.TABLE, columns, summarised_rows())
    summary.write(folder / names.SUMMARY, job.record())
    if parquet:
        write_parquet(folder / names.PARQUET, columns, (row for row, _ in ledger.rows(inputs)))
    return summary
