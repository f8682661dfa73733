"""The coarse grid that a correction is solved on, and the noise that counts there.

The column has erased all detail much finer than sigma, so averaging the data into boxes of a half
or a third of sigma loses nothing, and makes the cost independent of the sampling rate.
"""

import math
from typing import NamedTuple

from sec_fast._core._points import even_axis, value_at
from sec_fast._core._solver import box_peak
from sec_fast.errors import InputError
from sec_fast.model.broadening import Broadening
from sec_fast.model.checks import Array, Limits
from sec_fast.survey.resample import box_means, box_variance
from sec_fast.survey.steps import Survey

_FEWEST_POINTS = 40


class BoxGrid(NamedTuple):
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

    @property
    def elution(self) -> Array:
        return even_axis(self.centre(0), self.centre(self.size - 1), self.size)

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
        origin, step, factor, first, last = self
        start = -(-math.ceil((limits[0] - origin) / step - 1e-6) // factor)
        stop = (math.floor((limits[1] - origin) / step + 1e-6) + 1) // factor
        return slice(max(start - first, 0), min(stop, last) - first)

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
    finest, span = math.inf, step * trace.elution.size
    for at in (low, (low + high) / 2, high) if varies(broadening) else (low,):
        sigma, tau = widths_at(broadening, at)
        if math.hypot(sigma, tau) > span:
            raise InputError(
                f"the broadening (sigma {sigma:.3g}, tau {tau:.3g}) is wider than the whole trace "
                f"({span:.3g}); check sigma, tau and their unit"
            )
        # An almost pure decay has a sharp front, but its inverse needs no finer grid for that.
        finest = min(finest, max(sigma, abs(tau) / 4))
    factor = int(min(finest / points_per_sigma / step + 1e-6, count // _FEWEST_POINTS))
    factor = max(factor, -(-count // most_points), 1)
    start, stop = -(-window.start // factor), window.stop // factor
    return BoxGrid(trace.elution.item(0), step, factor, start, stop)


def varies(broadening: Broadening) -> bool:
    return broadening.sigma_coefficients.size + broadening.tau_coefficients.size > 2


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
