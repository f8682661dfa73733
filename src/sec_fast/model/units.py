"""Bringing a chromatogram and the models applied to it to one axis."""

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


def axis_factor(chromatogram: Chromatogram, unit: str, flow_rate: float | None) -> float:
    """What brings an elution in `unit`, measured at `flow_rate`, to the chromatogram's axis.

    A column sorts by volume, so minutes at another flow rate are another axis. Where only one side
    states its flow rate, both are taken to have run at it.
    """
    own_unit, own_rate = chromatogram.unit or unit, chromatogram.flow_rate or flow_rate
    if own_rate is None:
        if own_unit == unit:
            return 1.0
        raise InputError(
            f"mixed units: the chromatogram is in {own_unit} but what is applied to it is in "
            f"{unit}; give them one unit, or the flow rate in mL/min (flow_rate=, --flow-rate)"
        )
    to_volume = (flow_rate or own_rate) if unit == "min" else 1.0
    return to_volume / own_rate if own_unit == "min" else to_volume


def on_axis_of(chromatogram: Chromatogram, model: Model, flow_rate: float | None = None) -> Model:
    """`model`, measured at `flow_rate`, on the chromatogram's axis.

    The model moves and not the trace, so that limits and curves stay in the user's own numbers.
    """
    factor = axis_factor(chromatogram, model.unit, flow_rate)
    if (chromatogram.unit or model.unit) == model.unit:
        return model if factor == 1 else model.to_unit("mL", factor).to_unit("min", 1.0)
    if model.unit == "min":
        return model.to_unit("mL", factor)
    return model.to_unit("min", 1 / factor)
