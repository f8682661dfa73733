"""The peak a narrow standard would give without broadening."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from sec_fast.model.calibration import Calibration
from sec_fast.model.checks import Array
from sec_fast.model.narrow_shapes import log_poisson, poisson_parameter

_LN10 = math.log(10)
_MAX_NODES = 400
RELIABLE_CHAIN_LENGTH = 50  # shorter Poisson chains make most of their peak's width themselves


@dataclass(frozen=True)
class TruePeak:
    """A distribution of ln(M / Mp), and the calibration around it."""

    slope: float  # dV / dln M
    curvature: float  # d²V / dln M²
    spread: float = 0.0  # standard deviation of ln M, to first order; 0 is a uniform standard
    poisson: float | None = None  # chain length at the peak

    @classmethod
    def uniform(cls, calibration: Calibration, elution: float) -> TruePeak:
        """A single molar mass that elutes here."""
        step = 0.05 / abs(float(calibration.slope(elution)))
        before, at, after = calibration.slope(elution + step * np.array([-1, 0, 1])) * _LN10
        return cls(1 / at, -(after - before) / (2 * step) / at**3)

    def as_poisson(self, peak_length: float) -> TruePeak:
        """A Poisson standard at the same place."""
        peak_length = max(peak_length, 3.0)
        return replace(self, spread=peak_length**-0.5, poisson=peak_length)

    def as_log_normal(self, dispersity: float) -> TruePeak:
        """A log-normal standard at the same place."""
        return replace(self, spread=math.sqrt(math.log(dispersity)))

    @property
    def deviation(self) -> float:
        """The standard deviation on the elution axis, to first order."""
        return self.spread * abs(self.slope)

    @property
    def dispersity(self) -> float:
        if self.poisson is None:
            return math.exp(self.spread**2)
        parameter = poisson_parameter(self.poisson)
        return 1 + parameter / (parameter + 1) ** 2

    def nodes(self, sigma: float) -> tuple[Array, Array]:
        """Offsets from the peak's elution and weights summing to 1, dense enough for `sigma`."""
        if self.spread == 0:
            return np.zeros(1), np.ones(1)
        # The trapezoid rule on a bell is exact to 1e-10 at steps of 0.9 standard deviations.
        step = max(0.8 / math.hypot(1, self.deviation / sigma), 16 / _MAX_NODES)
        tail = 6 + (20 * self.spread if self.poisson else 0)
        ends = -int(tail / step), int(6 / step) + 1
        reduced = step * np.arange(*ends, dtype=np.float64)
        log_ratio = reduced * self.spread
        if self.poisson is None:
            density = -(reduced**2) / 2
        else:
            parameter = poisson_parameter(self.poisson)
            density = log_poisson(math.log(self.poisson) + log_ratio, parameter)
        weights = np.exp(density - density.max())
        bend = np.clip(self.curvature * log_ratio / self.slope, -1, 1) / 2
        return self.slope * log_ratio * (1 + bend), weights / weights.sum()
