"""The earlier name of `_survey` and `_solver`."""

from sec_fast._core._solver import (
    apex,
    distribution,
    polynomial,
    support,
    width_at_half_height,
)
from sec_fast._core._survey import (
    drift,
    moving_mean,
    refine,
    trimmed_rms,
    turning_points,
)

__all__ = [
    "apex",
    "distribution",
    "drift",
    "moving_mean",
    "polynomial",
    "refine",
    "support",
    "trimmed_rms",
    "turning_points",
    "width_at_half_height",
]
