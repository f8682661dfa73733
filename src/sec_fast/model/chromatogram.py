"""One detector's trace."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from sec_fast.errors import InputError
from sec_fast.model.axis import unit_factor, unit_name
from sec_fast.model.checks import Array, number, one_of, positive, read_only, set_fields, vector

DETECTORS = ("DR", "UV", "LS", "SV", "OS")
CONCENTRATION_DETECTORS = ("DR", "UV")


def mass_exponent(detector: str, alpha: float | None) -> float:
    """The a in signal = K M**a concentration (2006, Table 1)."""
    if detector != "SV":
        return {"LS": 1.0, "OS": -1.0}.get(detector, 0.0)
    if alpha is None:
        raise InputError("a viscometer (SV) needs the Mark-Houwink exponent (alpha=, --alpha)")
    return positive(number(alpha, "alpha"), "alpha")


@dataclass(frozen=True, init=False, eq=False)
class Chromatogram:
    """A signal against elution volume or time.

    `detector` is "DR" (refractometer), "UV", "LS" (light scattering), "SV" (specific viscosity) or
    "OS" (osmometer). `unit` is "mL", "min", or None where a file states none. A `flow_rate` in
    mL/min lets the trace meet a calibration in the other unit. The arrays are read-only copies, in
    ascending order of elution.
    """

    elution: Array
    signal: Array
    detector: str
    unit: str | None
    name: str
    flow_rate: float | None

    def __init__(
        self,
        elution: ArrayLike,
        signal: ArrayLike,
        detector: str = "DR",
        unit: str | None = "mL",
        *,
        name: str = "",
        flow_rate: float | None = None,
    ) -> None:
        x, y = vector(elution, "elution"), vector(signal, "signal")
        if x.size != y.size:
            raise InputError(f"elution has {x.size} points but signal has {y.size}")
        if x.size < 2:
            raise InputError(f"too few points: a chromatogram needs at least 2, not {x.size}")
        descending = x[0] > x[-1]
        ordered = x[1:] < x[:-1] if descending else x[1:] > x[:-1]
        if not ordered.all():
            index = int(np.argmin(ordered)) + 1
            raise InputError(f"elution repeats or turns back at index {index} ({x[index]:g})")
        if descending:
            x, y = read_only(x[::-1].copy()), read_only(y[::-1].copy())
        set_fields(
            self,
            elution=x,
            signal=y,
            detector=one_of(detector, DETECTORS, "detector"),
            unit=None if unit is None else unit_name(unit),
            name=name,
            flow_rate=None if flow_rate is None else positive(flow_rate, "the flow rate"),
        )

    def to_unit(self, unit: str, flow_rate: float | None = None) -> "Chromatogram":
        """The trace on an axis in `unit`. An axis with no unit is taken to be in it already."""
        rate = self.flow_rate if flow_rate is None else flow_rate
        factor = unit_factor(self.unit or unit_name(unit), unit, rate)
        return Chromatogram(
            self.elution * factor, self.signal, self.detector, unit, name=self.name, flow_rate=rate
        )

    def __len__(self) -> int:
        return self.elution.size

    def __repr__(self) -> str:
        name = f"{self.name!r}, " if self.name else ""
        return (
            f"Chromatogram({name}{self.detector}, {len(self)} points from {self.elution[0]:g} "
            f"to {self.elution[-1]:g} {self.unit or '(no unit)'})"
        )


def derived(source: Chromatogram, signal: Array, **changes: object) -> Chromatogram:
    """`source` with another signal, unchecked and uncopied: for arrays that sec_fast computed."""
    result = object.__new__(Chromatogram)
    set_fields(result, **(vars(source) | changes | {"signal": read_only(signal)}))
    return result
