"""sec-fast demo: the whole path, on simulated exports whose truth is known."""

import tempfile
from pathlib import Path

import click
import numpy as np

from sec_fast import simulate
from sec_fast._atomic import write_text
from sec_fast.cli.characterize import characterize_table, print_instrument, save_instrument
from sec_fast.cli.one_run import report_run
from sec_fast.cli.options.types import FOLDER
from sec_fast.cli.printing.text import plot_or_explain, print_table, print_warnings
from sec_fast.errors import InputError
from sec_fast.io.read import Reading
from sec_fast.model.broadening import Broadening
from sec_fast.model.calibration import Calibration
from sec_fast.model.distribution import AVERAGES
from sec_fast.model.emg import emg
from sec_fast.model.instrument import Instrument
from sec_fast.recipe import Recipe

_AXIS = np.linspace(9, 23, 1401)
_CALIBRATION = Calibration([14.0, -1.1, 0.05, -0.0012])
_BROADENING = Broadening([0.05, 0.005], [0.42, -0.014], limits=(9, 23))
_STYRENE = 104.15
_COCKTAILS = {
    "cocktail_1.csv": (1_200_000, 220_000, 38_000, 6_500),
    "cocktail_2.csv": (680_000, 125_000, 21_000, 3_700),
    "cocktail_3.csv": (390_000, 68_000, 12_000, 2_100),
}
_WIDE = {1_200_000: 1.08, 390_000: 1.04}  # as the heavier standards of a real kit often are
_TABLE = "file,mp\n" + "".join(f"{f},{mp}\n" for f, masses in _COCKTAILS.items() for mp in masses)


@click.command()
@click.option("-o", "--output", type=FOLDER, help="Keep the files and plots in this folder.")
def command(output: Path | None) -> None:
    """Simulate standards and a sample, characterize, correct, and compare with the truth."""
    if output is not None:
        _spare_real_files(output)
        _run(output, keep=True)
        click.echo(f"\nThe exports and all that was made from them are in {output}")
        return
    with tempfile.TemporaryDirectory() as folder:
        _run(Path(folder), keep=False)
    click.echo("\n`sec-fast demo -o demo` keeps the files and draws the plots.")


def _spare_real_files(folder: Path) -> None:
    """The demo may replace its own files, but a lab's have the same names."""
    table = folder / "standards.csv"
    if table.is_file() and table.read_bytes() == _TABLE.encode():
        return
    for name in (
        table.name,
        "sample.csv",
        "instrument.json",
        "instrument.png",
        "sample.png",
        *_COCKTAILS,
    ):
        if (folder / name).exists():
            raise InputError("the demo would overwrite this file; choose another -o", folder / name)


def _run(folder: Path, *, keep: bool) -> None:
    shown, plots = folder if keep else Path(), plot_or_explain()
    truth = _write_exports(folder)
    click.echo("Simulated three cocktails of polystyrene standards and a sample, with noise,")
    click.echo("drift and solvent peaks. The sample is a living polymer with 15% coupled chains.")

    click.echo(
        f"\n$ sec-fast characterize {shown / 'standards.csv'} --repeat-unit {_STYRENE} "
        f"-o {shown / 'instrument.json'}"
    )
    found = characterize_table(folder / "standards.csv", Reading(), [], repeat_unit=_STYRENE)
    print_instrument(found)
    print_warnings(found.warnings)
    save_instrument(found, folder / "instrument.json", plot=keep and plots)

    click.echo(
        f"\n$ sec-fast correct {shown / 'sample.csv'} --instrument {shown / 'instrument.json'}"
        + (f" -o {shown}" if keep else "")
    )
    recipe = Recipe(instrument=Instrument.load(folder / "instrument.json"))
    true = {name: getattr(truth, name) for name in AVERAGES}
    report_run(folder / "sample.csv", recipe, Reading(), folder if keep else None, truth=true)
    _print_broadening(found, truth.mp)


def _write_exports(folder: Path) -> simulate.Polymer:
    """Write the files that an instrument would, and give the sample's true distribution."""
    write_text(folder / "standards.csv", _TABLE)
    polymers = {
        name: simulate.mixture(
            [
                simulate.log_normal(mp=mp, dispersity=_WIDE[mp])
                if mp in _WIDE
                else simulate.poisson(mp=mp, repeat_unit=_STYRENE)
                for mp in masses
            ]
        )
        for name, masses in _COCKTAILS.items()
    }
    chains = [simulate.log_normal(mp=mp, dispersity=1.03) for mp in (50_000, 100_000)]
    polymers["sample.csv"] = simulate.mixture(chains, [0.85, 0.15])
    solvent = 0.6 * emg(_AXIS - 21.2, 0.1, 0.1) - 0.3 * emg(_AXIS - 22.1, 0.12, 0.1)
    for seed, (name, polymer) in enumerate(polymers.items()):
        signal = simulate.chromatogram(
            polymer, _AXIS, _CALIBRATION, _BROADENING, gain=100, noise=0.001, drift=0.02, seed=seed
        ).signal
        signal = signal + signal.max() * solvent
        rows = "".join(f"{v:.2f},{s:.4f}\n" for v, s in zip(_AXIS, signal, strict=True))
        write_text(folder / name, "Volume (mL),RI\n" + rows)
    return polymers["sample.csv"]


def _print_broadening(found: Instrument, mass: float) -> None:
    place = _CALIBRATION.elution(mass)
    rows = [[f"At {place:.1f} mL", "Measured", "True"]]
    for name in ("sigma", "tau"):
        pair = (getattr(source, name)(place) for source in (found.broadening, _BROADENING))
        rows.append([name, *(f"{value:.4f}" for value in pair)])
    click.echo()
    print_table(rows)
