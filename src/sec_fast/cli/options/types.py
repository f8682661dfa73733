"""Option types and printing that the commands share."""

import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import click

from sec_fast.errors import InputError

FILE = click.Path(dir_okay=False, path_type=Path)
FOLDER = click.Path(file_okay=False, path_type=Path)


def parse_numbers(ctx: click.Context, param: click.Parameter, text: Any) -> list[float] | None:
    """Callback for an option that takes a number, or several with commas between them."""
    if text is None:
        return None
    try:
        return [float(part) for part in text.split(",")]
    except ValueError:
        raise click.BadParameter(f"{text!r} is not numbers separated by commas") from None


def parse_widths(ctx: click.Context, param: click.Parameter, text: Any) -> list[float] | None:
    """The same for sigma or tau, where "0,12" can only be meant as a decimal comma."""
    if text is not None and re.fullmatch(r"\s*-?\d+,\d*[1-9]\d*\s*", text):
        raise click.BadParameter(
            f"commas part coefficients here; for one number write {text.replace(',', '.')}"
        )
    return parse_numbers(ctx, param, text)


def parse_angles(
    ctx: click.Context, param: click.Parameter, text: Any
) -> tuple[tuple[str, float], ...] | None:
    if text is None:
        return None
    try:
        parts = [part.rsplit("=", 1) for part in text.split(",")]
        return tuple((name.strip(), float(angle)) for name, angle in parts)
    except ValueError:
        raise click.BadParameter(f"{text!r} is not like 'LS1=45,LS2=90,LS3=135'") from None


def protect_inputs(outputs: Iterable[Path], inputs: Iterable[Path]) -> None:
    existing = [path for path in inputs if path.exists()]
    for output in outputs:
        if output.exists() and any(map(output.samefile, existing)):
            raise InputError("this input would be overwritten; choose another -o", output)
