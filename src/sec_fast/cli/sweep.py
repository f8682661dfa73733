"""`sec-fast sweep`."""

import math
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click
import numpy as np
from tqdm import tqdm

from sec_fast._atomic import replacing, write_text
from sec_fast._json import to_json
from sec_fast.cli.options.pairing import PairSource, pair_options
from sec_fast.cli.options.settings import Command
from sec_fast.cli.options.types import FOLDER, parse_numbers, protect_inputs
from sec_fast.cli.printing.text import plot_or_explain, print_table, print_warnings
from sec_fast.errors import InputError
from sec_fast.estimation.objective.cells import PAPER_RANK
from sec_fast.estimation.objective.surface import require_within_limit
from sec_fast.estimation.objective.sweep import DEFAULT_COUNT, Sweep, middle_of, sweep_pair
from sec_fast.io.writers import columns_csv
from sec_fast.model.checks import Array
from sec_fast.model.instrument_file import calibration_record
from sec_fast.report.plots.style import save_figure
from sec_fast.report.plots.sweep import sweep_figure
from sec_fast.survey.pair import prepare_pair

_FORMAT = 1
_MOST_CSV_CELLS = 1_000_000  # about the rows of a spreadsheet
_MOST_PRINTED = 25


def _values(ctx: click.Context, param: click.Parameter, text: str | None) -> Array | None:
    """Callback for LO:HI:COUNT, LO:HI or a list. The values come back ascending."""
    if text is None:
        return None
    numbers = parse_numbers(ctx, param, text.replace(":", ","))
    if not numbers or not all(map(math.isfinite, numbers)):
        raise click.BadParameter(f"{text!r} is not finite numbers")
    if ":" not in text:
        return np.unique(numbers)
    if "," in text or len(numbers) > 3:
        raise click.BadParameter(f"{text!r} is neither LO:HI:COUNT nor a list with commas")
    default = abs(numbers[1] - numbers[0]) + 1 if param.name == "rank" else DEFAULT_COUNT
    low, high, count = (*numbers, default)[:3]
    if count < 2 or count % 1:
        raise click.BadParameter(f"{text!r} must give a whole number of values, at least 2")
    try:
        require_within_limit(int(count))
    except InputError as error:
        raise click.BadParameter(error.cause) from None
    return np.unique(np.linspace(low, high, int(count)))


def _range_option(name: str, text: str) -> Callable[[Command], Command]:
    return click.option(f"--{name}", callback=_values, metavar="RANGE", help=text)


@click.command()
@pair_options
@_range_option("sigma", "Gaussian widths [default: around the minimum].")
@_range_option("tau", "Tailings [default: around the minimum].")
@_range_option("rank", f"Ranks of the truncated SVD [default: {PAPER_RANK}].")
@_range_option(
    "interdetector",
    "How much later the concentration detector sees the sample [default: the instrument's, or 0].",
)
@click.option("--workers", type=click.IntRange(min=1), metavar="N", help="Threads [default: all].")
@click.option(
    "--progress/--no-progress", default=None, help="A progress bar [default: on a terminal]."
)
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object and nothing else.")
@click.option("-o", "--output", type=FOLDER, help="Write the grid, a record and a plot here.")
def command(
    source: PairSource,
    sigma: Array | None,
    tau: Array | None,
    rank: Array | None,
    interdetector: Array | None,
    workers: int | None,
    progress: bool | None,
    as_json: bool,
    output: Path | None,
) -> None:
    """Map how well each sigma and tau explain a narrow standard's two signals.

    A RANGE is LO:HI:COUNT, or numbers with commas between them, in the file's own axis unit.
    """
    if sigma is not None and sigma[0] <= 0:
        raise click.UsageError(f"--sigma must be positive, not {sigma[0]:g}")
    if rank is not None and (rank[0] < 1 or (rank % 1).any()):
        raise click.UsageError("--rank takes positive whole numbers")
    volumes = np.array([source.interdetector]) if interdetector is None else interdetector
    ranks = np.array([PAPER_RANK]) if rank is None else rank
    axes = sigma, tau, ranks, volumes
    cells = math.prod(DEFAULT_COUNT if axis is None else axis.size for axis in axes)
    require_within_limit(cells)
    pair = prepare_pair(
        source.first,
        source.second,
        source.calibration,
        interdetector=volumes[middle_of(volumes)],
        cell=source.cell,
        alpha=source.alpha,
        limits=source.limits,
        baseline=source.baseline,
    )
    hidden = None if progress is None else not progress
    with tqdm(total=cells, unit=" cells", unit_scale=True, disable=hidden, leave=False) as bar:
        sweep = sweep_pair(
            pair,
            sigma,
            tau,
            [int(value) for value in ranks],
            volumes,
            workers=workers or -1,
            progress=bar.update,
        )
    record = _record(sweep, source) | {"limits": pair.limits}
    if as_json:
        click.echo(to_json(record), nl=False)
    else:
        _print(sweep, source)
    if output is not None:
        written = _write(sweep, record, source, output)
        if not as_json:
            click.echo(f"\nWrote {', '.join(path.name for path in written)} to {output}")


