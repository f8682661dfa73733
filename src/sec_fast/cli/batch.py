"""`sec-fast batch`."""

from collections.abc import Sequence
from pathlib import Path

import click

from sec_fast.archive.job import Job
from sec_fast.archive.result import BatchResult
from sec_fast.archive.running import run_batch
from sec_fast.archive.workers.pool import Workers
from sec_fast.archive.workers.waiting import WAIT
from sec_fast.cli.options.reading import reading_options
from sec_fast.cli.options.settings import files_in_options, recipe_options
from sec_fast.cli.options.types import FILE, FOLDER
from sec_fast.cli.printing.text import plot_or_explain, print_warnings
from sec_fast.io.read import Reading
from sec_fast.recipe import Recipe
from sec_fast.report.printable import printable

_FILES_SHOWN = 10


@click.command()
@click.argument("paths", nargs=-1, required=True, metavar="PATH...")
@click.option("-o", "--output", type=FOLDER, required=True, help="The folder for the results.")
@click.option("--review", is_flag=True, help="Also write review.html, to check runs in a browser.")
@click.option(
    "--overrides", type=FILE, metavar="CSV", help="Settings for single runs, as that page saves."
)
@click.option(
    "--instruments",
    type=FILE,
    metavar="CSV",
    help="Pick each run's instrument by its date, from the columns from and instrument.",
)
@click.option("--curves", is_flag=True, help="Also write each file's curves as CSV.")
@click.option("--plots", is_flag=True, help="Also draw each file (slow).")
@click.option("--parquet", is_flag=True, help="Also write the table as results.parquet.")
@click.option("--intervals", is_flag=True, help="Add 95% intervals to the table.")
@click.option(
    "--workers",
    type=click.IntRange(min=1),
    metavar="N",
    help="How many processes [default: one a core].",
)
@click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask scheduler's workers.")
@click.option(
    "--wait",
    type=click.FloatRange(min=0, min_open=True),
    default=WAIT,
    metavar="SECONDS",
    help=f"Stop if the workers give no answer for so long [default: {WAIT:g}].",
)
@click.option("-q", "--quiet", is_flag=True, help="Show no progress bar.")
@reading_options
@recipe_options
@click.pass_context
def command(
    context: click.Context,
    paths: tuple[str, ...],
    output: Path,
    review: bool,
    overrides: Path | None,
    instruments: Path | None,
    curves: bool,
    plots: bool,
    parquet: bool,
    intervals: bool,
    workers: int | None,
    scheduler: str | None,
    wait: float,
    quiet: bool,
    recipe: Recipe,
    reading: Reading,
) -> None:
    """Correct many exports into one table.

    Each PATH is a file, a folder with its subfolders, or a glob. With no broadening, the table has
    the uncorrected averages. The same command again redoes only what is missing or changed.
    """
    if instruments and recipe.corrects:
        other = "--instrument" if recipe.instrument else "--sigma"
        raise click.UsageError(f"give --instruments or {other}, not both")
    try:
        result = run_batch(
            Job(recipe, reading, intervals, curves, plots and plot_or_explain(), review),
            paths,
            output,
            Workers(workers, scheduler=scheduler, wait=wait),
            parquet=parquet,
            progress=not quiet,
            overrides=overrides,
            instruments=instruments,
            leave_out=files_in_options(),
        )
    except KeyboardInterrupt:
        click.echo("Stopped. What is finished is kept; the same command goes on.", err=True)
        context.exit(130)
    _print_result(result, "corrected" if recipe.corrects or instruments else "evaluated")
    context.exit(1 if result.failed else 0)


def _print_result(result: BatchResult, done: str) -> None:
    _print_files("Failed", result.failures, result.failed, err=True)
    _print_files("Needs review", result.flagged, result.needs_review, err=False)
    print_warnings(result.warnings)
    reused = f" ({result.reused:,} unchanged since the last run)" if result.reused else ""
    click.echo(f"{result.ok:,} {done}, {result.failed:,} failed{reused}.")
    if count := result.needs_review:
        step = f"open {result.review}" if result.review else "run again with --review"
        click.echo(f"{count:,} {'needs' if count == 1 else 'need'} review: {step}")
    others = ", ".join(path.name for path in (result.peaks, result.review) if path)
    click.echo(f"Wrote {result.table} and {result.summary}, with {others}")


def _print_files(label: str, files: Sequence[tuple[str, str]], count: int, err: bool) -> None:
    for file, cause in files[:_FILES_SHOWN]:
        click.echo(printable(f"{label}: {file}: {cause}"), err=err)
    if count > _FILES_SHOWN:
        click.echo(f"{label}: {count - _FILES_SHOWN:,} more, which are in the table.", err=err)
