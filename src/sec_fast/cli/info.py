"""sec-fast info: what was understood of a file."""

from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import click

from sec_fast._json import to_json
from sec_fast.cli.options.reading import reading_options
from sec_fast.cli.printing.text import print_table, print_warnings
from sec_fast.errors import InputError
from sec_fast.io.read import Reading
from sec_fast.io.stored import AVERAGES
from sec_fast.model.checks import Limits
from sec_fast.model.optics import Optics
from sec_fast.model.run import Run
from sec_fast.model.stored_method import StoredBaseline
from sec_fast.report.printable import printable

_OWN_KEYS = ("file", "format", "sample", *AVERAGES)
_OPTICS = {
    "wavelength": ("Wavelength", "{:g} nm"),
    "solvent_index": ("Solvent's index", "{:.5g}"),
    "dndc": ("dn/dc", "{:g} mL/g"),
    "gain": ("Gain", "{:.5g}"),
    "interdetector": ("Between detectors", "{:.4g} {unit}"),
    "cell": ("Cell", "sigma {0[0]:.4g}, tau {0[1]:.4g} {unit}"),
}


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
        "acquired": _acquired(run)[0],
        "flow_rate": run.flow_rate,
        "concentration": _concentration_name(run),
        "flow_marker": run.flow_marker,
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
        "results": _results(run),
        "peaks": [{"limits": peak.limits, **peak.results} for peak in run.stored_peaks],
        "mark_houwink": run.conversion and [run.conversion.standard, run.conversion.sample],
        "optics": run.optics and _optics(run.optics),
        "header": {k: v for k, v in run.metadata.items() if k not in _OWN_KEYS},
        "warnings": [vars(notice) for notice in run.warnings],
    }


def _results(run: Run) -> dict[str, float]:
    return {key: n for key in AVERAGES if isinstance(n := run.metadata.get(key), float)}


def _acquired(run: Run) -> tuple[str | None, str]:
    """The date, or else why it is unknown."""
    try:
        return run.acquired.isoformat(" ", "seconds"), ""
    except InputError as error:
        return None, f"unknown: {error.cause}"


def _optics(optics: Optics) -> dict[str, Any]:
    known = {name: getattr(optics, name) for name in _OPTICS}
    return {name: value for name, value in known.items() if value is not None}


def _facts(run: Run) -> dict[str, str]:
    unit = next(iter(run.values())).unit

    def span(ends: Limits | None) -> str:
        return f"{ends[0]:g} to {ends[1]:g} {unit}" if ends else ""

    def averages(results: Mapping[str, float]) -> str:
        return ", ".join(f"{key.title()} {results[key]:,.0f}" for key in AVERAGES if key in results)

    facts = {
        key.title(): run.metadata.get(key, "") for key in ("file", "format", "sample", "Sheet")
    }
    date, doubt = _acquired(run)
    facts["Acquired"] = date or doubt
    if run.flow_rate:
        facts["Flow rate"] = f"{run.flow_rate:g} mL/min"
    if run.flow_marker:
        facts["Flow marker"] = f"at {run.flow_marker:g} {unit}, applied"
    if run.calibration is not None:
        coefficients = run.calibration.coefficients
        digits = 9 if len(coefficients) <= 4 else 14  # The terms of a high order cancel.
        facts["Stored calibration"] = ",".join(f"{c:.{digits}g}" for c in coefficients)
        facts["Calibrated range"] = span(run.calibration.limits)
    if run.conversion is not None:
        constants = (*run.conversion.standard, *run.conversion.sample)
        facts["Mark-Houwink"] = "K {:g}, alpha {:g} to K {:g}, alpha {:g}, applied".format(
            *constants
        )
    facts["Stored limits"] = span(run.limits)
    regions = run.baseline.regions if isinstance(run.baseline, StoredBaseline) else ()
    facts["Stored baseline"] = " and ".join(map(span, regions or [run.baseline]))
    facts["Stored results"] = averages(_results(run))
    for number, peak in enumerate(run.stored_peaks if len(run.stored_peaks) > 1 else (), 1):
        facts[f"Stored peak {number}"] = f"{span(peak.limits)}  {averages(peak.results)}"
    for name, value in (_optics(run.optics) if run.optics else {}).items():
        label, form = _OPTICS[name]
        facts[label] = form.format(value, unit=unit)
    return {name: value for name, value in facts.items() if value}


def _print_facts(facts: dict[str, str]) -> None:
    width = max(map(len, facts), default=0)
    for name, value in facts.items():
        click.echo(printable(f"{name:{width}}  {value}"))
