"""The smooth non-negative solution, with its smoothing chosen by the Bayesian evidence."""

import math
from dataclasses import dataclass

import numpy as np

from sec_fast._core._kernels import BandedSystem, curvature_penalty
from sec_fast.model.checks import Array

_WEIGHT_RANGE = 1e-9, 1e9
# Curvature is expected where the signal is high. This share of the top counts as "low".
_LOW_SIGNAL = 0.02
_STIFFNESS_POWER = 1.5
# The evidence takes curvature for white noise, and so leaves ripple on smooth curves. Over narrow,
# broad and bimodal peaks the error is least, and flat, at two to six times its weight.
_OVER_EVIDENCE = 4.0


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
    peaks sharp. The weight follows MacKay's fixed point for the evidence, where x > 0.
    """
    x = np.maximum(start, 0)
    reach = max(round(width), 1)
    window = np.concatenate([np.arange(1.0, reach + 1), np.arange(reach + 1.0, 0, -1)])
    weight = _bounded(100 * width**4 * noise**2)
    determined, counted_at = 0.0, 0.0
    for sweep in range(12):
        envelope = np.convolve(x, window)[reach - 1 : reach + 1 + x.size]
        level = (envelope / (envelope.max() or 1.0) + _LOW_SIGNAL) / (1 + _LOW_SIGNAL)
        stiffness = level**-_STIFFNESS_POWER
        penalty = curvature_penalty(stiffness)
        system = BandedSystem(normal, penalty)
        x = system.nonnegative(weight, rhs, x)
        if not x.any():
            break
        roughness = float(stiffness @ np.convolve(x, [1.0, -2.0, 1.0]) ** 2)
        # The count goes as a low power of the weight, and costs two factorisations.
        if sweep < 2 or not 0.5 < counted_at / weight < 2:
            determined, counted_at = _determined(system, weight, rhs, x), weight
        better = _bounded(_OVER_EVIDENCE * determined * noise**2 / roughness)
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
