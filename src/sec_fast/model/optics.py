"""The constants that turn light scattering into molar mass."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from sec_fast.errors import InputError
from sec_fast.model import checks
from sec_fast.model.chromatogram import Chromatogram

_AVOGADRO = 6.02214076e23
_LARGEST_DNDC = 1.0  # mL/g; conjugated polymers reach about 0.4


@dataclass(frozen=True, kw_only=True)
class Optics:
    """For a Rayleigh ratio in 1/cm beside a refractometer in RIU. Anything unknown is None.

    `wavelength` is in nm, in vacuum, and `dndc` in mL/g. `angles` maps each calibrated channel to
    its angle in the solvent, in degrees. `interdetector` and `cell` are as `correct` takes them,
    in the unit of the run's axis. An export in other units may have a `stated_gain` for them
    instead of the constants.

    The rest is the stored method's. `dndc_of_peaks` goes with the run's `stored_peaks`. `levelled`
    names the channels from which the operator's baseline is already subtracted, and `zimm_channels`
    those through which the vendor draws a line at each slice. `despike` says that it removes dust.
    """

    wavelength: float | None = None
    solvent_index: float | None = None
    dndc: float | None = None
    angles: Mapping[str, float] = field(default_factory=dict)
    interdetector: float | None = None
    cell: tuple[float, float] | None = None
    dndc_of_peaks: tuple[float | None, ...] = ()
    levelled: tuple[str, ...] = ()
    stated_gain: float | None = None
    zimm_channels: tuple[str, ...] = ()
    despike: bool = False

    def __post_init__(self) -> None:
        for name, low, high in (("wavelength", 200, 2000), ("solvent_index", 1, 2)):
            value = getattr(self, name)
            if value is not None and not low <= checks.number(value, name) <= high:
                unit = " nm" if name == "wavelength" else ""
                raise InputError(f"{name} must lie between {low} and {high}{unit}, not {value:g}")
        if self.dndc is not None:
            checked_dndc(self.dndc)

    @property
    def gain(self) -> float | None:
        """K / |dn/dc|, with K = 4π² n² (dn/dc)² / (N_A λ⁴); None if a constant is unknown."""
        if self.wavelength is None or self.solvent_index is None or self.dndc is None:
            return self.stated_gain
        centimetres = 1e-7 * self.wavelength
        return (2 * math.pi * self.solvent_index) ** 2 * abs(self.dndc) / _AVOGADRO / centimetres**4

    def covers(self, concentration: Chromatogram, other: Chromatogram) -> bool:
        """Whether the constants are those of these two channels."""
        return concentration.detector == "DR" and other.name in self.angles

    def stretched(self, factor: float) -> "Optics":
        """The same for a run whose axis is multiplied by `factor`."""
        return replace(
            self,
            interdetector=self.interdetector and self.interdetector * factor,
            cell=self.cell and (self.cell[0] * factor, self.cell[1] * factor),
        )


def checked_dndc(dndc: float) -> float:
    if not 0 < abs(checks.number(dndc, "dn/dc")) <= _LARGEST_DNDC:
        raise InputError(f"dn/dc is in mL/g, such as 0.185, and cannot be {dndc:g}")
    return float(dndc)
