"""Baselines, and the rough one that peaks are first found against."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.polynomial import Polynomial

from sec_fast._core._traces import closeness_to_baseline
from sec_fast.errors import InputError
from sec_fast.model.checks import Array, Limits
from sec_fast.survey.resample import box_means


class ExactAnchors(tuple[float, float]):
    """A stored baseline that its vendor draws through single readings, however noisy."""


@dataclass(frozen=True)
class Line:
    """The line through two anchors. Each level is a mean over `spans` of elution.

    A drift that is evidently curved adds its `bend`.
    """

    anchors: Limits = (0.0, 1.0)
    levels: tuple[float, float] = (0.0, 0.0)
    spans: tuple[float, float] = (np.inf, np.inf)
    bend: Polynomial | None = None

    def __call__(self, elution: Array) -> Array:
        slope = (self.levels[1] - self.levels[0]) / (self.anchors[1] - self.anchors[0])
        straight = self.levels[0] + slope * (elution - self.anchors[0])
        return straight if self.bend is None else straight + self.bend(elution)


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


def rough_baseline(elution: Array, signal: Array, noise: float) -> Line:
    """The baseline that runs close to most of the trace, whichever way its peaks point."""
    factor = max(signal.size // 100, 1)
    offset, scale = float(signal[0]), float(signal.max() - signal.min()) or 1.0
    x, means = box_means(elution, factor), box_means(signal, factor)
    y = (means - offset) / scale
    u = (x - x[0]) / (x[-1] - x[0])
    noise = max(noise / scale / factor**0.5, 1e-9)
    weights = closeness_to_baseline(u, y, noise) ** 2
    centre = weights @ u / weights.sum()
    slope = (weights * (u - centre)) @ y / (weights @ (u - centre) ** 2)
    start = weights @ y / weights.sum() - slope * centre
    ends, span = (float(x[0]), float(x[-1])), float(weights.sum() * (x[1] - x[0]) / 4)
    levels = offset + scale * float(start), offset + scale * float(start + slope)
    line = Line(ends, levels, (span, span))
    residue = y - start - slope * u
    height = float(np.abs(residue).max())
    close = max(3 * noise, 1e-4 * height)
    if max(abs(residue[0]), abs(residue[-1])) < 2 * close:
        return line
    # The line misses an end of the trace: the drift may be curved.
    share_on_line = np.mean(np.abs(residue) < close)
    coefficients, curve = _cubic(u, residue, weights, close)
    on_curve = np.abs(residue - curve) < close
    fits = on_curve[0] and on_curve[-1] and on_curve.mean() > max(share_on_line + 0.1, 0.4)
    if fits and np.abs(curve).max() < 0.1 * height:
        return replace(line, bend=Polynomial(coefficients * scale, domain=ends, window=(0, 1)))
    # Or the peak fills the trace, and leaves no baseline but its two ends.
    over_chord = y - y[0] - (y[-1] - y[0]) * u
    slack = max(2 * close, 0.005 * height)
    filled = np.mean(np.abs(over_chord) > 0.03 * height) > 0.3
    if filled and share_on_line < 0.4 and min(over_chord.max(), -over_chord.min()) < slack:
        box = float(x[1] - x[0])
        return Line(ends, (float(means[0]), float(means[-1])), (box, box))
    return line


def _cubic(u: Array, residue: Array, weights: Array, close: float) -> tuple[Array, Array]:
    """Coefficients and values of the cubic that runs within `close` of most points."""
    powers = np.vander(u, 4, increasing=True)
    widest = max(0.02 * float(np.abs(residue).max()) / close, 10)
    for power in (1, 0.8, 0.6, 0.4, 0.2, 0, 0):
        weighted = powers.T * weights
        coefficients: Array = np.linalg.solve(
            weighted @ powers + 1e-12 * weights.sum() * np.eye(4), weighted @ residue
        )
        weights = (1 + ((residue - powers @ coefficients) / (widest**power * close)) ** 2) ** -2
    return coefficients, powers @ coefficients
