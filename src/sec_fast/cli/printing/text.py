"""Tables and warnings on the terminal."""

from collections.abc import Iterable, Sequence

import click

from sec_fast.errors import Notice
from sec_fast.report.plots.style import can_plot
from sec_fast.report.printable import printable


def print_table(rows: Sequence[Sequence[str]]) -> None:
    """Align the first column left and the others right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for label, *cells in rows:
        right = [cell.rjust(width) for cell, width in zip(cells, widths[1:], strict=True)]
        click.echo("  ".join([label.ljust(widths[0]), *right]).rstrip())


def print_warnings(warnings: Iterable[Notice]) -> None:
    """Routine remarks first, so that what needs review is read last."""
    for notice in sorted(dict.fromkeys(warnings), key=lambda notice: notice.needs_review):
        click.echo(printable(f"{'Review' if notice.needs_review else 'Warning'}: {notice}"))


def plot_or_explain() -> bool:
    """Whether plots can be drawn; if not, tell the user why there is none."""
    if not can_plot():
        click.echo("No plot: matplotlib is missing (pip install 'sec-fast[plot]').", err=True)
    return can_plot()
