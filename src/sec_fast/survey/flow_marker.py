"""Correct a drift of the pump by the peak of a small molecule added to every sample."""

from typing import overload

import numpy as np

from sec_fast.errors import InputError, Notice
from sec_fast.model.checks import read_only
from sec_fast.model.chromatogram import Chromatogram, derived
from sec_fast.model.run import Run
from sec_fast.survey.marker_peak import find_marker

# In the metadata of a run that has been aligned: where its marker now lies, and by what factor.
ALIGNED_AT, STRETCHED_BY = "flow_marker_at", "flow_marker_factor"
_TOLERANCE = 0.05


@overload
def align_flow_marker(
    data: Run, position: float, *, observed: float | None = None, tolerance: float = 0.05
) -> Run: ...
@overload
def align_flow_marker(
    data: Chromatogram, position: float, *, observed: float | None = None, tolerance: float = 0.05
) -> Chromatogram: ...
def align_flow_marker(
    data: Run | Chromatogram,
    position: float,
    *,
    observed: float | None = None,
    tolerance: float = 0.05,
) -> Run | Chromatogram:
    """Stretch the elution axis so that the flow marker lies at `position`.

    A run's channels are all stretched alike, by the marker in its concentration channel. Its
    stored calibration, limits and baseline stay, as they refer to the corrected axis.

    Parameters
    ----------
    position
        Where the marker eluted when the column was calibrated, in the axis's unit.
    observed
        Where it elutes in this run. By default it is sought within `tolerance` (a share of
        `position`). Where it is in doubt, a Run gets a warning and a Chromatogram is refused.
    """
    for name, value in (("the flow marker's position", position), ("observed", observed)):
        if value is not None and not 0 < value < np.inf:
            raise InputError(f"{name} must be a positive number, got {value}")
    if not 0 < tolerance < 0.5:
        raise InputError(f"tolerance must lie between 0 and 0.5, got {tolerance}")
    trace = data.concentration if isinstance(data, Run) else data
    if observed is not None:
        factor, notice = position / observed, _applied(observed, position)
    else:
        factor, notice = marker_correction(trace, position, tolerance=tolerance)
    if notice.code == "flow-marker-missing":
        raise InputError(
            f"no flow marker peak was found within {tolerance:.0%} of {position:g} "
            f"{trace.unit or ''}".rstrip()
            + "; check --flow-marker against the chromatogram"
        )
    if not isinstance(data, Run):
        if notice.needs_review:
            raise InputError(f"{notice.message} Give the marker's elution as observed=.")
        return stretched(data, factor)
    channels = {name: stretched(channel, factor) for name, channel in data.items()}
    optics = data.optics and data.optics.stretched(factor)
    run = data._with_channels(channels, [notice], flow_marker=position, optics=optics)
    run.metadata[ALIGNED_AT] = position
    run.metadata[STRETCHED_BY] = factor * data.metadata.get(STRETCHED_BY, 1.0)
    return run


def marker_correction(
    chromatogram: Chromatogram,
    position: float,
    kernel_width: float | None = None,
    tolerance: float = _TOLERANCE,
) -> tuple[float, Notice]:
    """The factor for the axis, and what was seen. It is 1 where no peak looks like the marker."""
    seen = find_marker(chromatogram, position, tolerance, kernel_width)
    if seen is None:
        message = (
            f"No flow marker was found within {tolerance:.0%} of {position:.5g}, so a drift of "
            "the pump is not corrected. Each 0.1% of flow moves the masses by 1 to 2%."
        )
        return 1.0, Notice("flow-marker-missing", message)
    if not seen.credible:
        message = (
            f"No peak near {position:.5g} looks like a flow marker: the likeliest, at "
            f"{seen.apex:.5g}, has the shape or the neighbours of another kind of peak. The axis "
            "is left as it is; check that the sample holds the marker."
        )
        return 1.0, Notice("flow-marker-doubtful", message)
    if seen.rival is not None:
        message = (
            f"The flow marker is taken to be the peak at {seen.apex:.5g}, but may be the one at "
            f"{seen.rival:.5g}. That would move the axis by {seen.apex / seen.rival - 1:+.2%}, "
            "and the masses by 10 to 20 times as much."
        )
        return position / seen.apex, Notice("flow-marker-doubtful", message)
    return position / seen.apex, _applied(seen.apex, position)


def stretched(chromatogram: Chromatogram, factor: float) -> Chromatogram:
    if factor == 1:
        return chromatogram
    elution = read_only(chromatogram.elution * factor)
    return derived(chromatogram, chromatogram.signal, elution=elution)


def _applied(observed: float, position: float) -> Notice:
    return Notice(
        "flow-marker",
        f"The flow marker was seen at {observed:.5g} and belongs at {position:.5g}; "
        f"the axis is scaled by {position / observed:.5f}.",
    )
