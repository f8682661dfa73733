"""The options that say how to evaluate or correct a run."""

import functools
import re
from collections.abc import Callable
from dataclasses import fields
from pathlib import Path
from typing import Any

import click

from sec_fast.cli.options.types import FILE, parse_numbers, parse_widths
from sec_fast.correction.correct import METHODS
from sec_fast.io.given_calibration import given_calibration
from sec_fast.model.instrument import Instrument
from sec_fast.recipe import Recipe, read_blank

Command = Callable[..., Any]
_Options = dict[str, dict[str, Any]]

_PAIR: dict[str, Any] = {"type": (float, float), "metavar": "LO HI"}
_CALIBRATION: _Options = {
    "calibration": {
        "metavar": "C0,C1,..|TABLE",
        "help": "log10 M, the constant first; or a file of elution and Mp.",
    },
    "calibration-range": _PAIR | {"help": "Where the coefficients' standards elute."},
}
_RANGE: _Options = {
    "limits": _PAIR | {"help": "The polymer [default: found]."},
    "baseline": _PAIR
    | {"metavar": "A B", "help": "Draw the baseline between these elutions [default: found]."},
    "no-baseline": {"is_flag": True, "help": "The baseline is already subtracted."},
}
_METHOD: _Options = {
    "instrument": {"type": FILE, "metavar": "F", "help": "From `sec-fast characterize`."},
    "stored/--no-stored": {
        "default": None,
        "help": "Use the calibration, limits and baseline that the file stores "
        "[default: if no calibration is given].",
    },
    "mark-houwink": {
        "type": (float, float, float, float),
        "metavar": "K A K A",
        "help": "Convert the calibration: K and alpha of the standards, then of the sample.",
    },
}
_SAMPLE: _Options = {
    "blank": {"type": FILE, "metavar": "F", "help": "Subtract this run of solvent alone."},
    "peak": _PAIR | {"multiple": True, "help": "Report this range apart; may be repeated."},
    "below": {
        "callback": parse_numbers,
        "metavar": "M,M,..",
        "help": "Report the share under these masses [default: 500,1000].",
    },
    "mass-sensitive": {
        "metavar": "NAME",
        "help": "An LS, SV or OS channel to take masses from [default: an ASTRA file's].",
    },
    "gain": {
        "type": float,
        "metavar": "K",
        "help": "In signal = K M^a concentration. Masses then come from the two signals alone.",
    },
    "dndc": {"type": float, "metavar": "X", "help": "The sample's dn/dc in mL/g, for the gain."},
    "alpha": {"type": float, "metavar": "A", "help": "A viscometer's Mark-Houwink exponent."},
    "interdetector": {
        "type": float,
        "metavar": "V",
        "help": "How much later the concentration detector sees the sample.",
    },
    "cell": _PAIR
    | {"metavar": "S T", "help": "Sigma and tau that only the concentration detector adds."},
}
_CORRECTION: _Options = {
    "sigma": {
        "callback": parse_widths,
        "metavar": "S",
        "help": "Gaussian width, or ascending coefficients.",
    },
    "tau": {"callback": parse_widths, "metavar": "T", "help": "Tailing, likewise; 0 for none."},
    "origin": {
        "type": click.Choice(["mean", "mode"], case_sensitive=False),
        "help": "Of --sigma and --tau: mode if the calibration runs through raw apexes "
        "[default: mean, but mode with a table].",
    },
    "method": {
        "type": click.Choice(METHODS, case_sensitive=False),
        "default": "smooth",
        "show_default": True,
    },
    "rank": {
        "callback": parse_numbers,
        "metavar": "R[,R]",
        "help": "For svd, one a signal [default: chosen].",
    },
}


def calibration_options(command: Command) -> Command:
    """Add the options, and pass on `calibration` as a GivenCalibration or None."""

    @functools.wraps(command)
    def with_calibration(
        *arguments: Any, calibration: str | None, calibration_range: Any, **options: Any
    ) -> Any:
        if calibration is None and calibration_range:
            raise click.UsageError("--calibration-range needs --calibration")
        given = None
        if calibration is not None:
            given = given_calibration(_numbers_or_table(calibration), calibration_range)
        return command(*arguments, calibration=given, **options)

    return _with_options(with_calibration, _CALIBRATION)


