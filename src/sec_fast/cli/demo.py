"""sec-fast demo: the whole path, on simulated exports whose truth is known."""

import tempfile
from pathlib import Path

import click

from sec_fast._atomic import write_text
from sec_fast.cli import demo_exports as lab
from sec_fast.cli.batch import command as batch_command
from sec_fast.cli.characterize import characterize_table, print_instrument, save_instrument
from sec_fast.cli.one_run import report_run
from sec_fast.cli.options.types import FOLDER
from sec_fast.cli.printing.text import plot_or_explain, print_table, print_warnings
from sec_fast.errors import InputError
from sec_fast.io.read import Reading
from sec_fast.model.budget import AVERAGES
from sec_fast.model.instrument import Instrument
from sec_fast.recipe import Recipe

_RESULTS = ("instrument.json", "instrument.png", "sample.png", "results")


@click.command()
@click.option("-o", "--output", type=FOLDER, help="Keep the files and plots in this folder.")
def command(output: Path | None) -> None:
    """Simulate a lab's exports, characterize, correct, and compare with the truth."""
    if output is not None:
        _run(output, keep=True)
        click.echo(f"\nThe exports and all that was made from them are in {output}")
        return
    with tempfile.TemporaryDirectory() as folder:
        _run(Path(folder), keep=False)
    click.echo("\n`sec-fast demo -o demo` keeps the files, and adds plots and a batch to review.")


def _write_exports(folder: Path) -> None:
    """The demo may replace its own files, but a lab's have the same names."""
    files, table = lab.files(), folder / lab.STANDARDS
    if not (table.is_file() and table.read_bytes() == files[lab.STANDARDS].encode()):
        for name in (lab.STANDARDS, *files, *_RESULTS, "runs"):
            if (folder / name).exists():
                raise InputError(
                    "the demo would overwrite this file; choose another -o", folder / name
                )
    for name, text in files.items():
        write_text(folder / name, text)


def _run(folder: Path, *, keep: bool) -> None:
    shown = folder if keep else Path()
    _write_exports(folder)
    click.echo("Simulated three cocktails of polystyrene standards and some samples, with noise,")
    click.echo("drift and solvent peaks. sample.csv is a living polymer with 15% coupled chains.")

    instrument = f"{shown / 'instrument.json'}"
    click.echo(
        f"\n$ sec-fast characterize {shown / lab.STANDARDS} --repeat-unit {lab.STYRENE} "
        f"-o {instrument}"
    )
    found = characterize_table(folder / lab.STANDARDS, Reading(), [], repeat_unit=lab.STYRENE)
    print_instrument(found)
    print_warnings(found.warnings)
    save_instrument(found, folder / "instrument.json", plot=plot_or_explain() and keep)

    click.echo(
        f"\n$ sec-fast correct {shown / 'sample.csv'} --instrument {instrument}"
        + (f" -o {shown}" if keep else "")
    )
    recipe, truth = Recipe(instrument=Instrument.load(folder / "instrument.json")), lab.sample()
    true = {name: getattr(truth, name) for name in AVERAGES}
    report_run(folder / "sample.csv", recipe, Reading(), folder if keep else None, truth=true)
    _print_broadening(found, truth.mp)
    if keep:
        runs, results = str(folder / "runs"), str(folder / "results")
        arguments = [runs, "--instrument", instrument, "--review", "-o", results]
        click.echo(f"\n$ sec-fast batch {' '.join(arguments)}")
        batch_command.main([*arguments, "--workers", "1", "--quiet"], standalone_mode=False)


def _print_broadening(found: Instrument, mass: float) -> None:
    place = lab.CALIBRATION.elution(mass)
    rows = [[f"At {place:.1f} mL", "Measured", "True"]]
    for name in ("sigma", "tau"):
        pair = (getattr(source, name)(place) for source in (found.broadening, lab.BROADENING))
        rows.append([name, *(f"{value:.4f}" for value in pair)])
    click.echo()
    print_table(rows)
