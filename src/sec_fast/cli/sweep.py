"""`sec-fast sweep`."""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import click
import numpy as np
from tqdm import tqdm

from sec_fast._json import to_json
from sec_fast.cli.options.pairing import PairSource, naming, pairs_options
from sec_fast.cli.options.settings import Command, files_in_options
from sec_fast.cli.options.types import FOLDER, parse_numbers, protect_inputs
from sec_fast.cli.printing import sweeps as printing
from sec_fast.cli.printing.sweeps import SweptFile
from sec_fast.cli.printing.text import plot_or_explain
from sec_fast.errors import InputError
from sec_fast.estimation.objective.cells import PAPER_RANK
from sec_fast.estimation.objective.surface import require_within_limit
from sec_fast.estimation.objective.sweep import DEFAULT_COUNT, Subject, Sweep, middle_of, sweep_all
from sec_fast.model.checks import Array
from sec_fast.model.instrument_file import calibration_record
from sec_fast.survey.pair import prepare_pair

_FORMAT = 1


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
@pairs_options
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
    sources: list[PairSource],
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
    Several files are mapped on one grid, each as it would be alone.
    """
    if sigma is not None and sigma[0] <= 0:
        raise click.UsageError(f"--sigma must be positive, not {sigma[0]:g}")
    if rank is not None and (rank[0] < 1 or (rank % 1).any()):
        raise click.UsageError("--rank takes positive whole numbers")
    ranks = [PAPER_RANK] if rank is None else [int(value) for value in rank]
    cells = len(sources) * len(ranks) * (1 if interdetector is None else interdetector.size)
    cells *= math.prod(DEFAULT_COUNT if axis is None else axis.size for axis in (sigma, tau))
    require_within_limit(cells)
    _require_one_unit(sources)
    paths = _output_paths(sources, output) if output else []
    hidden = None if progress is None else not progress
    looked_at = tqdm(sources, unit=" files", disable=len(sources) == 1 or hidden, leave=False)
    subjects = [_subject(source, interdetector, ranks) for source in looked_at]
    with tqdm(total=cells, unit=" cells", unit_scale=True, disable=hidden, leave=False) as bar:
        sweeps = sweep_all(subjects, sigma, tau, ranks, workers=workers or -1, progress=bar.update)
    files = [_swept(*parts) for parts in zip(sources, subjects, sweeps, strict=True)]
    if as_json:
        records = [swept.record for swept in files]
        several = {"format": _FORMAT, "files": records}
        click.echo(to_json(several if len(files) > 1 else records[0]), nl=False)
    elif len(files) > 1:
        printing.print_several(files)
    else:
        printing.print_one(files[0])
    if output is not None:
        written = _write(files, paths, output)
        if not as_json:
            click.echo(f"\nWrote {written} to {output}")


def _require_one_unit(sources: Sequence[PairSource]) -> None:
    units = {source.calibration.unit: source.file.name for source in sources}
    if len(units) > 1:
        found = " but ".join(f"{name} is in {unit}" for unit, name in units.items())
        raise InputError(f"mixed units: {found}, so they cannot share a grid; sweep them apart")


def _output_paths(sources: Sequence[PairSource], folder: Path) -> list[list[Path]]:
    """Files of one name, from different folders, are numbered in the order given."""
    paths, taken, seen = [], set[str](), Counter[str]()
    for source in sources:
        stem = name = source.file.stem
        while name.casefold() in taken:
            seen[stem] += 1
            name = f"{stem}-{seen[stem] + 1}"
        taken.add(name.casefold())
        paths.append([folder / f"{name}_sweep.{ending}" for ending in printing.ENDINGS])
    outputs = [path for own in paths for path in own] + [folder / printing.MINIMA] * (
        len(paths) > 1
    )
    protect_inputs(outputs, [*(source.file for source in sources), *files_in_options()])
    return paths


def _subject(source: PairSource, interdetector: Array | None, ranks: Sequence[int]) -> Subject:
    volumes = np.array([source.interdetector]) if interdetector is None else interdetector
    with naming(source.file):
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
        return Subject.of(pair, volumes, ranks)


def _minimum(sweep: Sweep, rank: int, volume: int) -> dict[str, float]:
    place = {"rank": sweep.ranks[rank], "interdetector": float(sweep.volumes[volume])}
    least = dict(zip(("sigma", "tau", "j"), sweep.least(rank, volume), strict=True))
    return place | least | {"at_edge": bool(sweep.edges(rank, volume))}


def _swept(source: PairSource, subject: Subject, sweep: Sweep) -> SweptFile:
    sweep = replace(sweep, warnings=source.warnings + sweep.warnings)
    record: dict[str, Any] = {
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
        "limits": subject.pair.limits,
        "needs_review": any(notice.needs_review for notice in sweep.warnings),
        "warnings": [vars(notice) for notice in sweep.warnings],
    }
    return SweptFile(source.file, sweep, record)


def _write(files: Sequence[SweptFile], paths: Sequence[list[Path]], folder: Path) -> str:
    """Returns what was written, in words."""
    plot = plot_or_explain()
    written = [printing.write_one(*each, plot) for each in zip(files, paths, strict=True)]
    if len(files) == 1:
        return ", ".join(path.name for path in written[0])
    printing.write_minima(files, folder / printing.MINIMA)
    return f"{printing.MINIMA}, and {len(written[0])} files NAME_sweep.* for each run,"
