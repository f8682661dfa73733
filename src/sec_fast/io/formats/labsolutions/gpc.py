"""The sections of LabSolutions' GPC option: standards, peaks, averages and slices."""

import re
from dataclasses import dataclass

import numpy as np

from sec_fast.errors import InputError
from sec_fast.io.export import Export, Trace
from sec_fast.io.formats.labsolutions.sections import Section
from sec_fast.io.names import squeezed
from sec_fast.io.source import Source
from sec_fast.io.stored import (
    AGREES,
    continued,
    curve_through,
    distance,
    if_usable,
    misfit,
    take_main_peak,
)
from sec_fast.io.tables.numbers import cell_text, is_number, to_number
from sec_fast.io.tables.table import table_under
from sec_fast.model.calibration import Calibration
from sec_fast.model.checks import Array, Limits
from sec_fast.model.stored_method import StoredBaseline, StoredPeak

Record = dict[str, float]
_POLYMER = (200.0, 3e7)  # g/mol, for a file that lists no standards
_CAPPED = 1e13
_MOST_ROWS = 5000


@dataclass(frozen=True)
class Evaluation:
    """The trace that was evaluated, and how the file writes its numbers."""

    trace: Trace
    multiplier: float
    delimiter: str | None
    decimal: str


def add_method(
    export: Export, source: Source, run: Evaluation, sections: dict[str, Section]
) -> None:
    def rows(kind: str) -> list[list[str]]:
        if kind not in sections:
            return []
        grid = sections[kind].cells(source, run.delimiter)
        found = (grid.row(index) for index in range(min(len(grid), _MOST_ROWS)))
        return [[*map(cell_text, row)] for row in found if row]

    standards = None
    with if_usable(export, "calibration curve"):
        standards = _fitted(rows("gpc calibration curve table"), run.decimal)
    slices = _slices(source, run, sections)
    needed = ("starttime", "toptime", "endtime", "topmw")
    peaks = _records(rows("gpc peak table"), run.decimal, *needed) or _peaks_of(slices)
    peaks = [peak for peak in peaks if peak["starttime"] < peak["endtime"]]
    averages = _records(rows("average molecular weight table"), run.decimal, "peak")
    polymers = [peak for peak in peaks if _is_polymer(peak, standards)]
    export.calibration = standards
    if not polymers:
        return
    export.peaks = [_stored(peak, averages, run.trace) for peak in polymers]
    sizes = [(p["endtime"] - p["starttime"]) * abs(p.get("topheight", 1)) for p in polymers]
    shares = {record["peak"]: record.get("") for record in averages}  # The column "%".
    stated = [shares.get(peak.get("peak", np.nan)) or 0 for peak in polymers]
    peak = polymers[take_main_peak(export, stated if all(stated) else sizes)]
    assert export.limits is not None
    with if_usable(export, "table of slices"):
        export.calibration = _as_applied(standards, export.limits, peak, slices)
    baselines = _baselines(peak, peaks, run.multiplier)
    export.baseline = baselines[0]
    if (calibration := export.calibration) is not None:
        misses = [
            misfit(run.trace, calibration, export.limits, b, export.results) for b in baselines
        ]
        export.baseline = baselines[int(np.argmin(np.maximum(misses, 0.005)))]


def _records(rows: list[list[str]], decimal: str, *needed: str) -> list[Record]:
    """The numbers of each row by their columns' names, but for rows that are switched OFF."""
    at = next((k for k, row in enumerate(rows) if set(needed) <= set(map(squeezed, row))), None)
    if at is None:
        return []
    records, unused = [], 0
    for row in rows[at + 1 :]:
        record: Record = {}
        for name, cell in zip(map(squeezed, rows[at]), row, strict=False):
            value = {"ON": 1.0, "OFF": 0.0}.get(cell.upper(), to_number(cell, decimal))
            if value is not None:
                record.setdefault(name, value)
        if record.get("active") == 0:
            unused += 1
        elif set(needed) <= record.keys():
            records.append(record)
        elif is_number(row[0]):
            raise InputError(f"its row {' '.join(row)[:40]!r} is damaged")
    stated = [row[1] for row in rows[:at] if len(row) == 2 and row[0].lower().startswith("# of")]
    if stated and to_number(stated[0], decimal) != len(records) + unused:
        raise InputError(f"a table states {stated[0]} rows but has {len(records) + unused}")
    return records


def _fitted(rows: list[list[str]], decimal: str) -> Calibration | None:
    """The file gives the standards and the order, but no coefficients."""
    used = _records(rows, decimal, "timemin", "mw")
    if not used:
        return None
    fit = next((" ".join(r[1:]) for r in rows if squeezed(r[0]) == "calibrationcurve"), "")
    order = re.fullmatch(r"([1-9])(?:st|nd|rd|th) order|linear", fit, re.I)
    if order is None:
        raise InputError(f"its fit is {fit!r}, and only polynomials are read")
    times, masses, weights = ([r.get(k, 1) for r in used] for k in ("timemin", "mw", "weight"))
    weights = np.sqrt(np.abs(weights)).tolist()
    return Calibration.fit(times, masses, int(order[1] or 1), unit="min", weights=weights)


