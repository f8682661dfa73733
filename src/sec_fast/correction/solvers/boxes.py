"""The coarse grid that a correction is solved on, and the noise that counts there.

The column has erased all detail much finer than sigma, so averaging the data into boxes of a half
or a third of sigma loses nothing, and makes the cost independent of the sampling rate.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sec_fast._core._points import value_at
from sec_fast._core._solver import box_peak
from sec_fast.errors import InputError
from sec_fast.model.broadening import Broadening
from sec_fast.model.checks import Array, Limits, read_only
from sec_fast.survey.resample import box_means, box_variance
from sec_fast.survey.steps import Survey

_FEWEST_POINTS = 40


@dataclass(frozen=True)
class BoxGrid:
    """Boxes `start` to `stop` of the trace, each the mean of `factor` of its points."""

    origin: float
    fine_step: float
    factor: int
    start: int
    stop: int

    @property
    def step(self) -> float:
        return self.fine_step * self.factor

    @property
    def size(self) -> int:
        return self.stop - self.start

    @cached_property
    def elution(self) -> Array:
        first = self.origin + self.fine_step * (self.factor - 1) / 2
        return read_only(first + self.step * np.arange(float(self.start), self.stop))

    @property
    def added_variance(self) -> float:
        return box_variance(self.factor, self.fine_step)

    @property
    def points(self) -> slice:
        return slice(self.start * self.factor, self.stop * self.factor)

    def between(self, start: int, stop: int) -> "BoxGrid":
        return BoxGrid(self.origin, self.fine_step, self.factor, start, stop)

    def boxes_within(self, limits: Limits) -> slice:
        """Those of this grid's boxes that lie wholly between the limits."""
        first, last = ((limit - self.origin) / self.fine_step for limit in limits)
        start = -(-math.ceil(first - 1e-6) // self.factor)
        stop = (math.floor(last + 1e-6) + 1) // self.factor
        return slice(max(start - self.start, 0), min(stop, self.stop) - self.start)

    def centre(self, index: int) -> float:
        return self.origin + self.fine_step * ((self.start + index + 0.5) * self.factor - 0.5)

    def means(self, signal: Array) -> Array:
        return box_means(signal[self.points], self.factor)

    def peak(self, signal: Array) -> tuple[Array, float, int]:
        """The means over the highest of them, with that one's value and index."""
        found = box_peak(signal[self.points], self.factor)
        if found[1] <= 0:
            raise InputError("no peak: the signal has no positive area between the limits")
        return found


def grid_within_limits(
    trace: Survey, broadening: Broadening, most_points: int, points_per_sigma: float = 3
) -> BoxGrid:
    window, step, (low, high) = trace.window, trace.step, trace.limits
    count = window.stop - window.start
    across = (widths_at(broadening, at) for at in (low, (low + high) / 2, high))
    # An almost pure decay has a sharp front, but its inverse needs no finer grid for that.
    finest = min(max(sigma, abs(tau) / 4) for sigma, tau in across)
    factor = int(min(finest / points_per_sigma / step + 1e-6, count // _FEWEST_POINTS))
    factor = max(factor, -(-count // most_points), 1)
    start, stop = -(-window.start // factor), window.stop // factor
    return BoxGrid(trace.elution.item(0), step, factor, start, stop)


def widths_at(broadening: Broadening, elution: float) -> tuple[float, float]:
    """Sigma and tau, unchecked, at a tenth of the cost of the Broadening's own methods."""
    sigma = value_at(broadening.sigma_coefficients, elution, broadening.limits)
    return sigma, value_at(broadening.tau_coefficients, elution, broadening.limits)


def noise_on_grid(trace: Survey, grid: BoxGrid, width: float) -> float:
    """The white noise on the grid that matches the real noise at the kernel's scale."""
    noise = trace.noise_of_means(grid.factor)
    boxes = max(round(width / grid.step), 1)
    slow = trace.slow_noise(boxes * grid.factor)
    return noise if slow is None else max(noise, slow * math.sqrt(boxes))
