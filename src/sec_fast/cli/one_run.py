"""What `evaluate` and `correct` both do with one export."""

import hashlib
from collections.abc import Mapping
from dataclasses import asdict
from pathlib import Path
from typing import Any

import click

from sec_fast._json import to_json
from sec_fast.cli.options.settings import Command
from sec_fast.cli.options.types import FOLDER, protect_inputs
from sec_fast.cli.printing.results import print_result
from sec_fast.cli.printing.text import plot_or_explain
from sec_fast.io.read import Reading
from sec_fast.io.record import record_of
from sec_fast.io.source import load_bytes
from sec_fast.io.writers import result_paths, write_results
from sec_fast.model.correction import Correction
from sec_fast.model.distribution import Distribution
from sec_fast.recipe import Recipe
from sec_fast.report.plots.result import plot_result
from sec_fast.report.plots.style import save_figure
from sec_fast.report.printable import printable


def output_options(command: Command) -> Command:
    click.option("-o", "--output", type=FOLDER, help="Write curves, a record and a plot here.")(
        command
    )
    return click.option(
        "--json", "as_json", is_flag=True, help="Print one JSON object and nothing else."
    )(command)


def report_run(
    file: Path,
    recipe: Recipe,
    reading: Reading,
    output: Path | None,
    *,
    as_json: bool = False,
    truth: Mapping[str, float] | None = None,
    inputs: tuple[Path, ...] = (),
) -> None:
    """Print the result, and write its files, which must not replace `file` or other `inputs`."""
    content = load_bytes(str(file))
    run = reading.parse(content, str(file))
    result = recipe.apply(run)
    record = record_of(result, recipe.below) | {
        "stored": run.stored_results,
        "file": str(file),
        "sha256": hashlib.sha256(content).hexdigest(),
        "channel": run.concentration.name,
        "reading": asdict(reading),
        "settings": recipe.record(),
    }
    if as_json:
        click.echo(to_json(record), nl=False)
    else:
        click.echo(printable(f"{file.name}, channel {run.concentration.name!r}"))
        several = run.stored_peaks if len(run.stored_peaks) > 1 else ()
        stored = None if several else run.stored_results
        print_result(result, recipe.below, {"Stored": stored, "True": truth}, several)
    if output is not None:
        written = _write(result, record, output, file, inputs)
        if not as_json:
            click.echo(f"\nWrote {', '.join(path.name for path in written)} to {output}")


def _write(
    result: Correction | Distribution,
    record: Mapping[str, Any],
    output: Path,
    file: Path,
    inputs: tuple[Path, ...],
) -> list[Path]:
    picture = output / f"{file.stem}.png"
    protect_inputs([*result_paths(output, file.stem), picture], [file, *inputs])
    written = write_results(result, output, file.stem, record)
    if plot_or_explain():
        save_figure(plot_result(result, file.name), picture)
        written.append(picture)
    return written