def range_options(command: Command) -> Command:
    """Add the options, and pass on `limits` and `baseline` as the library takes them."""

    @functools.wraps(command)
    def with_range(*arguments: Any, baseline: Any, no_baseline: bool, **options: Any) -> Any:
        if baseline and no_baseline:
            raise click.UsageError("give --baseline or --no-baseline, not both")
        return command(*arguments, baseline=None if no_baseline else baseline or "auto", **options)

    return _with_options(with_range, _RANGE)


def recipe_options(command: Command, *, plain: bool = False) -> Command:
    """Add the options, and pass them on as `recipe`. Put `reading_options` above, for the blank."""

    @functools.wraps(command)
    def with_recipe(*arguments: Any, peak: Any, **options: Any) -> Any:
        given = {f.name: options.pop(f.name) for f in fields(Recipe) if f.name in options}
        given = {k: v for k, v in given.items() if v is not None or k == "baseline"}
        _check_usage(given)
        if "instrument" in given:
            given["instrument"] = Instrument.load(given["instrument"])
        if "blank" in given:
            given["blank"] = read_blank(options["reading"], given["blank"])
        if "rank" in given:
            ranks = tuple(map(int, given["rank"]))
            given["rank"] = ranks if len(ranks) == 2 else ranks[0]
        return command(*arguments, recipe=Recipe(**given, peaks=peak, plain=plain), **options)

    wrapped = range_options(_with_options(with_recipe, _SAMPLE))
    wrapped = _with_options(wrapped, {} if plain else _CORRECTION)
    return _with_options(calibration_options(wrapped), _METHOD)


def files_in_options() -> tuple[Path, ...]:
    """The instrument, blank and calibration table that the running command was given."""
    given = click.get_current_context().params
    table = given.get("calibration") and _numbers_or_table(given["calibration"])
    files = given.get("instrument"), given.get("blank"), table
    return tuple(file for file in files if isinstance(file, Path))


def _numbers_or_table(text: str) -> list[float] | Path:
    parts = [part.strip() for part in text.split(",")]
    try:
        numbers = [float(part) for part in parts]
    except ValueError:
        if Path(text).is_file() or not re.fullmatch(r"[-+.,;:\s\deE]*", text):
            return Path(text)
        raise click.BadParameter(
            f"{text!r} is not numbers separated by commas", param_hint="--calibration"
        ) from None
    if "-0" in parts:
        raise click.BadParameter(
            "commas part the coefficients; write decimals with a point", param_hint="--calibration"
        )
    return numbers


def _with_options(command: Command, options: _Options) -> Command:
    for name, settings in reversed(options.items()):
        click.option(f"--{name}", **settings)(command)
    return command


def _check_usage(given: dict[str, Any]) -> None:
    typed = [name for name in ("sigma", "tau", "origin") if name in given]
    if typed and "instrument" in given:
        raise click.UsageError(f"give --instrument or --{typed[0]}, not both")
    if typed and not {"sigma", "tau"} <= given.keys():
        raise click.UsageError("give --instrument, or both --sigma and --tau (0 for no tailing)")
    for name in ("gain", "alpha"):
        if name in given and "mass_sensitive" not in given:
            raise click.UsageError(f"--{name} needs --mass-sensitive")
    if "gain" in given and given.keys() & {"calibration", "mark_houwink", "dndc"}:
        raise click.UsageError("--gain replaces the calibration and dn/dc; give one or the other")
    if "rank" in given:
        if given["method"] != "svd":
            raise click.UsageError("--rank needs --method svd")
        ranks = given["rank"]
        if len(ranks) > 2 or not all(rank.is_integer() and rank >= 1 for rank in ranks):
            raise click.UsageError("--rank is a positive whole number, or one for each signal")
