"""`sec-fast correct`."""

import hashlib
from dataclasses import asdict
from pathlib import Path

import click

from sec_fast._json import to_json
from sec_fast.cli.options.reading import reading_options
from sec_fast.cli.options.settings import recipe_options
from sec_fast.cli.options.types import FILE, FOLDER, protect_inputs
from sec_fast.cli.printing.results import print_correction
from sec_fast.cli.printing.text import plot_or_explain
from sec_fast.io.read import Reading
from sec_fast.io.source import load_bytes
from sec_fast.io.writers import result_paths, summary, write_results
from sec_fast.recipe import Recipe
from sec_fast.report.plots.correction import plot_correction
from sec_fast.report.plots.style import save_figure


@click.command()
@click.argument("file", type=FILE)
@recipe_options
@reading_options
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object and nothing else.")
@click.option("-o", "--output", type=FOLDER, help="Write curves, a record and a plot here.")
def command(
    file: Path, recipe: Recipe, reading: Reading, as_json: bool, output: Path | None
) -> None:
    """Remove the broadening from one export, and give its averages.

    It needs --instrument, or else --calibration, --sigma and --tau. Bare numbers are in the
    file's own axis unit.
    """
    content = load_bytes(str(file))
    run = reading.parse(content, str(file))
    correction = recipe.apply(run)
    inputs = {
        "file": str(file),
        "sha256": hashlib.sha256(content).hexdigest(),
        "channel": run.concentration.name,
        "reading": asdict(reading),
        "settings": recipe.record(),
    }
    if as_json:
        click.echo(to_json(summary(correction) | inputs), nl=False)
    else:
        click.echo(f"{file.name}, channel {run.concentration.name!r}")
        print_correction(correction)
    if output is None:
        return
    picture = output / f"{file.stem}.png"
    protect_inputs([*result_paths(output, file.stem), picture], [file])
    written = write_results(correction, output, file.stem, inputs)
    if plot_or_explain():
        save_figure(plot_correction(correction, file.name), picture)
        written.append(picture)
    if not as_json:
        click.echo(f"\nWrote {', '.join(path.name for path in written)} to {output}")
