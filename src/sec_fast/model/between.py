"""What lies between a molar mass detector and the concentration detector."""

import math
from dataclasses import dataclass

from sec_fast.model.axis import unit_factor
from sec_fast.model.instrument import Instrument


@dataclass(frozen=True)
class Between:
    """The volume with its standard error, and the (sigma, tau) that the downstream cell adds."""

    volume: float = 0.0
    error: float = 0.0
    cell: tuple[float, float] | None = None

    @classmethod
    def of(cls, instrument: Instrument, first: str, second: str) -> "Between":
        """How much later the kind of detector `first` sees the sample than the kind `second`."""
        main = Between(instrument.interdetector, instrument.interdetector_error, instrument.cell)
        # With several molar mass detectors, `characterize` records the volume of each.
        listed = instrument.provenance.get("detectors", {})
        if second not in listed:
            return main
        volume, error = listed[second]["volume"], listed[second]["error"]
        if first in listed:
            return cls(volume - listed[first]["volume"], math.hypot(error, listed[first]["error"]))
        return main if second == next(iter(listed)) else cls(volume, error, instrument.cell)

    def converted(self, source: str, target: str, flow_rate: float | None) -> "Between":
        factor = unit_factor(source, target, flow_rate)
        cell = self.cell and (self.cell[0] * factor, self.cell[1] * factor)
        return Between(self.volume * factor, self.error * factor, cell)
