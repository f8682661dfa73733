"""What `sec-fast sweep` prints and writes."""

import csv
import io
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import click
import numpy as np

from sec_fast._atomic import replacing, write_text
from sec_fast._json import to_json
from sec_fast.cli.printing.text import print_table, print_warnings
from sec_fast.estimation.objective.sweep import Sweep
from sec_fast.io.writers import columns_csv
from sec_fast.report.plots.style import save_figure
from sec_fast.report.plots.sweep import sweep_figure
from sec_fast.report.printable import printable

ENDINGS = "npz", "json", "csv", "png"
MINIMA = "minima.csv"
_MOST_CSV_CELLS = 1_000_000  # about the rows of a spreadsheet
_MOST_PRINTED = 25


@dataclass(frozen=True)
class SweptFile:
    file: Path
    sweep: Sweep
    record: dict[str, Any]


def print_one(swept: SweptFile) -> None:
    first, second = swept.record["channels"]
    sweep, minima = swept.sweep, swept.record["minima"]
    click.echo(
        f"{swept.file.name}: {second!r} predicted from {first!r}, {sweep.grid.size:,} cells\n"
    )
    shown = minima[:: -(-len(minima) // _MOST_PRINTED)]
    print_table([_header(sweep), *map(_cells, shown)])
    if len(shown) < len(minima):
        click.echo(f"These are {len(shown)} of {len(minima)} maps; --json lists them all.")
    print_warnings(sweep.warnings)


def print_several(files: Sequence[SweptFile]) -> None:
    """One line a file, and each kind of warning once."""
    cells = sum(swept.sweep.grid.size for swept in files)
    click.echo(f"{len(files)} files, {cells:,} cells\n")
    rows = [["File", *_header(files[0].sweep)]]
    for swept in files:
        *figures, _ = _cells(swept.record["minimum"])
        codes = dict.fromkeys(n.code for n in swept.sweep.warnings if n.needs_review)
        remark = f"review: {', '.join(codes)}" if codes else ""
        rows.append([printable(str(swept.file)), *figures, remark])
    print_table(rows)
    raised: dict[str, dict[Path, str]] = {}
    for swept in files:
        for notice in swept.sweep.warnings:
            raised.setdefault(notice.code, {}).setdefault(swept.file, str(notice))
    for texts in raised.values():
        (file, text), *others = texts.items()
        more = f" and {len(others)} more" if others else ""
        click.echo(f"Warning for {printable(file.name)}{more}: {text}")


def write_one(swept: SweptFile, paths: Sequence[Path], plot: bool) -> list[Path]:
    """`paths` have the `ENDINGS`. Returns those that were written."""
    arrays, summary, table, picture = paths
    sweep, written = swept.sweep, [arrays, summary]
    axes: dict[str, Any] = {
        "rank": sweep.ranks,
        "interdetector": sweep.volumes,
        "sigma": sweep.sigmas,
        "tau": sweep.taus,
    }
    with replacing(arrays) as temporary, temporary.open("wb") as stream:
        np.savez(
            stream,
            j=sweep.grid,
            elution=sweep.first.elution,
            first=sweep.first.signal,
            second=sweep.second.signal,
            band=sweep.band,
            **axes,
        )
    write_text(summary, to_json(swept.record))
    if sweep.grid.size <= _MOST_CSV_CELLS:
        columns = *np.meshgrid(*axes.values(), indexing="ij"), sweep.grid
        write_text(table, columns_csv(dict(zip([*axes, "j"], map(np.ravel, columns), strict=True))))
        written.append(table)
    else:
        table.unlink(missing_ok=True)  # an earlier sweep's would pass for this one's
    if plot:
        save_figure(sweep_figure(sweep, swept.file.name), picture)
        written.append(picture)
    return written


def write_minima(files: Sequence[SweptFile], path: Path) -> None:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(["file", *files[0].record["minimum"], "needs_review", "warnings"])
    for swept in files:
        codes = " ".join(dict.fromkeys(notice.code for notice in swept.sweep.warnings))
        # A spreadsheet would take a name that begins with = for a formula.
        name = str(swept.file) if str(swept.file)[0] not in "=+-@" else f"./{swept.file}"
        for least in swept.record["minima"]:
            writer.writerow([name, *least.values(), swept.record["needs_review"], codes])
    write_text(path, text.getvalue())


def _header(sweep: Sweep) -> list[str]:
    unit = sweep.first.unit
    return ["Rank", f"Inter-detector ({unit})", f"sigma ({unit})", f"tau ({unit})", "Least J", ""]


def _cells(minimum: dict[str, Any]) -> list[str]:
    *figures, at_edge = minimum.values()
    return [*(f"{value:.4g}" for value in figures), "at the edge" if at_edge else ""]
