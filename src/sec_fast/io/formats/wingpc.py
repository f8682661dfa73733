"""PSS WinGPC ASCII: a header with calibration, baseline, limits and results, then a RAW block."""

import re
from dataclasses import replace

from sec_fast.errors import InputError, Notice
from sec_fast.io.columns import traces_of
from sec_fast.io.export import Export
from sec_fast.io.header import lookup, lookup_number, stated_flow_rate
from sec_fast.io.names import axis_unit, words
from sec_fast.io.source import Source
from sec_fast.io.tables.cells import sniff_delimiter, split_line
from sec_fast.io.tables.numbers import cell_text, header_number
from sec_fast.io.tables.table import text_table
from sec_fast.model.calibration import Calibration
from sec_fast.model.stored_method import StoredBaseline

# A marker further off than this was mistaken for another peak, or is the unset default.
_LARGEST_DRIFT = 0.1


def recognise(source: Source) -> bool:
    return "\nrawstart" in source.head or "\ninternal standard calibration" in source.head


def parse(source: Source) -> Export:
    start, stop = _raw_block(source.lines)
    delimiter = source.layout.delimiter or sniff_delimiter(source.lines[start:stop])
    metadata = _header(source.lines[: start - 1], delimiter)
    export = Export([], metadata, lookup(metadata, "Sample"), stated_flow_rate(metadata))
    table = text_table(source, start, stop)
    unit, _ = axis_unit(table.columns[0].header)
    # Limits, baseline and calibration are in mL whatever the RAW block's axis is.
    to_volume = 1.0 if unit == "mL" else export.flow_rate
    for trace in traces_of(table, source.layout.columns):
        if to_volume is None:
            export.traces.append(replace(trace, unit="min"))
        else:
            export.traces.append(replace(trace, elution=trace.elution * to_volume, unit="mL"))
    for key in ("mn", "mw", "mz", "mp"):
        if value := lookup_number(metadata, key):
            export.results[key] = value
    if to_volume is None:
        message = "The file states no flow rate, so its limits and calibration in mL are not used."
        export.warnings.append(Notice("stored-values-unusable", message))
        return export
    _apply_flow_marker(export)
    if baseline := _interval(metadata, "Baseline from"):
        export.baseline = StoredBaseline(baseline, drops_negative=True)
    export.limits = _interval(metadata, "Integration from")
    try:
        export.calibration = _calibration(metadata)
    except InputError as error:
        message = f"The stored calibration is not used: {error.cause}."
        export.warnings.append(Notice("stored-values-unusable", message))
    return export


def _raw_block(lines: list[str]) -> tuple[int, int]:
    marks: dict[str, int] = {}
    for index, line in enumerate(lines):
        if line[:1] in 'Rr"' and (word := words(line.lower())) in ("rawstart", "rawstop"):
            marks.setdefault(word, index)
    if "rawstart" not in marks:
        raise InputError("the export has no RAWstart block; export it again with the raw data")
    if marks.get("rawstop", 0) <= marks["rawstart"]:
        raise InputError("the RAW block has no RAWstop: the file is cut off; export it again")
    return marks["rawstart"] + 1, marks["rawstop"]


def _header(lines: list[str], delimiter: str) -> dict[str, str]:
    """Each line's first key and the rest. Of results given for each detector, the first stays."""
    metadata: dict[str, str] = {}
    for line in lines:
        text = " ".join(cell_text(cell) for cell in split_line(line, delimiter) if cell != "")
        text = text.rstrip(",;")
        key, _, value = text.partition(":")
        if value.strip():
            metadata.setdefault(key.strip(), value.strip())
    return metadata


def _interval(metadata: dict[str, str], key: str) -> tuple[float, float] | None:
    text = lookup(metadata, key) or ""
    numbers = [number for cell in text.split() if (number := header_number(cell)) is not None]
    if len(numbers) < 2 or numbers[0] == numbers[1]:
        return None
    return min(numbers[:2]), max(numbers[:2])


def _calibration(metadata: dict[str, str]) -> Calibration | None:
    keys = [key for key in metadata if re.fullmatch(r"const|coef \d+", words(key))]
    coefficients = [lookup_number(metadata, key) for key in keys]
    if not any(coefficients):
        return None
    expected = ["const"] + [f"coef {k}" for k in range(2, len(keys) + 1)]
    if None in coefficients or [words(key) for key in keys] != expected:
        raise InputError("one of its coefficients is missing or no number")
    fit = lookup(metadata, "Fit") or "polynom"
    if not re.match(r"polynom|linear", fit, re.I):
        raise InputError(f"its fit is {fit!r}, and only polynomials are read")
    values = [value or 0.0 for value in coefficients]
    while values[-1] == 0:
        values.pop()
    low, high = lookup_number(metadata, "Vol. min"), lookup_number(metadata, "Vol. max")
    return Calibration(values, None if low is None or high is None else (low, high), "mL")


def _apply_flow_marker(export: Export) -> None:
    """Stretch the axis so that the marker lies where it did when the column was calibrated."""
    seen = lookup_number(export.metadata, "Internal Standard Acquisition")
    belongs = lookup_number(export.metadata, "Internal Standard Calibration")
    if not seen or not belongs or seen == belongs:
        return
    factor = belongs / seen
    where = f"The flow marker was seen at {seen:g} mL and belongs at {belongs:g} mL"
    if abs(factor - 1) > _LARGEST_DRIFT:
        message = f"{where}, too far for a drift of the flow; the axis is left as it is."
        export.warnings.append(Notice("flow-marker-ignored", message))
        return
    export.traces = [replace(trace, elution=trace.elution * factor) for trace in export.traces]
    export.warnings.append(Notice("flow-marker", f"{where}; the axis is scaled by {factor:.5f}."))
