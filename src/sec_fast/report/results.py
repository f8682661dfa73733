"""The two kinds of result, seen alike."""

from collections.abc import Callable

import numpy as np

from sec_fast.model.checks import Array
from sec_fast.model.chromatogram import Chromatogram
from sec_fast.model.correction import Correction
from sec_fast.model.distribution import Distribution

Result = Correction | Distribution


def distributions_of(result: Result) -> tuple[Distribution | None, Distribution | None]:
    """The uncorrected distribution and the corrected one."""
    if isinstance(result, Distribution):
        return result, None
    return result.uncorrected, result.corrected


def baseline_on(
    elution: Array, baseline: Array | Callable[[Array], Array], raw: Chromatogram
) -> Array:
    """A result's baseline or a reading's, which is a function or a curve on the axis of `raw`."""
    if callable(baseline):
        return baseline(elution)
    return baseline if baseline.size == elution.size else np.interp(elution, raw.elution, baseline)
