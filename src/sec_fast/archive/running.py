"""sf.batch: from an archive of exports to one table."""

import os
from collections.abc import Sequence
from concurrent.futures import Executor
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import Any

from tqdm import tqdm

from sec_fast.archive.folder import remove_unfinished
from sec_fast.archive.inputs import Paths
from sec_fast.archive.job import Job
from sec_fast.archive.ledger import Ledger
from sec_fast.archive.output.files import Outputs
from sec_fast.archive.plan import plan_batch
from sec_fast.archive.progress import open_progress
from sec_fast.archive.result import BatchResult as BatchResult
from sec_fast.archive.settings.keywords import File, as_path, settings_from
from sec_fast.archive.workers.pool import Workers
from sec_fast.archive.workers.waiting import WAIT
from sec_fast.model.instrument import Instrument
from sec_fast.report import summary
from sec_fast.report.plots.style import new_figure


def batch(
    paths: Paths,
    instrument: Instrument | File | None = None,
    output: File | None = None,
    *,
    workers: int | None = None,
    executor: Executor | None = None,
    scheduler: str | None = None,
    curves: bool = False,
    plots: bool = False,
    parquet: bool = False,
    intervals: bool = False,
    progress: bool = False,
    review: bool = False,
    overrides: File | None = None,
    instruments: File | None = None,
    wait: float = WAIT,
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
        An `Instrument` or its file; left out if `instruments`, `sigma` and `tau`, or no broadening
        at all is meant.
    workers
        How many local processes; by default one a core. With an `executor` or a `scheduler`, how
        many tasks that can run at once.
    executor, scheduler
        Any `concurrent.futures.Executor`, which is left open; or a Dask scheduler's address.
        Their workers need not see the files or the output folder.
    curves, plots, parquet
        Also write each file's curves, its plot, or the table as Parquet.
    intervals
        Add 95% intervals to the table.
    review
        Also write review.html, where runs are looked at and put right.
    overrides, instruments
        A table of settings for single runs, as that page saves it; one of instruments by date.
    wait
        How many seconds without an answer from the workers stop the batch.
    options
        Those of `sec-fast correct`, such as `limits`, `baseline`, `blank`, `peaks`, `below`,
        `stored`, `channel` or `flow_rate`.
    """
    if output is None:
        raise TypeError("batch() needs output, the folder for the results")
    given = instrument, options.get("blank"), options.get("calibration")
    return run_batch(
        Job(*settings_from(instrument, options), intervals, curves, plots, review),
        paths,
        as_path(output, "output"),
        Workers(workers, executor, scheduler, wait),
        parquet=parquet,
        progress=progress,
        overrides=None if overrides is None else as_path(overrides, "overrides"),
        instruments=None if instruments is None else as_path(instruments, "instruments"),
        leave_out=[Path(file) for file in given if isinstance(file, str | os.PathLike)],
    )


def run_batch(
    job: Job,
    paths: Paths,
    folder: Path,
    workers: Workers,
    *,
    parquet: bool,
    progress: bool,
    overrides: Path | None,
    instruments: Path | None,
    leave_out: Sequence[Path],
) -> BatchResult:
    outputs = Outputs.checked(folder, parquet=parquet, review=job.review)
    job = replace(job, review=outputs.review is not None)
    if job.plots:
        new_figure(1, 1)  # Fails now if there is no matplotlib.
    plan = plan_batch(job, paths, overrides, instruments, leave_out)
    notices = list(plan.warnings)
    folder.mkdir(parents=True, exist_ok=True)
    with open_progress(folder) as record:
        remove_unfinished(folder)
        ledger = Ledger(folder, record, plan.job, plan.tasks)
        with tqdm(total=len(plan.tasks), unit=" files", disable=not progress) as bar:
            pending = []
            for task in plan.tasks:
                if ledger.is_done(task):
                    bar.update()
                else:
                    pending.append(task)
            with closing(workers.outcomes(plan.job, pending, notices)) as chunks:
                for outcomes in chunks:
                    ledger.file(outcomes)
                    bar.update(len(outcomes))
                    summary.prepare()
        tally = outputs.write(plan, ledger.rows())
    return BatchResult(
        ok=tally.ok,
        failed=tally.failed,
        reused=len(plan.tasks) - len(pending),
        table=outputs.table,
        summary=outputs.summary,
        failures=tuple(tally.failures),
        warnings=tuple(notices),
        needs_review=tally.needs_review,
        flagged=tuple(tally.flagged),
        peaks=outputs.peaks,
        review=outputs.review,
    )
