"""The smooth non-negative solution, with its smoothing chosen by the Bayesian evidence."""

import math
from dataclasses import dataclass

import numpy as np

from sec_fast._core._kernels import BandedSystem, curvature_penalty
from sec_fast.model.checks import Array

_WEIGHT_RANGE = 1e-9, 1e9
# Curvature is expected where the signal is high. This share of the top counts as "low".
_LOW_SIGNAL = 0.02
POWER = 1.0


@dataclass(frozen=True)
class SmoothSolution:
    signal: Array
    weight: float
    penalty: Array


def solve_by_evidence(
    normal: Array, rhs: Array, noise: float, width: float, start: Array
) -> SmoothSolution:
    """Minimise |G x - y|² + weight * Σ stiffness * (second difference of x)² over x >= 0.

    `normal` is GᵀG, `rhs` is Gᵀy and `width` is the kernel's in points. The stiffness is 1 at the
    top of the peak and grows as the signal falls, which keeps tails free of ripple and leaves
    peaks sharp. The weight follows MacKay's fixed point for the evidence, over the points above zero.
    """
    x = np.maximum(start, 0)
    reach = max(round(width), 1)
    window = np.concatenate([np.arange(1.0, reach + 1), np.arange(reach + 1.0, 0, -1)])
    weight = _bounded(100 * width**4 * noise**2)
    for sweep in range(12):
        envelope = np.convolve(x, window)[reach - 1 : reach + 1 + x.size]
        stiffness = (
            (1 + _LOW_SIGNAL) / (envelope / (envelope.max() or 1.0) + _LOW_SIGNAL)
        ) ** POWER
        penalty = curvature_penalty(stiffness)
        system = BandedSystem(normal, penalty)
        x = system.nonnegative(weight, rhs, x)
        if not x.any():
            break
        roughness = float(stiffness @ np.convolve(x, [1.0, -2.0, 1.0]) ** 2)
        better = _bounded(_determined(system, weight, rhs, x) * noise**2 / roughness)
        if sweep == 11 or (sweep and abs(math.log(better / weight)) < 0.2):
            break
        weight = better
    return SmoothSolution(x, weight, penalty)


def _determined(system: BandedSystem, weight: float, rhs: Array, x: Array) -> float:
    """How many of the unknowns the data fix: their number less d log det H / d log weight."""
    low, high = (system.on_support(weight * math.exp(s), rhs, x)[1] for s in (-0.25, 0.25))
    return max(int(np.count_nonzero(x)) - (high - low) / 0.5, 0.5)


def _bounded(weight: float) -> float:
    return min(max(weight, _WEIGHT_RANGE[0]), _WEIGHT_RANGE[1])
