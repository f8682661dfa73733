"""`sec-fast batch`."""

from pathlib import Path

import click

from sec_fast.archive.job import Job
from sec_fast.archive.running import Workers, run_batch
from sec_fast.cli.options.reading import reading_options
from sec_fast.cli.options.settings import recipe_options
from sec_fast.cli.options.types import FOLDER
from sec_fast.cli.printing.text import plot_or_explain, print_warnings, printable
from sec_fast.io.read import Reading
from sec_fast.recipe import Recipe

_FAILURES_SHOWN = 10


@click.command()
@click.argument("paths", nargs=-1, required=True, metavar="PATH...")
@click.option("-o", "--output", type=FOLDER, required=True, help="The folder for the results.")
@click.option("--curves", is_flag=True, help="Also write each file's curves as CSV.")
@click.option("--plots", is_flag=True, help="Also draw each file (slow).")
@click.option("--parquet", is_flag=True, help="Also write the table as results.parquet.")
@click.option("--intervals", is_flag=True, help="Add 95% intervals (slow).")
@click.option(
    "--workers",
    type=click.IntRange(min=1),
    metavar="N",
    help="How many processes [default: one a core].",
)
@click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask scheduler's workers.")
@click.option("-q", "--quiet", is_flag=True, help="Show no progress bar.")
@recipe_options
@reading_options
@click.pass_context
def command(
    context: click.Context,
    paths: tuple[str, ...],
    output: Path,
    curves: bool,
    plots: bool,
    parquet: bool,
    intervals: bool,
    workers: int | None,
    scheduler: str | None,
    quiet: bool,
    recipe: Recipe,
    reading: Reading,
) -> None:
    """Correct many exports into one table.

    Each PATH is a file, a folder with its subfolders, or a glob. The same command again redoes
    only what is missing or changed.
    """
    try:
        result = run_batch(
            Job(recipe, reading, intervals, curves, plots and plot_or_explain()),
            paths,
            output,
            Workers(workers, scheduler=scheduler),
            parquet=parquet,
            progress=not quiet,
            instrument_file=context.params["instrument"],
        )
    except KeyboardInterrupt:
        click.echo("Stopped. What is finished is kept; the same command goes on.", err=True)
        context.exit(130)
    for file, cause in result.failures[:_FAILURES_SHOWN]:
        click.echo(printable(f"Failed: {file}: {cause}"), err=True)
    if result.failed > _FAILURES_SHOWN:
        click.echo(f"{result.failed - _FAILURES_SHOWN:,} more failures are in the table.", err=True)
    print_warnings(result.warnings)
    reused = f" ({result.reused:,} unchanged since the last run)" if result.reused else ""
    click.echo(f"{result.ok:,} corrected, {result.failed:,} failed{reused}.")
    click.echo(f"Wrote {result.table} and {result.summary}")
    context.exit(1 if result.failed else 0)
