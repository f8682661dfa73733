"""The two kinds of result, seen alike."""

from sec_fast.model.correction import Correction
from sec_fast.model.distribution import Distribution

AnyResult = Correction | Distribution


def distributions_of(result: AnyResult) -> tuple[Distribution | None, Distribution | None]:
    """The uncorrected distribution and the corrected one."""
    if isinstance(result, Distribution):
        return result, None
    return result.uncorrected, result.corrected


def labelled(result: AnyResult) -> dict[str, Distribution]:
    """A lone distribution may be of either kind, so its label is empty."""
    if isinstance(result, Distribution):
        return {"": result}
    both = {"Uncorrected": result.uncorrected, "Corrected": result.corrected}
    return {label: d for label, d in both.items() if d is not None}
