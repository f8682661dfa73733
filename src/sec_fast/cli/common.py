"""Option types and printing that the commands share."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import click

from sec_fast.errors import InputError, Notice
from sec_fast.plot.style import can_plot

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


def print_table(rows: Sequence[Sequence[str]]) -> None:
    """Align the first column left and the others right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for label, *cells in rows:
        right = [cell.rjust(width) for cell, width in zip(cells, widths[1:], strict=True)]
        click.echo("  ".join([label.ljust(widths[0]), *right]).rstrip())


def with_error(value: Any, error: Any) -> str:
    return "" if value is None else f"{value:.4f}" + (f" ± {error:.4f}" if error else "")


def print_warnings(warnings: Iterable[Notice]) -> None:
    for notice in dict.fromkeys(warnings):
        click.echo(f"Warning: {notice}")


def plot_or_explain() -> bool:
    """Whether plots can be drawn; if not, tell the user why there is none."""
    if not can_plot():
        click.echo("No plot: matplotlib is missing (pip install 'sec-fast[plot]').", err=True)
    return can_plot()


def protect_inputs(outputs: Iterable[Path], inputs: Iterable[Path]) -> None:
    existing = [path for path in inputs if path.exists()]
    for output in outputs:
        if output.exists() and any(map(output.samefile, existing)):
            raise InputError("this input would be overwritten; choose another -o", output)