def _slices(source: Source, run: Evaluation, sections: dict[str, Section]) -> dict[str, Array]:
    """The columns of either table that lists a mass for each slice, in the order of time."""
    for kind in ("gpc slice data table", "molecular weight distribution table"):
        if kind not in sections:
            continue
        grid = sections[kind].cells(source, run.delimiter)
        for at in range(min(len(grid) - 1, 10)):
            if {"rtime", "mw"} <= {squeezed(cell_text(cell)) for cell in grid.row(at)}:
                table = table_under(grid, at, len(grid), run.decimal)
                columns = {squeezed(c.header): c.values for c in reversed(table.columns)}
                known = np.flatnonzero(~np.isnan(columns["rtime"] + columns["mw"]))
                order = known[np.argsort(columns["rtime"][known])]
                return {name: values[order] for name, values in columns.items()}
    return {}


def _peaks_of(slices: dict[str, Array]) -> list[Record]:
    """Without the table of peaks, the slices show them. A slice's time is that of its middle."""
    if not {"peak", "height"} <= slices.keys():
        return []
    peaks = []
    for number in np.unique(slices["peak"])[:_MOST_ROWS].tolist():
        times, masses, heights = (
            slices[k][slices["peak"] == number] for k in ("rtime", "mw", "height")
        )
        if len(times) > 2:
            half, top = np.ptp(times) / (len(times) - 1) / 2, heights.argmax()
            ends = {"starttime": times[0] - half, "endtime": times[-1] + half}
            apex = {"toptime": times[top], "topmw": masses[top], "topheight": heights[top]}
            peaks.append({"peak": number, **ends, **apex})
    return peaks


def _is_polymer(peak: Record, standards: Calibration | None) -> bool:
    """Every blip is integrated, so most peaks and the total are nonsense."""
    if standards is None or standards.limits is None:
        return _POLYMER[0] < peak["topmw"] < _POLYMER[1]
    return standards.limits[0] <= peak["toptime"] <= standards.limits[1]


def _stored(peak: Record, averages: list[Record], trace: Trace) -> StoredPeak:
    own = next((record for record in averages if record["peak"] == peak.get("peak")), {})
    results: Record = {key: own[key] for key in ("mn", "mw", "mz") if key in own}
    results |= {"mp": peak["topmw"]} if results else {}
    # The times are printed to 0.001 min, which may put a limit just past its own point.
    low, high = peak["starttime"], peak["endtime"]
    if len(trace.elution):
        nearest = (float(trace.elution[np.abs(trace.elution - t).argmin()]) for t in (low, high))
        low, high = (
            n if abs(n - t) < 1e-3 else t for n, t in zip(nearest, (low, high), strict=True)
        )
    return StoredPeak((low, high), {k: v for k, v in results.items() if 0 < v < _CAPPED})


def _as_applied(
    standards: Calibration | None, limits: Limits, peak: Record, slices: dict[str, Array]
) -> Calibration | None:
    """The curve that gives the masses listed for the peak, also beyond the last standard."""
    times = np.array([peak[f"{part}time"] for part in ("start", "top", "end")])
    masses = np.array([peak.get(f"{part}mw", 0) for part in ("start", "top", "end")])
    inside = (slices["rtime"] > limits[0]) & (slices["rtime"] < limits[1]) if slices else None
    if listed := inside is not None and inside.sum() >= 10:
        times, masses = slices["rtime"][inside], slices["mw"][inside]
    sound = (masses > _POLYMER[0]) & (masses < _CAPPED)  # They are rounded to whole numbers.
    times, log_mass = times[sound], np.log10(masses[sound])
    best = None
    if standards is not None:
        curves = (continued(standards, limits), standards)
        best = min(curves, key=lambda curve: max(distance(curve, times, log_mass), AGREES))
        if distance(best, times, log_mass) < AGREES:
            return best
    return curve_through(times, log_mass, "min") if listed else best


def _baselines(peak: Record, peaks: list[Record], multiplier: float) -> list[StoredBaseline]:
    """Through the stored heights, or the trace; under this peak, or under all that touch it."""
    first = last = peak
    for other in sorted(peaks, key=lambda other: other["starttime"]):
        last = other if abs(other["starttime"] - last["endtime"]) < 2e-3 else last
    for other in sorted(peaks, key=lambda other: -other["starttime"]):
        first = other if abs(other["endtime"] - first["starttime"]) < 2e-3 else first
    found = []
    for start, end in ((peak, peak), (first, peak), (peak, last), (first, last)):
        levels: list[tuple[float, float] | None] = [None]
        if "startheight" in start and "endheight" in end:
            levels.insert(0, (start["startheight"] * multiplier, end["endheight"] * multiplier))
        ends = (start["starttime"], end["endtime"])
        found += [
            StoredBaseline(ends, levels=pair, drops_negative=True, slicing="later at middle")
            for pair in levels
        ]
    return found
