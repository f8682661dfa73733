"""What lies between a molar mass detector and the concentration detector."""

import math
from dataclasses import dataclass, replace
from typing import Literal

from sec_fast.model import checks
from sec_fast.model.axis import unit_factor
from sec_fast.model.chromatogram import Chromatogram, derived
from sec_fast.model.instrument import Instrument
from sec_fast.model.optics import Optics
from sec_fast.model.units import axis_factor

# In mL. Fits to single real peaks stay within twice this of the volume that ASTRA stores.
_STORED_ERROR = 0.0025


@dataclass(frozen=True)
class DetectorSpacing:
    """The volume with its standard error, and the (sigma, tau) that the downstream cell adds.

    `source` says where the volume comes from.
    """

    volume: float = 0.0
    error: float = 0.0
    cell: tuple[float, float] | None = None
    source: Literal["given", "file", "instrument", "assumed"] = "given"

    def converted(self, source: str, target: str, flow_rate: float | None) -> "DetectorSpacing":
        return self.stretched(unit_factor(source, target, flow_rate))

    def stretched(self, factor: float) -> "DetectorSpacing":
        cell = self.cell and (self.cell[0] * factor, self.cell[1] * factor)
        return replace(self, volume=self.volume * factor, error=self.error * factor, cell=cell)


def spacing_for(
    instrument: Instrument | None,
    reference: Chromatogram,
    other: Chromatogram,
    unit: str,
    *,
    optics: Optics | None = None,
    volume: float | None = None,
    cell: tuple[float, float] | None = None,
) -> DetectorSpacing:
    """How much later `reference` sees the sample than `other`, in `unit`.

    What is given comes first, then what the instrument measured, then what the run's file stores.
    """
    spacing = DetectorSpacing(source="assumed")
    if instrument is not None:
        axis = derived(reference, reference.signal, unit=unit)
        factor = axis_factor(axis, instrument.unit, instrument.flow_rate)
        spacing = _measured(instrument, reference, other).stretched(factor)
    if spacing.source == "assumed" and optics is not None and optics.covers(reference, other):
        spacing = replace(spacing, cell=optics.cell)
        if optics.interdetector is not None:
            per_ml = 1.0 if unit == "mL" else 1 / (reference.flow_rate or math.inf)
            error = _STORED_ERROR * per_ml if optics.interdetector else 0.0
            spacing = DetectorSpacing(optics.interdetector, error, optics.cell, "file")
    if volume is not None:
        spacing = DetectorSpacing(checks.number(volume, "interdetector"), cell=spacing.cell)
    return spacing if cell is None else replace(spacing, cell=checks.two_numbers(cell, "cell"))


def _measured(
    instrument: Instrument, reference: Chromatogram, other: Chromatogram
) -> DetectorSpacing:
    volume, error, cell = instrument.interdetector, instrument.interdetector_error, instrument.cell
    # With several molar mass detectors, `characterize` records the volume of each.
    listed = instrument.provenance.get("detectors", {})
    if entry := listed.get(other.detector):
        if own := listed.get(reference.detector):
            volume, cell = entry["volume"] - own["volume"], None
            error = math.hypot(entry["error"], own["error"])
        elif other.detector != next(iter(listed)):
            volume, error = entry["volume"], entry["error"]
    source: Literal["instrument", "assumed"] = (
        "instrument" if volume or error or cell else "assumed"
    )
    return DetectorSpacing(volume, error, cell, source)
