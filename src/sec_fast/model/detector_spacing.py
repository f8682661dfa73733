"""What lies between a molar mass detector and the concentration detector."""

import math
from dataclasses import dataclass

from sec_fast.model.axis import unit_factor
from sec_fast.model.chromatogram import Chromatogram
from sec_fast.model.instrument import Instrument


@dataclass(frozen=True)
class DetectorSpacing:
    """The volume with its standard error, and the (sigma, tau) that the downstream cell adds."""

    volume: float = 0.0
    error: float = 0.0
    cell: tuple[float, float] | None = None

    def converted(self, source: str, target: str, flow_rate: float | None) -> "DetectorSpacing":
        factor = unit_factor(source, target, flow_rate)
        cell = self.cell and (self.cell[0] * factor, self.cell[1] * factor)
        return DetectorSpacing(self.volume * factor, self.error * factor, cell)


def spacing_for(
    instrument: Instrument | None, reference: Chromatogram, other: Chromatogram, unit: str
) -> DetectorSpacing:
    """How much later `reference` sees the sample than `other`, in `unit`."""
    if instrument is None:
        return DetectorSpacing()
    between = DetectorSpacing(
        instrument.interdetector, instrument.interdetector_error, instrument.cell
    )
    # With several molar mass detectors, `characterize` records the volume of each.
    listed = instrument.provenance.get("detectors", {})
    if other.detector in listed:
        volume, error = (listed[other.detector][key] for key in ("volume", "error"))
        if own := listed.get(reference.detector):
            between = DetectorSpacing(volume - own["volume"], math.hypot(error, own["error"]))
        elif other.detector != next(iter(listed)):
            between = DetectorSpacing(volume, error, instrument.cell)
    return between.converted(instrument.unit, unit, reference.flow_rate or instrument.flow_rate)
