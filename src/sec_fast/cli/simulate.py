"""sec-fast simulate: the export that an instrument would give for a polymer."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import click
import numpy as np

from sec_fast import simulate
from sec_fast._atomic import write_text
from sec_fast.cli.options.settings import calibration_options, files_in_options
from sec_fast.cli.options.types import FILE, parse_numbers, protect_inputs
from sec_fast.errors import InputError
from sec_fast.io.chains import read_chains
from sec_fast.io.given_calibration import GivenCalibration
from sec_fast.io.writers import columns_csv
from sec_fast.model import checks
from sec_fast.model.assembly import natural_band
from sec_fast.model.broadening import Broadening
from sec_fast.model.checks import Array, Limits
from sec_fast.model.chromatogram import CONCENTRATION_DETECTORS, DETECTORS
from sec_fast.model.instrument import Instrument

_SHAPES: dict[str, tuple[Callable[..., simulate.Polymer], str]] = {
    "poisson": (simulate.poisson, "mp or chain_length, and optionally repeat_unit"),
    "log-normal": (simulate.log_normal, "mw or mp, and dispersity"),
    "schulz-zimm": (simulate.schulz_zimm, "mw or mp, and dispersity"),
    "flory": (simulate.flory, "mw"),
    "list": (lambda file, basis=None: _listed(file, basis), "file, and optionally basis"),
}
_COLUMN = "instrument", "calibration", "sigma", "tau", "slow", "echo", "unit"
_POINTS = 1500
# Of a slow tail's or an echo's area, beyond the default range.
_LEFT_OUT = 1e-5


@click.command()
@click.argument("polymers", nargs=-1, required=True, metavar="POLYMER...")
@click.option("--instrument", type=FILE, metavar="F", help="From `sec-fast characterize`.")
@calibration_options
@click.option("--sigma", callback=parse_numbers, metavar="S", help="Or ascending coefficients.")
@click.option("--tau", callback=parse_numbers, metavar="T", help="Likewise [default: 0].")
@click.option("--slow", type=(float, float), metavar="SHARE DECAY", help="A second, slow tail.")
@click.option(
    "--echo",
    type=(float, float),
    multiple=True,
    metavar="OFFSET SHARE",
    help="A later copy of the peak; may be repeated.",
)
@click.option(
    "--unit",
    type=click.Choice(["mL", "min"], case_sensitive=False),
    metavar="mL|min",
    help="Of --calibration [default: mL].",
)
@click.option("--range", "ends", type=(float, float), metavar="LO HI", help="[default: all of it]")
@click.option("--step", type=float, metavar="D", help=f"[default: about {_POINTS} points]")
@click.option("--detectors", default="DR", metavar="DR,LS,..", help="Of DR, UV, LS, SV and OS.")
@click.option("--alpha", type=float, metavar="A", help="Mark-Houwink exponent, for SV.")
@click.option("--interdetector", type=float, metavar="V", help="How much later DR and UV come.")
@click.option("--noise", default=0.0, help="Standard deviation, as a share of the height.")
@click.option("--drift", default=0.0, help="The baseline's rise, as a share of the height.")
@click.option("--seed", type=click.IntRange(min=0), help="Makes the noise repeatable.")
@click.option("-o", "--output", type=FILE, help="The CSV file [default: standard output].")
def command(
    polymers: tuple[str, ...],
    ends: Limits | None,
    step: float | None,
    detectors: str,
    interdetector: float | None,
    seed: int | None,
    output: Path | None,
    **options: Any,
) -> None:
    """Write the chromatogram of a polymer, or of a blend, as CSV.

    It needs --instrument, or else --calibration and --sigma. Each POLYMER is one of these, with
    share=X for its part of a blend by mass:

    \b
      poisson:mp=50000,repeat_unit=104.15
      log-normal:mw=1e5,dispersity=1.5     (or mp=)
      schulz-zimm:mw=1e5,dispersity=1.5
      flory:mw=1e5
      list:file=chains.csv,basis=number    (molar mass, amount; basis by the header, else mass)
    """
    described = [_parse(text) for text in polymers]
    if output is not None:
        lists = [Path(values["file"]) for _, values in described if "file" in values]
        protect_inputs([output], [*files_in_options(), *lists])
    shares = [values.pop("share", 1.0) for _, values in described]
    parts = [_polymer(shape, values) for shape, values in described]
    blend = simulate.mixture(parts, shares)
    column = _column(**{name: options.pop(name) for name in _COLUMN})
    axis = _axis(ends or _whole_range(parts, column), step)
    early = column.interdetector if interdetector is None else interdetector
    columns = {"Volume (mL)" if column.unit == "mL" else "Time (min)": axis}
    options["seed"] = np.random.default_rng(seed)
    for name in detectors.split(","):
        kind = checks.one_of(name.strip(), DETECTORS, "each of --detectors")
        own: dict[str, Any] = {"detector": kind}
        if kind not in CONCENTRATION_DETECTORS:
            own |= {"delay": -early, "without_cell": column.cell}
        trace = simulate.chromatogram(
            blend, axis, column.calibration, column.broadening, **own, **options
        )
        columns[kind] = trace.signal
    if output is None:
        click.echo(columns_csv(columns), nl=False)
    else:
        write_text(output, columns_csv(columns))
    click.echo(
        f"True Mn {blend.mn:,.0f}, Mw {blend.mw:,.0f}, Mz {blend.mz:,.0f}, Mp {blend.mp:,.0f}, "
        f"Mw/Mn {blend.dispersity:.4f}" + (f"\nWrote {output}" if output else ""),
        err=output is None,
    )


def _parse(text: str) -> tuple[str, dict[str, Any]]:
    shape, _, listed = text.partition(":")
    shape = shape.strip().lower().replace("_", "-")
    if shape not in _SHAPES:
        raise click.UsageError(f"a POLYMER begins with one of {', '.join(_SHAPES)}, not {shape!r}")
    values: dict[str, Any] = {}
    for item in filter(None, listed.split(",")):
        key, _, value = item.partition("=")
        key = key.strip().lower().replace("-", "_")
        try:
            values[key] = value if key in ("file", "basis") else float(value)
        except ValueError:
            raise click.UsageError(f"{item!r} in {text!r} is not name=number") from None
    return shape, values


def _polymer(shape: str, values: dict[str, Any]) -> simulate.Polymer:
    make, takes = _SHAPES[shape]
    try:
        return make(**values)
    except TypeError:
        raise click.UsageError(f"{shape} takes {takes}; see --help") from None


def _listed(file: str, basis: str | None) -> simulate.Polymer:
    chains = read_chains(file)
    try:
        basis = basis or chains.basis or "mass"
        return simulate.discrete(chains.molar_mass, chains.amounts, basis=basis)
    except InputError as error:
        raise InputError(error.cause, file) from None


def _column(
    instrument: Path | None,
    calibration: GivenCalibration | None,
    sigma: list[float] | None,
    tau: list[float] | None,
    slow: tuple[float, float] | None,
    echo: tuple[tuple[float, float], ...],
    unit: str | None,
) -> Instrument:
    if instrument is not None and not (calibration or sigma or tau or slow or echo or unit):
        return Instrument.load(instrument)
    if instrument is not None or calibration is None or sigma is None:
        raise click.UsageError("give either --instrument, or --calibration and --sigma")
    curve = calibration.on(unit or "mL")
    if unit not in (None, curve.unit):
        raise click.UsageError(f"--unit is {unit}, but the calibration table is in {curve.unit}")
    for notice in calibration.warnings:
        click.echo(f"Warning: {notice.message}", err=True)
    origin = "mode" if calibration.through_apexes else "mean"
    remainder = ([offset for offset, _ in echo], [share for _, share in echo]) if echo else None
    return Instrument(
        curve, Broadening(sigma, tau or 0, origin, unit=curve.unit, slow=slow, remainder=remainder)
    )


def _whole_range(parts: list[simulate.Polymer], column: Instrument) -> Limits:
    """Every part with its tails, and baseline on both sides."""
    heaviest = max(p.mz * np.exp(4 * np.sqrt(np.log(max(p.mz / p.mw, 1)))) for p in parts)
    lightest = min(p.mn * np.exp(-6 * np.sqrt(np.log(max(p.dispersity, 1)))) for p in parts)
    places = column.calibration.elution([heaviest, max(lightest, min(p.mn for p in parts) / 100)])
    reach = 8 * (column.broadening.sigma(places) + np.abs(column.broadening.tau(places)))
    if column.broadening.slow or column.broadening.remainder:
        step = float(reach.min()) / 100
        band = natural_band(column.broadening, places, step, _LEFT_OUT)
        reach = np.maximum(reach, step * np.array(band))
    return max(places[0] - reach[0], 0), places[1] + reach[1]


def _axis(ends: Limits, step: float | None) -> Array:
    low, high = checks.interval(ends, "--range")
    if step is None:
        step = float(f"{(high - low) / _POINTS:.0e}")
        low = step * round(low / step)
    if (count := (high - low) / checks.positive(step, "--step") + 1) > checks.MAX_POINTS:
        raise InputError(
            f"this range and step give {count:,.0f} points, over the limit of 5 million"
        )
    return low + step * np.arange(int(count + 1e-6), dtype=float)
