"""The options that pick two channels from each of some standards' runs."""

import functools
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import click

from sec_fast.cli.options.reading import reading_options
from sec_fast.cli.options.settings import Command, calibration_options, range_options
from sec_fast.cli.options.types import FILE
from sec_fast.errors import EstimationError, InputError, Notice
from sec_fast.io.given_calibration import GivenCalibration, given_calibration
from sec_fast.io.read import Reading, find_channel
from sec_fast.model.calibration import Calibration
from sec_fast.model.checks import Limits
from sec_fast.model.chromatogram import Chromatogram
from sec_fast.model.detector_spacing import spacing_for
from sec_fast.model.instrument import Instrument
from sec_fast.model.run import Run
from sec_fast.model.units import on_axis_of
from sec_fast.survey.steps import Baseline


@dataclass(frozen=True)
class PairSource:
    """Two channels, with the calibration and the instrument's terms in their unit."""

    file: Path
    first: Chromatogram
    second: Chromatogram
    calibration: Calibration
    interdetector: float
    cell: tuple[float, float] | None
    alpha: float | None
    limits: Limits | None
    baseline: Baseline
    warnings: tuple[Notice, ...]


def pairs_options(command: Command) -> Command:
    """Add the arguments FILE... and the options, and pass them on as `sources`."""

    @click.argument("files", nargs=-1, required=True, type=FILE, metavar="FILE...")
    @click.option("--instrument", type=FILE, metavar="F", help="From `sec-fast characterize`.")
    @calibration_options
    @click.option(
        "--mass-sensitive",
        metavar="NAME",
        help="The LS, SV or OS channel [default: the first, in that order].",
    )
    @click.option("--alpha", type=float, metavar="A", help="A viscometer's Mark-Houwink exponent.")
    @click.option("--reverse", is_flag=True, help="Predict the concentration from that channel.")
    @range_options
    @reading_options
    @functools.wraps(command)
    def with_pairs(
        files: tuple[Path, ...],
        instrument: Path | None,
        calibration: GivenCalibration | None,
        mass_sensitive: str | None,
        reverse: bool,
        reading: Reading,
        **options: Any,
    ) -> Any:
        known = Instrument.load(instrument) if instrument else None
        shared = {name: options.pop(name) for name in ("alpha", "limits", "baseline")}
        sources = []
        for file in files:
            run = reading.load(file)
            with naming(file):
                channels = run.concentration, mass_sensitive_channel(run, mass_sensitive)
                curve = calibration_for(run, calibration, known)
                between = spacing_for(known, *channels, curve.unit, optics=run.optics)
            source = PairSource(
                file,
                channels[reverse],
                channels[not reverse],
                curve,
                between.volume,
                between.cell,
                warnings=run.warnings + (calibration.warnings if calibration else ()),
                **shared,
            )
            sources.append(source)
        return command(sources=sources, **options)

    return with_pairs


@contextmanager
def naming(file: Path) -> Iterator[None]:
    """Errors inside say which file they are about."""
    try:
        yield
    except InputError as error:
        raise InputError(error.cause, error.file or file, error.line) from None
    except EstimationError as error:
        raise EstimationError(f"{file}: {error}") from None


def mass_sensitive_channel(run: Run, wanted: str | None) -> Chromatogram:
    detectors = {name: channel.detector for name, channel in run.items()}
    if wanted is not None:
        return run[find_channel(detectors, wanted)]
    for kind in ("LS", "SV", "OS"):
        with suppress(InputError):
            return run[find_channel(detectors, kind)]
    raise InputError(
        f"there is no LS, SV or OS channel among {', '.join(map(repr, run))}; with one detector, "
        "use `sec-fast characterize`"
    )


def calibration_for(
    run: Run, given: GivenCalibration | None, known: Instrument | None
) -> Calibration:
    if given is not None:
        unit = run.concentration.unit or (known.unit if known else "mL")
        return on_axis_of(run.concentration, given_calibration(given).on(unit))
    if known is not None:
        return on_axis_of(run.concentration, known.calibration, known.flow_rate)
    if run.calibration is None:
        raise click.UsageError("give --instrument or --calibration: the file stores none")
    return on_axis_of(run.concentration, run.calibration)
