"""The printed table of a correction."""

from collections.abc import Mapping

import click

from sec_fast.cli.printing.text import print_table, print_warnings
from sec_fast.model.correction import Correction

_LABELS = {"mn": "Mn", "mw": "Mw", "mz": "Mz", "mp": "Mp", "dispersity": "Mw/Mn"}


def print_correction(correction: Correction, truth: Mapping[str, float] | None = None) -> None:
    """`truth` holds a simulated sample's averages, by the names that `Distribution` uses."""
    low, high = correction.limits
    choice = (
        f"weight {correction.weight:.3g}" if correction.rank is None else f"rank {correction.rank}"
    )
    if second := correction.mass_sensitive:
        click.echo(
            f"With {second.measured.name or second.measured.detector!r}: gain "
            f"{correction.gain:.5g}, residual {second.misfit:.2%}"
        )
    click.echo(
        f"Limits {low:.5g} to {high:.5g} {correction.measured.unit or '(no unit)'}; "
        f"method {correction.method}, {choice}; "
        f"residual {correction.misfit:.2%} of the peak's height (rms)\n"
    )
    rows = [["g/mol", "Uncorrected", "Corrected", "95% interval", "True"]]
    for name, label in _LABELS.items():
        form = "{:.4f}" if name == "dispersity" else "{:,.0f}"
        before, after = getattr(correction.uncorrected, name), getattr(correction.corrected, name)
        interval = " to ".join(map(form.format, correction.interval(name)))
        true = form.format(truth[name]) if truth and name in truth else ""
        rows.append([label, form.format(before), form.format(after), interval, true])
    print_table(rows if truth else [row[:-1] for row in rows])
    if correction.warnings:
        click.echo()
    print_warnings(correction.warnings)
