"""`sec-fast correct`."""

from pathlib import Path

import click

from sec_fast.cli.one_run import output_options, report_run
from sec_fast.cli.options.reading import reading_options
from sec_fast.cli.options.settings import files_in_options, recipe_options
from sec_fast.cli.options.types import FILE
from sec_fast.io.read import Reading
from sec_fast.recipe import Recipe


@click.command()
@click.argument("file", type=FILE)
@output_options
@reading_options
@recipe_options
def command(
    file: Path, recipe: Recipe, reading: Reading, as_json: bool, output: Path | None
) -> None:
    """Remove the broadening from one export, and give its averages.

    It needs --instrument, or else --sigma and --tau with a stored or given calibration. Bare
    numbers are in the file's own axis unit.
    """
    if not recipe.corrects:
        raise click.UsageError(
            "give --instrument, or both --sigma and --tau (0 for no tailing); "
            "`sec-fast evaluate` needs neither"
        )
    report_run(file, recipe, reading, output, as_json=as_json, inputs=files_in_options())
