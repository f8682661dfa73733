"""Moving signals between uneven, even, coarser and finer axes."""

import numpy as np

from sec_fast._core import _points, _survey
from sec_fast.model.axis import even_axis, even_step
from sec_fast.model.checks import MAX_POINTS, Array
from sec_fast.model.chromatogram import Chromatogram


def on_even_axis(elution: Array, signal: Array) -> tuple[Array, Array]:
    """The trace at evenly spaced points. Values are kept where only rounding makes it uneven."""
    if even_step(elution) is not None:
        return even_axis(elution.item(0), elution.item(-1), elution.size), signal
    from scipy.interpolate import PchipInterpolator

    steps = np.diff(elution)
    span = elution[-1] - elution[0]
    step = np.quantile(steps, 0.5, method="lower")
    even = np.linspace(
        elution[0], elution[-1], min(round(span / step) + 1, 8 * elution.size, MAX_POINTS)
    )
    # Unlike a spline, this does not magnify the noise between points that nearly coincide.
    with np.errstate(over="ignore", divide="ignore"):
        return even, PchipInterpolator(elution, signal)(even)


def box_means(values: Array, factor: int) -> Array:
    """Means of whole runs of `factor` points; any left over at the end are dropped."""
    return values if factor == 1 else _points.box_means(values, factor)


def box_variance(factor: int, step: float) -> float:
    """The broadening that `box_means` adds to a signal sampled at `step`."""
    return (factor**2 - 1) * step**2 / 12


def moving_mean(values: Array, reach: int) -> Array:
    """Means over `reach` points on each side, or as many as there are."""
    return values if reach < 1 else _survey.moving_mean(values, reach)


def refine(values: Array, factor: int) -> Array:
    """Cubic interpolation from the centres of boxes of `factor` points back to those points."""
    return values if factor == 1 else _points.refine(values, factor)


def on_own_axis(chromatogram: Chromatogram, elution: Array, signal: Array) -> Array:
    """Undo `on_even_axis` for a signal computed on the even axis."""
    if elution.size == len(chromatogram) and even_step(chromatogram.elution) is not None:
        return signal
    return np.interp(chromatogram.elution, elution, signal)
