"""The sources of error, and intervals from them (docs/intervals.md)."""

import math
from collections.abc import Iterable, Mapping
from statistics import NormalDist
from typing import TypeVar

from sec_fast.errors import InputError
from sec_fast.model import checks

AVERAGES = ("mn", "mw", "mz", "mp", "dispersity")
# Each source of error, and what would shrink it.
REMEDIES = {
    "noise": "inject more, or average several runs",
    "baseline": "let the detector settle, or subtract a blank",
    "limits": "look at the plot, and set the limits where the polymer ends",
    "broadening": "characterize with narrower standards, or with a molar mass detector",
    "calibration": "run more standards, over the sample's whole range",
    "flow": "add a flow marker to the standards and the samples",
    "detectors": "measure the gain and the volume between the detectors with a standard",
}
SOURCES = tuple(REMEDIES)
_NORMAL = NormalDist()
_USUAL_FACTOR = _NORMAL.inv_cdf(0.975)

# For each source that is known, the standard error of the logarithm of each average.
Errors = Mapping[str, Mapping[str, float]]
Sources = str | Iterable[str] | None
Size = TypeVar("Size")


def chosen(errors: Mapping[str, Size], sources: Sources) -> list[Size]:
    """The errors from those of the named sources that are known."""
    if sources is None:
        return list(errors.values())
    listed = [sources] if isinstance(sources, str) or not isinstance(sources, Iterable) else sources
    names = {checks.one_of(source, SOURCES, "a source of error") for source in listed}
    return [error for source, error in errors.items() if source in names]


def coverage_factor(level: float) -> float:
    """How many standard errors an interval reaches on each side."""
    if type(level) is float and level == 0.95:
        return _USUAL_FACTOR
    share = checks.number(level, "level")
    if not 0 < share < 1:
        raise InputError(f"level must lie between 0 and 1, not {share:g}")
    return -_NORMAL.inv_cdf((1 - share) / 2)


def interval_about(value: float, errors: Iterable[float], level: float) -> tuple[float, float]:
    """For a positive value with these independent errors in its logarithm."""
    factor = math.exp(min(coverage_factor(level) * math.hypot(*errors), 100.0))
    return value / factor, value * factor
