"""The options that say how to correct a run."""

import functools
from collections.abc import Callable
from dataclasses import fields
from typing import Any

import click

from sec_fast.cli.options.types import FILE, parse_numbers
from sec_fast.correction.correct import METHODS
from sec_fast.model.instrument import Instrument
from sec_fast.recipe import Recipe

Command = Callable[..., Any]

_NUMBERS: dict[str, Any] = {"callback": parse_numbers}
_RANGE: dict[str, dict[str, Any]] = {
    "limits": {"type": (float, float), "metavar": "LO HI", "help": "The peak [default: found]."},
    "baseline": {
        "type": (float, float),
        "metavar": "A B",
        "help": "Draw the baseline between these elutions [default: found].",
    },
    "no-baseline": {"is_flag": True, "help": "The baseline is already subtracted."},
}
_RECIPE: dict[str, dict[str, Any]] = {
    "instrument": {"type": FILE, "metavar": "F", "help": "From `sec-fast characterize`."},
    "calibration": _NUMBERS | {"metavar": "C0,C1,..", "help": "log10 M, the constant first."},
    "sigma": _NUMBERS | {"metavar": "S", "help": "Gaussian width, or ascending coefficients."},
    "tau": _NUMBERS | {"metavar": "T", "help": "Tailing, likewise; 0 for none."},
    "origin": {
        "type": click.Choice(["mean", "mode"], case_sensitive=False),
        "help": "Of --sigma and --tau: mode if the calibration runs through raw apexes "
        "[default: mean].",
    },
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
    "method": {
        "type": click.Choice(METHODS, case_sensitive=False),
        "default": "smooth",
        "show_default": True,
    },
    "rank": _NUMBERS | {"metavar": "R[,R]", "help": "For svd, one a signal [default: chosen]."},
    "mass-sensitive": {"metavar": "NAME", "help": "An LS, SV or OS channel to correct as well."},
    "gain": {
        "type": float,
        "metavar": "K",
        "help": "In signal = K M^a concentration. Masses then come from the two signals alone.",
    },
    "alpha": {"type": float, "metavar": "A", "help": "A viscometer's Mark-Houwink exponent."},
    "interdetector": {
        "type": float,
        "metavar": "V",
        "help": "How much later the concentration detector sees the sample.",
    },
}

calibration_option = click.option("--calibration", **_RECIPE["calibration"])


def range_options(command: Command) -> Command:
    """Add the options, and pass on `limits` and `baseline` as the library takes them."""

    @functools.wraps(command)
    def with_range(*arguments: Any, baseline: Any, no_baseline: bool, **options: Any) -> Any:
        if baseline and no_baseline:
            raise click.UsageError("give --baseline or --no-baseline, not both")
        return command(*arguments, baseline=None if no_baseline else baseline or "auto", **options)

    return _with_options(with_range, _RANGE)


def recipe_options(command: Command) -> Command:
    """Add the options, and pass them on as `recipe`."""

    @functools.wraps(command)
    def with_recipe(*arguments: Any, **options: Any) -> Any:
        given = {field.name: options.pop(field.name) for field in fields(Recipe)}
        given = {
            name: tuple(value) if isinstance(value, list) else value
            for name, value in given.items()
            if value is not None or name == "baseline"
        }
        _check_usage(given)
        if "instrument" in given:
            given["instrument"] = Instrument.load(given["instrument"])
        if "rank" in given:
            ranks = tuple(map(int, given["rank"]))
            given["rank"] = ranks if len(ranks) == 2 else ranks[0]
        return command(*arguments, recipe=Recipe(**given), **options)

    return _with_options(range_options(with_recipe), _RECIPE)


def _with_options(command: Command, options: dict[str, dict[str, Any]]) -> Command:
    for name, settings in reversed(options.items()):
        click.option(f"--{name}", **settings)(command)
    return command


def _check_usage(given: dict[str, Any]) -> None:
    if "instrument" in given:
        if clash := [name for name in ("sigma", "tau", "origin") if name in given]:
            raise click.UsageError(f"give --instrument or --{clash[0]}, not both")
    elif not {"sigma", "tau"} <= given.keys():
        raise click.UsageError("give --instrument, or both --sigma and --tau (0 for no tailing)")
    for name in ("gain", "alpha", "interdetector"):
        if name in given and "mass_sensitive" not in given:
            raise click.UsageError(f"--{name} needs --mass-sensitive")
    if "gain" in given and given.keys() & {"calibration", "mark_houwink"}:
        raise click.UsageError("--gain replaces the calibration; give one or the other")
    if "rank" in given:
        if given["method"] != "svd":
            raise click.UsageError("--rank needs --method svd")
        ranks = given["rank"]
        if len(ranks) > 2 or not all(rank.is_integer() and rank >= 1 for rank in ranks):
            raise click.UsageError("--rank is a positive whole number, or one for each signal")
