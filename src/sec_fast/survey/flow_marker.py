"""Correct a drift of the pump by the peak of a small molecule added to every sample."""

from typing import overload

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from sec_fast.errors import InputError, Notice
from sec_fast.model.checks import read_only
from sec_fast.model.chromatogram import Chromatogram, derived
from sec_fast.model.run import Run
from sec_fast.survey.channels import with_channels

_SIGNAL_TO_NOISE = 8.0
# Of the peaks that reach this share of the highest in the window, the nearest is the marker.
_STRONG = 0.3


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
        Where it elutes in this run. By default the apex of the nearest strong peak, of either
        sign, within `tolerance` (a share of `position`).
    """
    for name, value in (("the flow marker's position", position), ("observed", observed)):
        if value is not None and not 0 < value < np.inf:
            raise InputError(f"{name} must be a positive number, got {value}")
    if not 0 < tolerance < 0.5:
        raise InputError(f"tolerance must lie between 0 and 0.5, got {tolerance}")
    if observed is None:
        observed = _find(data.concentration if isinstance(data, Run) else data, position, tolerance)
    factor = position / observed
    if not isinstance(data, Run):
        return _stretched(data, factor)
    notice = Notice(
        "flow-marker",
        f"The flow marker was seen at {observed:.5g} and belongs at {position:g}; "
        f"the axis is scaled by {factor:.5f}.",
    )
    channels = {name: _stretched(channel, factor) for name, channel in data.items()}
    return with_channels(data, channels, [notice])


def _stretched(chromatogram: Chromatogram, factor: float) -> Chromatogram:
    elution = read_only(chromatogram.elution * factor)
    return derived(chromatogram, chromatogram.signal, elution=elution)


def _find(chromatogram: Chromatogram, position: float, tolerance: float) -> float:
    distance = np.abs(chromatogram.elution / position - 1)
    near = distance <= 3 * tolerance
    elution, signal = chromatogram.elution[near], chromatogram.signal[near]
    apexes: list[tuple[float, float]] = []
    if (distance <= tolerance).sum() >= 5:
        smooth = ndimage.gaussian_filter1d(signal, max(0.7, len(signal) / 300), mode="nearest")
        # Second differences at a lag see filtered noise too, and the median skips the peaks.
        lag = max(1, len(signal) // 100)
        second = signal[2 * lag :] - 2 * signal[lag:-lag] + signal[: -2 * lag]
        noise = max(0.6 * float(np.median(np.abs(second))), 1e-3 * float(np.ptp(signal)))
        for sign in (1.0, -1.0):
            height = sign * (smooth - np.median(smooth))
            tops = 1 + np.flatnonzero((height[1:-1] > height[:-2]) & (height[1:-1] >= height[2:]))
            for top in tops[(distance[near][tops] <= tolerance) & (height[tops] > 4 * noise)]:
                rise = min(height[top], _prominence(height, top))
                if rise > _SIGNAL_TO_NOISE * noise:
                    apexes.append((_apex(elution, height, top, rise), rise))
    if not apexes:
        raise InputError(
            f"no flow marker peak was found within {tolerance:.0%} of {position:g} "
            f"{chromatogram.unit or ''}".rstrip()
            + "; check --flow-marker against the chromatogram"
        )
    highest = max(rise for _, rise in apexes)
    strong = [apex for apex, rise in apexes if rise >= _STRONG * highest]
    return min(strong, key=lambda apex: abs(apex - position))


def _prominence(height: NDArray[np.float64], top: int) -> float:
    """How far the signal falls on both sides before it next rises above this maximum."""
    valleys = []
    for side in (height[top::-1], height[top:]):
        higher = np.flatnonzero(side > side[0])
        valleys.append(side[: higher[0] if len(higher) else None].min())
    return float(height[top] - max(valleys))


def _apex(
    elution: NDArray[np.float64], height: NDArray[np.float64], top: int, rise: float
) -> float:
    """The vertex of a parabola through the top tenth of the peak."""
    runs, _ = ndimage.label(height >= height[top] - 0.1 * rise)
    cap = np.union1d(np.flatnonzero(runs == runs[top]), [top - 1, top + 1])
    offset = elution[cap] - elution[top]
    _, slope, curvature = np.polynomial.polynomial.polyfit(offset, height[cap], 2)
    shift = -slope / (2 * curvature) if curvature < 0 else 0.0
    return float(elution[top] + np.clip(shift, offset[0], offset[-1]))