def _minimum(sweep: Sweep, rank: int, volume: int) -> dict[str, float]:
    place = {"rank": sweep.ranks[rank], "interdetector": float(sweep.volumes[volume])}
    least = dict(zip(("sigma", "tau", "j"), sweep.least(rank, volume), strict=True))
    return place | least | {"at_edge": bool(sweep.edges(rank, volume))}


def _record(sweep: Sweep, source: PairSource) -> dict[str, Any]:
    return {
        "format": _FORMAT,
        "file": str(source.file),
        "channels": [source.first.name, source.second.name],
        "unit": sweep.first.unit,
        "calibration": calibration_record(source.calibration),
        "alpha": source.alpha,
        "cell": source.cell,
        "baseline": source.baseline,
        "shape": sweep.grid.shape,
        "minimum": _minimum(sweep, *sweep.middle),
        "minima": [_minimum(sweep, *place) for place in np.ndindex(sweep.grid.shape[:2])],
        "warnings": [vars(notice) for notice in source.warnings + sweep.warnings],
    }


def _print(sweep: Sweep, source: PairSource) -> None:
    unit, places = sweep.first.unit, list(np.ndindex(sweep.grid.shape[:2]))
    click.echo(
        f"{source.file.name}: {source.second.name!r} predicted from {source.first.name!r}, "
        f"{sweep.grid.size:,} cells\n"
    )
    rows = [["Rank", f"Inter-detector ({unit})", f"sigma ({unit})", f"tau ({unit})", "Least J", ""]]
    for place in places[:: -(-len(places) // _MOST_PRINTED)]:
        *figures, at_edge = _minimum(sweep, *place).values()
        rows.append([*(f"{value:.4g}" for value in figures), "at the edge" if at_edge else ""])
    print_table(rows)
    if len(places) > _MOST_PRINTED:
        click.echo(f"These are {len(rows) - 1} of {len(places)} maps; --json lists them all.")
    print_warnings(source.warnings + sweep.warnings)


def _write(sweep: Sweep, record: dict[str, Any], source: PairSource, folder: Path) -> list[Path]:
    arrays, summary, table, picture = paths = [
        folder / f"{source.file.stem}_sweep.{ending}" for ending in ("npz", "json", "csv", "png")
    ]
    protect_inputs(paths, source.inputs)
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
    write_text(summary, to_json(record))
    if sweep.grid.size <= _MOST_CSV_CELLS:
        columns = *np.meshgrid(*axes.values(), indexing="ij"), sweep.grid
        write_text(table, columns_csv(dict(zip([*axes, "j"], map(np.ravel, columns), strict=True))))
    else:
        table.unlink(missing_ok=True)  # an earlier sweep's would pass for this one's
        paths.remove(table)
    if plot_or_explain():
        save_figure(sweep_figure(sweep, source.file.name), picture)
    else:
        paths.remove(picture)
    return paths
