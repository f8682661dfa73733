"""sec-fast characterize: from a table of standards to instrument.json."""

import textwrap
from dataclasses import replace
from pathlib import Path
from typing import Any

import click

import sec_fast
from sec_fast._json import to_json
from sec_fast.cli.options.reading import reading_options
from sec_fast.cli.options.types import FILE, protect_inputs
from sec_fast.cli.printing.text import plot_or_explain, print_table, print_warnings
from sec_fast.errors import InputError, Notice, SecFastError
from sec_fast.estimation.characterize.characterize import METHODS, characterize
from sec_fast.io.read import Reading
from sec_fast.io.standards import StandardRow, read_standards_table
from sec_fast.model.instrument import Instrument, instrument_record
from sec_fast.model.run import Run
from sec_fast.model.standard import LEFT_OUT, Standard
from sec_fast.report.instrument_tables import (
    SHAPES,
    column_table,
    legend,
    shapes_table,
    standards_table,
)
from sec_fast.report.instrument_text import describe_instrument

_POSITIVE = click.FloatRange(min=0, min_open=True)
_UNREADABLE = "standard-unreadable"


@click.command()
@click.argument("table", type=FILE)
@click.option(
    "--repeat-unit",
    type=_POSITIVE,
    metavar="M0",
    help="The standards' repeat unit in g/mol: 104.15 for polystyrene, 100.12 for PMMA.",
)
@click.option(
    "--degree",
    type=click.IntRange(1, 15),
    help="Make the calibration a polynomial of this degree "
    "[default: follow the column, or 3 to interpolate].",
)
@click.option(
    "--method",
    type=click.Choice(METHODS),
    default="joint",
    show_default=True,
    help="Fit calibration and broadening together, or interpolate as in the 2012 paper.",
)
@click.option(
    "--origin",
    type=click.Choice(["mean", "mode"]),
    help="The point of a broadened peak that the calibration goes through "
    "[default: mean, or mode to interpolate].",
)
@click.option(
    "--alpha", type=_POSITIVE, metavar="A", help="Mark-Houwink exponent, for a viscometer."
)
@click.option(
    "--detectors",
    metavar="NAME,...",
    help="Molar mass channels to use, or 'none' [default: all in the files].",
)
@click.option("--json", "as_json", is_flag=True, help="Print the instrument file and nothing else.")
@click.option("-o", "--output", type=FILE, help="Write the instrument here, and a plot beside it.")
@click.option("--no-plot", is_flag=True, help="Leave out the plot.")
@reading_options
def command(
    table: Path,
    detectors: str | None,
    as_json: bool,
    output: Path | None,
    no_plot: bool,
    reading: Reading,
    **settings: Any,
) -> None:
    """Measure the calibration and the broadening from narrow standards.

    TABLE has the columns file and mp, and optionally mw, mn and name. Paths are relative to it,
    and rows that share a file are one cocktail.
    """
    if output is not None and output.suffix.lower() == ".png":
        raise click.BadParameter("the instrument is JSON; its plot goes beside it", param_hint="-o")
    if detectors is not None:
        names = (name.strip() for name in detectors.split(","))
        settings["detectors"] = [name for name in names if name and name.lower() != "none"]
    outputs = [output, output.with_suffix(".png")] if output else []
    instrument = characterize_table(table, reading, outputs, **settings)
    if as_json:
        click.echo(to_json(instrument_record(instrument)), nl=False)
    else:
        print_instrument(instrument)
        _print_shapes(instrument)
        print_warnings(instrument.warnings)
        if instrument.needs_review:
            click.echo("This instrument needs review, and will flag every sample it corrects.")
    if output is not None:
        written = save_instrument(instrument, output, plot=not no_plot)
        click.echo(f"Wrote {' and '.join(map(str, written))}.", err=as_json)
    elif not as_json:
        click.echo("Nothing was written; -o instrument.json keeps this for `sec-fast correct`.")
    if any(notice.code == _UNREADABLE for notice in instrument.warnings):
        raise click.exceptions.Exit(1)


def characterize_table(
    table: Path, reading: Reading, outputs: list[Path], **settings: Any
) -> Instrument:
    """Read the listed files and characterize. One that cannot be read only costs its own rows."""
    rows = _read_rows(table, reading)
    protect_inputs(outputs, [table, *(row.path for row in rows)])
    runs: dict[Path, Run | InputError] = {}
    for path in dict.fromkeys(row.path for row in rows):
        try:
            runs[path] = reading.load(path)
        except InputError as error:
            runs[path] = error
    standards, sources, unread, notices = [], [], [], []
    for row in rows:
        name = row.name or row.path.name
        if isinstance(run := runs[row.path], InputError):
            record = {"name": name, "mp": row.mp, "status": LEFT_OUT, "reason": run.cause}
            unread.append(record | {"file": str(row.path)})
            notices.append(Notice(_UNREADABLE, f"{name} is left out: {run}"))
            continue
        try:
            standards.append(Standard(run, row.mp, row.mw, row.mn, name))
        except InputError as error:
            raise InputError(error.cause, table, row.line) from None
        sources.append({"file": str(row.path)})
    notices += _remarks_on({path: run for path, run in runs.items() if isinstance(run, Run)})
    try:
        found = characterize(standards, **settings)
    except SecFastError:
        print_warnings(notices)
        raise
    records = [a | b for a, b in zip(found.provenance["standards"], sources, strict=True)]
    provenance = {
        "program": f"sec-fast {sec_fast.__version__}",
        "table": str(table.absolute()),
        **found.provenance,
        "standards": records + unread,
    }
    warnings = (*dict.fromkeys(notices), *found.warnings)
    return replace(found, provenance=provenance, warnings=warnings)


def _remarks_on(runs: dict[Path, Run]) -> list[Notice]:
    """The readers' warnings, each once, with the files that it concerns."""
    names: dict[Notice, list[str]] = {}
    for path, run in runs.items():
        for notice in run.warnings:
            names.setdefault(notice, []).append(path.name)
    return [Notice(n.code, f"{', '.join(files)}: {n.message}") for n, files in names.items()]


def save_instrument(instrument: Instrument, output: Path, *, plot: bool) -> list[Path]:
    instrument.save(output)
    if not (plot and plot_or_explain()):
        return [output]
    from sec_fast.report.plots.characterization import plot_characterization
    from sec_fast.report.plots.style import save_figure

    save_figure(plot_characterization(instrument), output.with_suffix(".png"))
    return [output, output.with_suffix(".png")]


def print_instrument(instrument: Instrument) -> None:
    """How each standard fared, then the curves fitted to them all."""
    print_table(standards_table(instrument))
    for remark in legend(instrument):
        click.echo(remark)
    click.echo()
    for subject, text in describe_instrument(instrument):
        click.echo(textwrap.fill(f"{subject}: {text}", 100, subsequent_indent="  "))
    click.echo()
    print_table(column_table(instrument))


def _print_shapes(instrument: Instrument) -> None:
    if len(rows := shapes_table(instrument)) > 1:
        click.echo(f"\n{SHAPES}:")
        print_table(rows)
    click.echo()


def _read_rows(table: Path, reading: Reading) -> list[StandardRow]:
    """The reading options are meant for the exports, and serve the table only if it needs them."""
    try:
        return read_standards_table(table)
    except InputError:
        hints = {key: getattr(reading.layout, key) for key in ("decimal", "delimiter", "encoding")}
        return read_standards_table(table, **hints)
