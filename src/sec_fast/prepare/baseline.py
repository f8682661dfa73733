"""Straight baselines."""

from dataclasses import dataclass

import numpy as np

from sec_fast._core._traces import closeness_to_baseline
from sec_fast.errors import InputError
from sec_fast.model.checks import Array, Limits
from sec_fast.prepare.resample import box_means


class ExactAnchors(tuple[float, float]):
    """A stored baseline that its vendor draws through single readings, however noisy."""


@dataclass(frozen=True)
class Line:
    """The line through two anchors. Each level is a mean over `spans` of elution."""

    anchors: Limits = (0.0, 1.0)
    levels: tuple[float, float] = (0.0, 0.0)
    spans: tuple[float, float] = (np.inf, np.inf)

    def __call__(self, elution: Array) -> Array:
        slope = (self.levels[1] - self.levels[0]) / (self.anchors[1] - self.anchors[0])
        return self.levels[0] + slope * (elution - self.anchors[0])


def line_through(elution: Array, signal: Array, anchors: Limits, *, exact: bool = False) -> Line:
    """The line through the signal at two elutions, averaged over neighbours unless `exact`."""
    step = (elution[-1] - elution[0]) / (elution.size - 1)
    if anchors[0] < elution[0] - step or anchors[1] > elution[-1] + step:
        raise InputError(
            f"the baseline points {anchors[0]:g} and {anchors[1]:g} must lie within the trace "
            f"({elution[0]:g} to {elution[-1]:g}); check their unit"
        )
    reach = 0 if exact else int(0.01 * (anchors[1] - anchors[0]) / step)
    centres = [min(max(round((at - elution[0]) / step), 0), elution.size - 1) for at in anchors]
    if centres[0] == centres[1]:
        raise InputError("the two baseline points fall on one point of the trace")
    first, second = (slice(max(centre - reach, 0), centre + reach + 1) for centre in centres)
    return Line(
        (float(elution[first].mean()), float(elution[second].mean())),
        (float(signal[first].mean()), float(signal[second].mean())),
        (elution[first].size * step, elution[second].size * step),
    )


def rough_line(elution: Array, signal: Array, noise: float) -> Line:
    """The line that runs close to most of the trace, whichever way its peaks point.

    The signal is of order 1.
    """
    factor = max(signal.size // 100, 1)
    x, y = box_means(elution, factor), box_means(signal, factor)
    u = (x - x[0]) / (x[-1] - x[0])
    weights = closeness_to_baseline(u, y, noise / factor**0.5) ** 2
    centre = weights @ u / weights.sum()
    level = weights @ y / weights.sum()
    slope = (weights * (u - centre)) @ y / (weights @ (u - centre) ** 2)
    span = float(weights.sum() * (x[1] - x[0]) / 4)
    levels = float(level - slope * centre), float(level + slope * (1 - centre))
    return Line((float(x[0]), float(x[-1])), levels, (span, span))
