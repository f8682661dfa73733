"""`sec-fast evaluate`."""

from functools import partial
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
@partial(recipe_options, plain=True)
def command(
    file: Path, recipe: Recipe, reading: Reading, as_json: bool, output: Path | None
) -> None:
    """Give one export's plain averages, as ISO 13885 and vendors' software do.

    The masses come from --instrument or --calibration, or else from the calibration or the light
    scattering in the file. Bare numbers are in the file's own axis unit.
    """
    report_run(file, recipe, reading, output, as_json=as_json, inputs=files_in_options())
