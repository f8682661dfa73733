"""The options of every command that reads exports."""

import functools
from collections.abc import Callable
from typing import Any

import click

from sec_fast.cli.options.types import parse_angles
from sec_fast.errors import InputError
from sec_fast.io.read import STATED_UNITS, Reading
from sec_fast.io.source import Layout

_POSITIVE = click.FloatRange(min=0, min_open=True)
_OPTIONS: dict[str, dict[str, Any]] = {
    "channel": {"metavar": "NAME", "help": "Concentration channel [default: the refractometer]."},
    "flow-rate": {"type": _POSITIVE, "metavar": "F", "help": "In mL/min, to relate min and mL."},
    "unit": {
        "type": click.Choice(STATED_UNITS, case_sensitive=False),
        "metavar": "mL|min|s",
        "help": "The axis's unit, if the file states none.",
    },
    "flow-marker": {
        "type": _POSITIVE,
        "metavar": "X",
        "help": "Stretch the axis so that the flow marker's peak lies at X.",
    },
    "despike": {"is_flag": True, "help": "Remove spikes from light-scattering channels."},
    "angles": {
        "callback": parse_angles,
        "metavar": "NAME=DEG,...",
        "help": "Extrapolate these light-scattering channels to 0°, as the channel LS.",
    },
    "sheet": {"metavar": "NAME", "help": "The workbook's sheet, by name or number."},
    "columns": {
        "metavar": "X,Y,...",
        "help": "The elution column, then the signals, by name or by number from 1.",
    },
    "decimal": {
        "type": click.Choice(["point", "comma", ".", ","]),
        "metavar": "point|comma",
        "help": "The decimal mark, if the numbers leave it open.",
    },
    "delimiter": {"metavar": "D", "help": "tab, space, comma, semicolon or a character."},
    "encoding": {"metavar": "NAME", "help": "The text's code page, such as cp1250."},
    "date-order": {
        "type": click.Choice(["dmy", "mdy", "ymd"]),
        "help": "How to read a date such as 02/03/20, if the file does not show it.",
    },
}


def reading_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Add the options, and pass them on as `reading`: `reading.load(path)` gives a Run."""

    @functools.wraps(command)
    def with_reading(*arguments: Any, **options: Any) -> Any:
        given = {name: options.pop(name) for name in (key.replace("-", "_") for key in _OPTIONS)}
        if given["columns"] is not None:
            given["columns"] = [name.strip() for name in given["columns"].split(",")]
        try:
            layout = Layout.checked(**{name: given.pop(name) for name in vars(Layout())})
            reading = Reading(layout, **given)
        except InputError as error:
            raise click.UsageError(str(error)) from None
        return command(*arguments, reading=reading, **options)

    for name, settings in reversed(_OPTIONS.items()):
        click.option(f"--{name}", **settings)(with_reading)
    return with_reading
