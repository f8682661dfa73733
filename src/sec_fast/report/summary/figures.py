"""The report's charts: some of the distributions, and the calibration."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from sec_fast.model.instrument import Instrument
from sec_fast.report.plots.style import elution_label
from sec_fast.report.rows import Row, name_of
from sec_fast.report.sketch import Outline, outline_of
from sec_fast.report.summary.chart import MOST_CURVES, Chart, Curve, chart

Runs = Sequence[tuple[Row, Outline]]


class Sample:
    """A few runs, spread evenly through however many come with a sketch."""

    def __init__(self) -> None:
        self._kept: list[tuple[Row, bytes]] = []
        self._seen, self._stride = 0, 1

    def add(self, row: Row, sketch: bytes) -> None:
        if not sketch:
            return
        if self._seen % self._stride == 0:
            self._kept.append((row, sketch))
            if len(self._kept) > 8 * MOST_CURVES:
                self._kept, self._stride = self._kept[::2], 2 * self._stride
        self._seen += 1

    def chosen(self) -> Runs:
        places = np.linspace(0, len(self._kept) - 1, min(len(self._kept), MOST_CURVES))
        picked = (self._kept[round(place)] for place in places)
        return [(row, outline) for row, sketch in picked if (outline := outline_of(sketch))]


def distribution_charts(runs: Runs) -> list[Chart]:
    uses = Counter(name_of(row) for row, _ in runs)
    uncorrected, corrected = [], []
    for row, outline in runs:
        name = name_of(row)
        if uses[name] > 1:
            name = f"{name} ({row['file']})" if row.get("sample") else row["file"]
        uncorrected.append(Curve(name, *outline.uncorrected))
        if outline.corrected is not None:
            corrected.append(Curve(name, *outline.corrected))
    return [
        chart(curves, title, ("log M (g/mol)", "dw/dlog M"), uncorrected + corrected)
        for title, curves in (("Uncorrected", uncorrected), ("Corrected", corrected))
        if curves
    ]


def calibration_chart(
    recipe: Mapping[str, Any], instruments: Mapping[str, Instrument], runs: Runs
) -> Chart | None:
    """The instruments' curves with their standards, or else what the runs were read through."""
    replaced = any(map(recipe.get, ("calibration", "stored", "mark_houwink", "gain", "dndc")))
    if instruments and not replaced:
        unit = next(iter(instruments.values())).unit
        curves = [
            curve
            for name, instrument in instruments.items()
            if instrument.unit == unit
            for curve in _instrument_curves(name or "Instrument", instrument, runs)
        ]
        title = "Calibration"
    elif runs:
        unit = runs[0][0].get("unit") or ""
        curves = [
            Curve("Calibration", *outline.calibration)
            for row, outline in runs
            if outline.calibration and (row.get("unit") or "") == unit
        ]
        title = "Calibration, between the runs' limits"
    else:
        return None
    return chart(curves, title, (elution_label(unit), "log M (g/mol)")) if curves else None


def _instrument_curves(name: str, instrument: Instrument, runs: Runs) -> list[Curve]:
    calibration = instrument.calibration
    spans = [
        o.calibration[0] for row, o in runs if o.calibration and row.get("unit") == instrument.unit
    ]
    if calibration.limits is None and not spans:
        return []
    elution = np.linspace(*(calibration.limits or (np.min(spans), np.max(spans))), 80)
    curves = [Curve(name, elution, calibration.log_molar_mass(elution))]
    standards = [
        (record["elution"], record["mp"])
        for record in instrument.provenance.get("standards", ())
        if record.get("elution") is not None and record.get("mp")
    ]
    if standards:
        places, masses = np.array(standards).T
        curves.append(Curve(name, places, np.log10(masses), dots=True))
    return curves
