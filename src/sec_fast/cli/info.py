"""sec-fast info: what was understood of a file."""

from contextlib import suppress
from pathlib import Path
from typing import Any

import click

from sec_fast._json import to_json
from sec_fast.cli.options.reading import reading_options
from sec_fast.cli.printing.text import print_table, print_warnings, printable
from sec_fast.errors import InputError
from sec_fast.io.read import Reading
from sec_fast.model.run import Run

_RESULTS = ("mn", "mw", "mz", "mp")
_OWN_KEYS = ("file", "format", "sample", *_RESULTS)


@click.command()
@click.argument("file", type=click.Path(path_type=Path))
@click.option("--header", is_flag=True, help="Also list every field of the file's header.")
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object and nothing else.")
@reading_options
def command(file: Path, header: bool, as_json: bool, reading: Reading) -> None:
    """Show what is understood of an exported file."""
    run = reading.load(file)
    record = _record(run)
    if as_json:
        click.echo(to_json(record), nl=False)
        return
    _print_facts(_facts(run))
    click.echo()
    rows = [["Channel", "Detector", "Points", "From", "To", "Unit", "Lowest", "Highest"]]
    for channel in record["channels"]:
        mark = " *" if channel["name"] == record["concentration"] else ""
        rows.append(
            [
                printable(channel["name"]) + mark,
                channel["detector"],
                f"{channel['points']:,}",
                *(f"{value:.5g}" for value in channel["elution"]),
                channel["unit"] or "?",
                *(f"{value:.7g}" for value in channel["signal"]),
            ]
        )
    print_table(rows)
    if record["concentration"] is not None:
        click.echo("* the concentration channel" + " (--channel chooses another)" * (len(run) > 1))
    if any(channel.unit is None for channel in run.values()):
        click.echo("? the file states no axis unit: the instrument's is used, or give --unit")
    if header:
        click.echo()
        _print_facts(record["header"])
    print_warnings(run.warnings)


def _concentration_name(run: Run) -> str | None:
    with suppress(InputError):
        return next(name for name, channel in run.items() if channel is run.concentration)
    return None


def _record(run: Run) -> dict[str, Any]:
    calibration = run.calibration
    return {
        **{key: run.metadata.get(key) for key in ("file", "format", "sample")},
        "flow_rate": run.flow_rate,
        "concentration": _concentration_name(run),
        "channels": [
            {
                "name": name,
                "detector": channel.detector,
                "points": len(channel),
                "unit": channel.unit,
                "elution": [channel.elution[0], channel.elution[-1]],
                "signal": [channel.signal.min(), channel.signal.max()],
            }
            for name, channel in run.items()
        ],
        "calibration": calibration
        and {"coefficients": calibration.coefficients, "limits": calibration.limits},
        "limits": run.limits,
        "baseline": run.baseline,
        "results": {key: run.metadata[key] for key in _RESULTS if _is_result(run, key)},
        "header": {k: v for k, v in run.metadata.items() if k not in _OWN_KEYS},
        "warnings": [vars(notice) for notice in run.warnings],
    }


def _is_result(run: Run, key: str) -> bool:
    return isinstance(run.metadata.get(key), float)


def _facts(run: Run) -> dict[str, str]:
    facts = {
        key.title(): run.metadata.get(key, "") for key in ("file", "format", "sample", "Sheet")
    }
    if run.flow_rate:
        facts["Flow rate"] = f"{run.flow_rate:g} mL/min"
    ranges = {"Stored limits": run.limits, "Stored baseline": run.baseline}
    if run.calibration is not None:
        facts["Stored calibration"] = ",".join(f"{c:.9g}" for c in run.calibration.coefficients)
        ranges = {"Calibrated range": run.calibration.limits} | ranges
    unit = next(iter(run.values())).unit
    facts |= {name: f"{ends[0]:g} to {ends[1]:g} {unit}" for name, ends in ranges.items() if ends}
    facts["Stored results"] = ", ".join(
        f"{key.title()} {run.metadata[key]:,.0f}" for key in _RESULTS if _is_result(run, key)
    )
    return {name: value for name, value in facts.items() if value}


def _print_facts(facts: dict[str, str]) -> None:
    width = max(map(len, facts), default=0)
    for name, value in facts.items():
        click.echo(printable(f"{name:{width}}  {value}"))
