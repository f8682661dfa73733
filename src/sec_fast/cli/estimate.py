"""`sec-fast estimate`: the broadening at single standards, and the inter-detector volume."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import click

from sec_fast._json import to_json
from sec_fast.cli.options.pairing import calibration_for, mass_sensitive_channel
from sec_fast.cli.options.reading import reading_options
from sec_fast.cli.options.settings import calibration_option, range_options
from sec_fast.cli.options.types import FILE, protect_inputs
from sec_fast.cli.printing.text import print_table, print_warnings, with_error
from sec_fast.errors import EstimationError, InputError, Notice, SecFastError
from sec_fast.estimation.dual import estimate as dual
from sec_fast.estimation.dual.interdetector import Interdetector, estimate_interdetector
from sec_fast.estimation.single import correlations
from sec_fast.estimation.single.estimate import estimate_single
from sec_fast.io.read import Reading
from sec_fast.model.calibration import Calibration
from sec_fast.model.chromatogram import CONCENTRATION_DETECTORS, Chromatogram
from sec_fast.model.detector_spacing import DetectorSpacing, spacing_for
from sec_fast.model.estimate import Estimate
from sec_fast.model.instrument import Instrument
from sec_fast.model.instrument_file import broadening_record
from sec_fast.model.run import Run
from sec_fast.model.units import on_axis_of

_POSITIVE = click.FloatRange(min=0, min_open=True)
_FOR_ONE = ("dispersity", "smoothing")
_FOR_TWO = (
    "mass_sensitive",
    "reverse",
    "rank",
    "interdetector",
    "interdetector_error",
    "cell",
    "find_interdetector",
    "fit_cell",
)
_NO_VOLUME = Notice(
    "interdetector-assumed",
    "No inter-detector volume is given, so it is taken as zero. Any error in it goes straight into "
    "sigma: give --interdetector, or --find-interdetector with --repeat-unit.",
)


@dataclass(frozen=True)
class _Source:
    file: Path
    run: Run
    calibration: Calibration


@click.command()
@click.argument("files", type=FILE, nargs=-1, required=True)
@click.option("--instrument", type=FILE, metavar="F", help="For its calibration and volume.")
@calibration_option
@click.option(
    "--method",
    type=click.Choice([*dual.METHODS, *correlations.METHODS], case_sensitive=False),
    default="fit",
    metavar="NAME",
    help="fit [default]; with two detectors svd or free; with one width-slope, variance-slope or "
    "width-variance.",
)
@click.option("--repeat-unit", type=_POSITIVE, metavar="M0", help="Of Poisson standards, g/mol.")
@click.option("--dispersity", type=float, metavar="D", help="Of a log-normal one; 1 is uniform.")
@click.option("--smoothing", type=float, metavar="S", help="For the one-detector paper methods.")
@click.option("--mass-sensitive", metavar="NAME", help="The LS, SV or OS channel [default: first].")
@click.option("--alpha", type=_POSITIVE, metavar="A", help="A viscometer's Mark-Houwink exponent.")
@click.option("--reverse", is_flag=True, help="For svd and free: predict the concentration.")
@click.option("--rank", type=click.IntRange(1), metavar="R", help="For svd and free.")
@click.option(
    "--interdetector",
    type=float,
    metavar="V",
    help="How much later the concentration detector sees the sample.",
)
@click.option("--interdetector-error", type=click.FloatRange(0), metavar="E", help="Its error.")
@click.option("--cell", type=(float, float), metavar="S T", help="What that detector's cell adds.")
@click.option(
    "--find-interdetector",
    is_flag=True,
    help="First measure the volume on these standards; --repeat-unit makes that sharp.",
)
@click.option("--fit-cell", is_flag=True, help="And measure the cell's broadening with it.")
@range_options
@reading_options
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object and nothing else.")
@click.option("-o", "--output", type=FILE, help="Save one standard's result as an instrument.")
def command(
    files: tuple[Path, ...],
    instrument: Path | None,
    calibration: list[float] | None,
    reading: Reading,
    as_json: bool,
    output: Path | None,
    **options: Any,
) -> None:
    """Measure sigma and tau on narrow standards, one in each file.

    With a molar mass detector the standard may have any shape. With --repeat-unit or --dispersity
    instead, the concentration detector is enough. Bare numbers are in the files' own axis unit.
    """
    two_detectors = _uses_two_detectors(options)
    if output is not None and len(files) > 1:
        raise click.UsageError("-o saves one standard; `sec-fast characterize` joins several")
    protect_inputs([output] if output else [], [*files, *([instrument] if instrument else [])])
    known = Instrument.load(instrument) if instrument else None
    sources, failures = [], []
    for file in files:
        try:
            with _naming(file):
                run = reading.load(file)
                sources.append(_Source(file, run, calibration_for(run, calibration, known)))
        except SecFastError as error:
            failures.append(str(error))
    found = _find_volume(sources, options) if options["find_interdetector"] and sources else None
    results: list[tuple[_Source, Estimate, DetectorSpacing]] = []
    for source in sources:
        try:
            with _naming(source.file):
                if two_detectors:
                    results.append((source, *_with_two(source, known, found, options)))
                else:
                    results.append((source, _with_one(source, options), DetectorSpacing()))
        except SecFastError as error:
            failures.append(str(error))
    if as_json:
        click.echo(to_json(_record(results, found, failures)), nl=False)
    else:
        _print(results, found)
    if output is not None and results:
        _as_instrument(*results[0]).save(output)
        click.echo(f"Wrote {output}.", err=as_json)
    if failures:
        raise click.ClickException("\nError: ".join(failures))


def _uses_two_detectors(options: dict[str, Any]) -> bool:
    def flags(names: Sequence[str]) -> list[str]:
        given = [name for name in names if options[name] is not None and options[name] is not False]
        return [f"--{name.replace('_', '-')}" for name in given]

    one, two = flags(_FOR_ONE), flags(_FOR_TWO)
    if (method := options["method"]) != "fit":
        (two if method in dual.METHODS else one).append(f"--method {method}")
    if not options["find_interdetector"]:
        one += flags(["repeat_unit"])
    elif clash := flags(["interdetector", "interdetector_error", "cell"]):
        raise click.UsageError(f"give --find-interdetector or {clash[0]}, not both")
    if one and two:
        raise click.UsageError(f"{one[0]} is for one detector, but {two[0]} is for two")
    if options["fit_cell"] and not (options["find_interdetector"] and options["repeat_unit"]):
        raise click.UsageError("--fit-cell needs --find-interdetector and --repeat-unit")
    if one and len(flags(["repeat_unit", "dispersity"])) != 1:
        raise click.UsageError("one detector needs either --repeat-unit or --dispersity")
    if options["rank"] and method == "fit":
        raise click.UsageError("--rank needs --method svd or free")
    return not one


@contextmanager
def _naming(file: Path) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(error.cause, error.file or file, error.line) from None
    except EstimationError as error:
        raise EstimationError(f"{file}: {error}") from None


def _pair(run: Run, options: dict[str, Any]) -> tuple[Chromatogram, Chromatogram]:
    if all(channel.detector in CONCENTRATION_DETECTORS for channel in run.values()):
        raise InputError(
            "there is no molar mass channel; for one detector give --repeat-unit or --dispersity"
        )
    return run.concentration, mass_sensitive_channel(run, options["mass_sensitive"])


def _picked(options: dict[str, Any], *names: str) -> dict[str, Any]:
    return {name: options[name] for name in (*names, "limits", "baseline")}


def _find_volume(sources: Sequence[_Source], options: dict[str, Any]) -> Interdetector:
    pairs = []
    for source in sources:
        with _naming(source.file):
            pairs.append(_pair(source.run, options))
    settings = _picked(options, "repeat_unit", "alpha")
    return estimate_interdetector(
        pairs, sources[0].calibration, cell=options["fit_cell"], **settings
    )


def _with_one(source: _Source, options: dict[str, Any]) -> Estimate:
    settings = _picked(options, "repeat_unit", "dispersity", "method", "smoothing")
    return estimate_single(source.run.concentration, source.calibration, **settings)


def _with_two(
    source: _Source, known: Instrument | None, found: Interdetector | None, options: dict[str, Any]
) -> tuple[Estimate, DetectorSpacing]:
    first, second = _pair(source.run, options)
    between = spacing_for(known, first, second, source.calibration.unit)
    if found is not None:
        between = DetectorSpacing(found.volume, found.error, found.cell)
    if options["interdetector"] is not None:
        between = DetectorSpacing(options["interdetector"], cell=between.cell)
    if options["interdetector_error"] is not None:
        between = replace(between, error=options["interdetector_error"])
    between = replace(between, cell=options["cell"] or between.cell)
    if options["reverse"]:
        first, second = second, first
    estimate = dual.estimate_dual(
        first,
        second,
        source.calibration,
        interdetector=between.volume,
        interdetector_error=between.error,
        cell=between.cell,
        trend=on_axis_of(first, known.broadening, known.flow_rate) if known else None,
        **_picked(options, "alpha", "method", "rank"),
    )
    if options["interdetector"] is None and between.volume == between.error == 0:
        estimate = replace(estimate, warnings=(_NO_VOLUME, *estimate.warnings))
    return estimate, between


def _warnings(source: _Source, estimate: Estimate) -> tuple[Notice, ...]:
    return tuple(dict.fromkeys([*source.run.warnings, *estimate.warnings]))


def _record(
    results: Sequence[tuple[_Source, Estimate, DetectorSpacing]],
    found: Interdetector | None,
    failures: Sequence[str],
) -> dict[str, Any]:
    figures = ("sigma", "sigma_error", "tau", "tau_error", "elution", "dispersity", "method")
    estimates = [
        {
            "file": str(source.file),
            **{name: getattr(estimate, name) for name in figures},
            "unit": estimate.broadening.unit,
            "broadening": broadening_record(estimate.broadening),
            "warnings": [vars(notice) for notice in _warnings(source, estimate)],
        }
        for source, estimate, _ in results
    ]
    volume = found and vars(found) | {"warnings": [vars(notice) for notice in found.warnings]}
    return {"estimates": estimates, "interdetector": volume, "failures": list(failures)}


def _print(
    results: Sequence[tuple[_Source, Estimate, DetectorSpacing]], found: Interdetector | None
) -> None:
    if found is not None:
        basis = "the midpoint of its limits; --repeat-unit gives a sharper one"
        if found.poisson:
            basis = f"anchored on file {' and '.join(str(i + 1) for i in found.poisson)} as Poisson"
        click.echo(
            f"Inter-detector volume {with_error(found.volume, found.error)} {found.unit}, {basis}\n"
            f"Lower limit {found.lower:.4f}, upper limit {found.upper:.4f}"
        )
        if found.cell is not None:
            click.echo("The cell adds sigma {:.4f} and tau {:.4f}".format(*found.cell))
        print_warnings(found.warnings)
        click.echo()
    if not results:
        return
    rows = [["Standard", f"Elution ({results[0][1].broadening.unit})", "sigma", "tau", "Mw/Mn"]]
    for source, e, _ in results:
        widths = with_error(e.sigma, e.sigma_error), with_error(e.tau, e.tau_error)
        rows.append([source.file.name, f"{e.elution:.3f}", *widths, f"{e.dispersity:.4f}"])
    print_table(rows)
    for source, estimate, _ in results:
        prefix = f"{source.file.name}: " if len(results) > 1 else ""
        print_warnings(Notice(n.code, prefix + n.message) for n in _warnings(source, estimate))


def _as_instrument(source: _Source, estimate: Estimate, between: DetectorSpacing) -> Instrument:
    return Instrument(
        source.calibration,
        estimate.broadening,
        between.volume,
        interdetector_error=between.error,
        cell=between.cell,
        flow_rate=source.run.flow_rate,
        provenance={"method": estimate.method, "file": str(source.file.absolute())},
        warnings=estimate.warnings,
    )
