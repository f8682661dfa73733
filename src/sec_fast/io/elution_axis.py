"""A file's elution values, checked for their order."""

import math

import numpy as np

from sec_fast.errors import InputError, Notice
from sec_fast.io.export import Trace
from sec_fast.model import checks
from sec_fast.model.checks import Array


def ordered_axis(trace: Trace, notices: list[Notice]) -> Array:
    """The axis, which must rise or fall throughout."""
    elution = trace.elution
    if (elution[1:] > elution[:-1]).all() and math.isfinite(elution[-1] - elution[0]):
        return elution
    elution = checks.finite_array(elution, "the elution axis")
    steps = elution[1:] - elution[:-1]
    if 2 * np.count_nonzero(steps < 0) > np.count_nonzero(steps):
        steps = -steps
    if steps.min() > 0:
        return elution
    # Times printed with too few decimals repeat, though the detector was read at even intervals.
    if steps.min() == 0 and 0.1 < np.mean(steps == 0) < 1 and (elution % 1).any():
        index = np.arange(len(elution))
        even = np.polyval(np.polyfit(index, elution, 1), index).astype(np.float64)
        if np.abs(even - elution).max() <= 0.6 * steps[steps > 0].min():
            message = "The axis is rounded so far that values repeat; even steps are assumed."
            notices.append(Notice("axis-rounded", message))
            return even
    at = int(np.argmax(steps <= 0)) + 1
    fault = "repeats" if steps[at - 1] == 0 else f"turns back from {elution[at - 1]:g} to"
    raise InputError(
        f"the elution value {fault} {elution[at]:g}. The rows must be in order; if the wrong "
        "column or decimal mark was taken, give --columns or --decimal",
        line=None if trace.lines is None else int(trace.lines[at]),
    )
