"""The options of `sec-fast estimate`, and which of them go together."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import click

from sec_fast._json import to_json
from sec_fast.cli.estimate.measuring import Findings, Options, StandardRun
from sec_fast.cli.estimate.output import as_instrument, record, show
from sec_fast.cli.options.reading import reading_options
from sec_fast.cli.options.settings import calibration_options, range_options
from sec_fast.cli.options.types import FILE, protect_inputs
from sec_fast.estimation.dual import estimate as dual
from sec_fast.estimation.single import correlations
from sec_fast.io.given_calibration import GivenCalibration
from sec_fast.io.read import Reading
from sec_fast.model.instrument import Instrument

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
    "mw",
)


@click.command()
@click.argument("files", type=FILE, nargs=-1, required=True)
@click.option("--instrument", type=FILE, metavar="F", help="For its calibration and volume.")
@calibration_options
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
    help="First measure the volume on these peaks. --repeat-unit makes that sharp, and so does "
    "--dispersity 1 for a protein, or --instrument with --fit-cell.",
)
@click.option("--fit-cell", is_flag=True, help="And measure the cell's broadening with it.")
@click.option("--mw", type=_POSITIVE, metavar="M", help="Measure the gain: the standard's Mw.")
@click.option("--dndc", type=_POSITIVE, metavar="X", help="That standard's dn/dc, to save with it.")
@range_options
@reading_options
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object and nothing else.")
@click.option("-o", "--output", type=FILE, help="Save the result as an instrument file.")
def command(
    files: tuple[Path, ...],
    instrument: Path | None,
    calibration: GivenCalibration | None,
    reading: Reading,
    as_json: bool,
    output: Path | None,
    **options: Any,
) -> None:
    """Measure sigma and tau on narrow standards, one in each file.

    With a molar mass detector the standard may have any shape. With --repeat-unit or --dispersity
    instead, the concentration detector is enough. The volume between two detectors, their cell and
    their gain need no calibration, and -o adds them to a copy of --instrument. Bare numbers are in
    the files' own axis unit.
    """
    two_detectors = _uses_two_detectors(options)
    protect_inputs([output] if output else [], [*files, *([instrument] if instrument else [])])
    # A volume that is fitted with sigma unknown, or with the instrument's, cannot then measure it.
    fitted = options["find_interdetector"] and not options["repeat_unit"]
    fitted = fitted and (options["fit_cell"] or options["dispersity"])
    between_only = bool(fitted or options["mw"]) and not (output and instrument is None)
    if output is not None and len(files) > 1 and not between_only:
        raise click.UsageError("-o saves one standard; `sec-fast characterize` joins several")
    findings = Findings(options, Instrument.load(instrument) if instrument else None)
    for file in files:
        with findings.going_on(file):
            run = reading.load(file)
            findings.standards.append(StandardRun.of(file, run, calibration, findings.known))
    if options["find_interdetector"] and findings.standards:
        findings.find_volume()
        between_only |= output is None and findings.standards[0].settled.calibration is None
    if options["mw"]:
        findings.find_gain()
    if not between_only:
        findings.find_broadening(two_detectors)
    if as_json:
        click.echo(to_json(record(findings)), nl=False)
    else:
        show(findings)
    if output and (findings.estimates or (between_only and (findings.volume or findings.gain))):
        as_instrument(findings, two_detectors).save(output)
        click.echo(f"Wrote {output}.", err=as_json)
    if findings.failures:
        raise click.ClickException("\nError: ".join(findings.failures))


def _uses_two_detectors(options: Options) -> bool:
    def flags(names: Sequence[str]) -> list[str]:
        given = [name for name in names if options[name] is not None and options[name] is not False]
        return [f"--{name.replace('_', '-')}" for name in given]

    uniform = options["find_interdetector"] and options["dispersity"] == 1
    one, two = flags(_FOR_ONE[uniform:]), flags(_FOR_TWO)
    if (method := options["method"]) != "fit":
        (two if method in dual.METHODS else one).append(f"--method {method}")
    if not options["find_interdetector"]:
        one += flags(["repeat_unit"])
    elif clash := flags(["interdetector", "interdetector_error", "cell"]):
        raise click.UsageError(f"give --find-interdetector or {clash[0]}, not both")
    if one and two:
        raise click.UsageError(f"{one[0]} is for one detector, but {two[0]} is for two")
    for name, needed in (("fit_cell", "find_interdetector"), ("dndc", "mw")):
        if options[name] and not options[needed]:
            raise click.UsageError(f"{flags([name])[0]} needs --{needed.replace('_', '-')}")
    if one and len(flags(["repeat_unit", "dispersity"])) != 1:
        raise click.UsageError("one detector needs either --repeat-unit or --dispersity")
    if options["rank"] and method == "fit":
        raise click.UsageError("--rank needs --method svd or free")
    return not one
