"""Moving signals between uneven, even, coarser and finer axes."""

import numpy as np

from sec_fast.model.axis import even_step
from sec_fast.model.checks import MAX_POINTS, Array


def on_even_axis(elution: Array, signal: Array) -> tuple[Array, Array]:
    """The trace at evenly spaced points. Values are kept where only rounding makes it uneven."""
    if even_step(elution) is not None:
        return np.linspace(elution[0], elution[-1], elution.size), signal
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
    if factor == 1:
        return values
    whole = values[: values.size // factor * factor].reshape(-1, factor)
    return whole @ np.full(factor, 1 / factor)


def box_variance(factor: int, step: float) -> float:
    """The broadening that `box_means` adds to a signal sampled at `step`."""
    return (factor**2 - 1) * step**2 / 12


def moving_mean(values: Array, reach: int) -> Array:
    """Means over `reach` points on each side, or as many as there are."""
    if reach < 1:
        return values
    sums = np.concatenate([[0.0], values.cumsum()])
    index = np.arange(values.size)
    start, stop = np.maximum(index - reach, 0), np.minimum(index + reach + 1, values.size)
    means: Array = (sums[stop] - sums[start]) / (stop - start)
    return means


def refine(values: Array, factor: int) -> Array:
    """Cubic interpolation from the centres of boxes of `factor` points back to those points."""
    if factor == 1:
        return values
    # Keys' cubic convolution keeps a peak's area, mean and variance.
    offsets = (np.arange(factor) - (factor - 1) / 2) / factor
    d = np.abs(offsets - np.arange(-2, 3)[:, None])
    weights = np.where(d < 1, (1.5 * d - 2.5) * d * d + 1, -0.5 * (d - 1) * (d - 2) ** 2 * (d < 2))
    neighbours = np.arange(values.size)[:, None] + np.arange(-2, 3)
    refined: Array = (values.take(neighbours, mode="clip") @ weights).ravel()
    return refined
