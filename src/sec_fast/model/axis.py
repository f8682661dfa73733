"""Units and spacing of the elution axis."""

import numpy as np
from numpy.typing import NDArray

from sec_fast._core._points import even_axis as even_axis
from sec_fast._core._points import even_step as even_step
from sec_fast.errors import InputError
from sec_fast.model.checks import Array, Limits, one_of, positive

UNITS = ("mL", "min")


def unit_name(unit: object) -> str:
    return one_of(unit, UNITS, "unit")


def unit_factor(source: str, target: str, flow_rate: float | None) -> float:
    """What multiplies an elution value in `source` to give it in `target`."""
    if source == unit_name(target):
        return 1.0
    if flow_rate is None:
        raise InputError(
            f"mixed units: {source} and {target} need a flow rate in mL/min "
            "(flow_rate=, --flow-rate)"
        )
    rate = positive(flow_rate, "the flow rate")
    return rate if source == "min" else 1 / rate


def within_limits(elution: Array, limits: Limits) -> NDArray[np.bool_]:
    return (elution >= limits[0]) & (elution <= limits[1])


def required_step(elution: Array) -> float:
    step = even_step(elution) if elution.size > 1 else None
    if step is None:
        raise InputError("the elution axis must have two or more evenly spaced, ascending points")
    return step
