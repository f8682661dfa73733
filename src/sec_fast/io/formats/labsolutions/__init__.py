"""Shimadzu LabSolutions: [sections], one for each chromatogram, with a count and a multiplier."""

import re
from dataclasses import replace

from sec_fast.errors import InputError
from sec_fast.io.channels import likeliest_channel, named_apart
from sec_fast.io.columns import traces_of
from sec_fast.io.export import Export, Trace
from sec_fast.io.formats.labsolutions.gpc import Evaluation, add_method
from sec_fast.io.formats.labsolutions.sections import Section, sections_of
from sec_fast.io.header import check_count, lookup, lookup_number
from sec_fast.io.names import detector_of, is_poor_concentration, same_name
from sec_fast.io.source import Source
from sec_fast.io.stored import if_usable
from sec_fast.io.tables.table import find_table

_CHROMATOGRAM = re.compile(r"(?:lc |gpc |pda multi )?chromatogram")
_DESCRIPTIVE = ("header", "sample information", "configuration")
_GPC = ("gpc peak table", "gpc calibration curve table", "gpc slice data table")
# Units that no refractometer has.
_OTHER_UNITS = re.compile(r"[uµm]?s/cm|[nup]a|m?au|abs", re.I)


def recognise(source: Source) -> bool:
    return "[lc chromatogram" in source.head or (
        "[header]" in source.head and "solution" in source.head
    )


def parse(source: Source) -> Export:
    sections = sections_of(source)
    export = Export([])
    described: dict[str, str] = {}
    for section in sections:
        if section.kind in _DESCRIPTIVE:
            fields = section.fields(source)
            export.metadata |= {k: ", ".join(v) for k, v in fields.items() if k[:4] != "ISTD"}
            listed = {key.lower(): values for key, values in fields.items()}
            ids, names = listed.get("detector id", []), listed.get("detector name", [])
            if len(ids) == len(names):
                described |= dict(zip(map(str.lower, ids), names, strict=True))
    evaluations = {}
    for section in sections:
        if section.channel and _CHROMATOGRAM.fullmatch(section.kind):
            name = described.get(section.detector.lower(), "")
            evaluations[section] = _add_chromatogram(export, source, section, name)
    if not export.traces:
        raise InputError(
            "the export has no [LC Chromatogram] section; tick Chromatogram among its output items"
        )
    export.sample = lookup(export.metadata, "Sample Name")
    own: dict[str, tuple[Evaluation, dict[str, Section]]] = {}
    for section, evaluation in evaluations.items():
        if (belonging := _sections_on(section, sections)).keys() & _GPC:
            own.setdefault(evaluation.trace.name, (evaluation, belonging))
    traces = {name: trace for name, trace in named_apart(export.traces).items() if name in own}
    if chosen := likeliest_channel(traces, []):
        export.concentration = chosen
        with if_usable(export, "method"):
            add_method(export, source, *own[chosen])
    return export


def _sections_on(chromatogram: Section, sections: list[Section]) -> dict[str, Section]:
    """Results name the channel, or only the detector if that has one channel."""
    names = (chromatogram.channel, chromatogram.detector)
    return {s.kind: s for s in sections if any(same_name(s.channel, name) for name in names)}


def _add_chromatogram(
    export: Export, source: Source, section: Section, described: str
) -> Evaluation:
    grid = section.cells(source, source.layout.delimiter)
    table = find_table(grid, source.layout.decimal)
    facts, name = table.metadata(), section.channel
    check_count(lookup_number(facts, "# of Points"), len(table.lines), f"section {name!r}")
    multiplier = lookup_number(facts, "Intensity Multiplier")
    if not multiplier and lookup(facts, "Intensity Multiplier") is not None:
        raise InputError(
            f"the intensity multiplier of {name!r} is zero or no number", line=section.start
        )
    if unit := lookup(facts, "Intensity Units"):
        export.metadata[f"{name} unit"] = unit
    detector = detector_of(described) or detector_of(" ".join([name, *facts]))
    if is_poor_concentration(described):
        name = f"{name} ({described})"
    elif detector is None and not _OTHER_UNITS.fullmatch(unit or "") and name[:2].upper() != "AD":
        detector = "DR"  # Every optical detector states its wavelength, and AD is an analog input.
    traces: list[Trace] = [
        replace(trace, name=name, signal=trace.signal * (multiplier or 1.0), detector=detector)
        for trace in traces_of(table, source.layout.columns)
    ]
    export.traces += traces
    return Evaluation(traces[0], multiplier or 1.0, grid.delimiter, table.decimal)
