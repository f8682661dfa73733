"""Bringing a chromatogram and the models applied to it to one unit."""

from typing import TypeVar

from sec_fast.errors import InputError, Notice
from sec_fast.model.broadening import Broadening
from sec_fast.model.calibration import Calibration
from sec_fast.model.chromatogram import Chromatogram, derived

Model = TypeVar("Model", Calibration, Broadening)


def with_known_unit(
    chromatogram: Chromatogram, unit: str
) -> tuple[Chromatogram, tuple[Notice, ...]]:
    """The chromatogram, taken to be in `unit` if it has none, with a notice to say so."""
    if chromatogram.unit is not None:
        return chromatogram, ()
    notice = Notice(
        "unit-assumed",
        f"The file states no axis unit, so the instrument's ({unit}) is assumed. "
        "If that is wrong, give the unit (unit=, --unit).",
    )
    return derived(chromatogram, chromatogram.signal, unit=unit), (notice,)


def on_axis_of(chromatogram: Chromatogram, model: Model, flow_rate: float | None = None) -> Model:
    """`model` in the chromatogram's unit, so that limits and curves stay in the user's own."""
    if chromatogram.unit in (None, model.unit):
        return model
    rate = chromatogram.flow_rate or flow_rate
    if rate is None:
        raise InputError(
            f"mixed units: the chromatogram is in {chromatogram.unit} but the "
            f"{type(model).__name__.lower()} is in {model.unit}; give them one unit, or the flow "
            "rate in mL/min (flow_rate=, --flow-rate)"
        )
    return model.to_unit(str(chromatogram.unit), rate)
