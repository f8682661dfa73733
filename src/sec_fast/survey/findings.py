"""What a survey finds: the features of a trace, and the other ways to read it."""

from collections.abc import Callable
from typing import Literal, NamedTuple

from sec_fast.model.checks import Array, Limits
from sec_fast.survey.baseline import Line

Role = Literal["polymer", "system", "solvent", "marker"]
Curve = Line | Callable[[Array], Array]


class Feature(NamedTuple):
    """A peak or dip. `height` and `area` are over the baseline, and positive the polymer's way."""

    role: Role
    limits: Limits
    apex: float
    height: float
    area: float


class Reading(NamedTuple):
    """Other limits, or another baseline, that could be defended.

    `weight` is the chance that it is the right one, and `flags` choose it on the command line.
    `mn` and `mw` are uncorrected, and None without a calibration.
    """

    source: Literal["limits", "baseline"]
    limits: Limits
    baseline: Curve
    weight: float
    flags: str
    mn: float | None = None
    mw: float | None = None
