"""Shimadzu LabSolutions: [sections], one for each chromatogram, with a count and a multiplier."""

import re
from dataclasses import replace

from sec_fast.errors import InputError
from sec_fast.io.columns import traces_of
from sec_fast.io.export import Export
from sec_fast.io.header import check_count, lookup, lookup_number
from sec_fast.io.names import detector_of
from sec_fast.io.source import Source
from sec_fast.io.tables.table import text_table

_SECTION = re.compile(r'"?\[(.*)\]')
_CHROMATOGRAM = re.compile(r"(?:lc |gpc |pda multi )?chromatogram ?\((.*)\)", re.I)
_DESCRIPTIVE = ("header", "sample information", "configuration")


def recognise(source: Source) -> bool:
    return "[lc chromatogram" in source.head or (
        "[header]" in source.head and "solution" in source.head
    )


def parse(source: Source) -> Export:
    lines = source.lines
    sections = [
        (index, " ".join(match[1].split()))
        for index, line in enumerate(lines)
        if "[" in line and (match := _SECTION.match(line))
    ]
    export = Export([])
    detector_names: dict[str, str] = {}
    stops = [index for index, _ in sections[1:]] + [len(lines)]
    for (start, title), stop in zip(sections, stops, strict=False):
        if title.lower() in _DESCRIPTIVE:
            fields = _fields(lines[start + 1 : stop])
            export.metadata |= {
                key: ", ".join(values) for key, values in fields.items() if key[:4] != "ISTD"
            }
            ids, names = fields.get("Detector ID", []), fields.get("Detector Name", [])
            detector_names |= dict(zip(ids, names, strict=False))
        elif channel := _CHROMATOGRAM.fullmatch(title):
            described = detector_names.get(channel[1].split("-Ch")[0], "")
            _add_chromatogram(export, source, start, stop, channel[1], described)
    if not export.traces:
        raise InputError(
            "the export has no [LC Chromatogram] section; tick Chromatogram among its output items"
        )
    export.sample = lookup(export.metadata, "Sample Name")
    return export


def _fields(lines: list[str]) -> dict[str, list[str]]:
    rows = ([cell.strip('" ') for cell in re.split(r"[\t,;]", line)] for line in lines)
    return {row[0]: [cell for cell in row[1:] if cell] for row in rows if any(row[1:])}


def _add_chromatogram(
    export: Export, source: Source, start: int, stop: int, name: str, described: str
) -> None:
    table = text_table(source, start + 1, stop)
    facts = table.metadata()
    check_count(lookup_number(facts, "# of Points"), len(table.lines), f"section {name!r}")
    multiplier = lookup_number(facts, "Intensity Multiplier")
    if not multiplier and lookup(facts, "Intensity Multiplier") is not None:
        raise InputError(
            f"the intensity multiplier of {name!r} is zero or no number", line=start + 1
        )
    detector = detector_of(described) or detector_of(" ".join([name, *facts]))
    for trace in traces_of(table, source.layout.columns):
        signal = trace.signal * (multiplier or 1.0)
        export.traces.append(replace(trace, name=name, signal=signal, detector=detector))
    if unit := lookup(facts, "Intensity Units"):
        export.metadata[f"{name} unit"] = unit
