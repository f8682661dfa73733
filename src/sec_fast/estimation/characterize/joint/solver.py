"""Damped Gauss-Newton for the likeliest parameters, within bounds and under a Gaussian prior."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import nnls

from sec_fast.estimation.characterize.joint.peaks import Peaks
from sec_fast.estimation.characterize.joint.weighting import Weighting
from sec_fast.model.checks import Array

Mask = NDArray[np.bool_]
_MOST_STEPS = 20


@dataclass(frozen=True)
class Prior:
    mean: Array
    precision: Array
    lower: Array
    upper: Array


@dataclass(frozen=True)
class State:
    """The model at `values`. `misfit`, `normal` and `pull` are the data's rᵀr, JᵀJ and Jᵀr."""

    values: Array
    curves: list[tuple[Array, Array]]
    misfit: float
    normal: Array
    pull: Array

    def cost(self, prior: Prior) -> float:
        off = self.values - prior.mean
        return self.misfit + float(off @ prior.precision @ off)

    def equations(self, prior: Prior) -> tuple[Array, Array]:
        pull = self.pull - prior.precision @ (self.values - prior.mean)
        return self.normal + prior.precision, pull


def state_at(model: Peaks, weightings: Sequence[Weighting], values: Array, free: Mask) -> State:
    with_remainder = bool(free[model.layout.remainder].any())
    curves = model.evaluate(values, with_remainder)
    size = model.layout.size
    products = np.zeros((size + 1, size + 1))
    for number, (region, weighting) in enumerate(zip(model.regions, weightings, strict=True)):
        peaks, slopes = curves[number]
        rows = np.vstack([slopes, region.signal - peaks.sum(axis=0)]) * weighting.weights
        baseline = rows @ weighting.basis
        columns = np.append(model.columns(number, with_remainder), size)
        products[columns[:, None], columns] += rows @ rows.T - baseline @ baseline.T
    return State(values, curves, products[-1, -1], products[:-1, :-1], products[-1, :-1])


def solve(
    model: Peaks,
    weightings: Sequence[Weighting],
    prior: Prior,
    start: Array,
    free: Mask,
    tolerance: float,
) -> State:
    """Vary the `free` parameters until a step would gain less than `tolerance` in chi-square."""
    state = state_at(model, weightings, start.clip(prior.lower, prior.upper), free)
    damping, points = 1e-5, sum(region.elution.size for region in model.regions)
    for _ in range(_MOST_STEPS):
        normal, pull = state.equations(prior)
        step = _step(model, state.values, normal, pull, prior, free, damping)
        cost = state.cost(prior)
        expected = 2 * pull @ step - step @ normal @ step
        # A damped step gains little even far from the minimum. A bad fit needs no polish.
        if 0 <= expected * (1 + damping / 1e-4) < tolerance + 0.01 * max(cost - points, 0):
            break
        trial = state_at(model, weightings, state.values + step, free)
        if trial.cost(prior) < cost:
            state, damping = trial, damping / 8
        else:
            damping = max(10 * damping, 1e-4)
    return state


def covariance_of(normal: Array) -> Array:
    scale = np.diag(normal) ** -0.5
    outer = np.outer(scale, scale)
    return np.asarray(np.linalg.inv(normal * outer + 1e-12 * np.eye(scale.size)) * outer)


def _step(
    model: Peaks,
    values: Array,
    normal: Array,
    pull: Array,
    prior: Prior,
    free: Mask,
    damping: float,
) -> Array:
    """A parameter that would pass its bound stops there, and the others are solved for again."""
    scale = np.diag(normal) ** -0.5
    normal = normal * np.outer(scale, scale) + (damping + 1e-11) * np.eye(scale.size)
    low, high = (prior.lower - values) / scale, (prior.upper - values) / scale
    step, moving = np.zeros(scale.size), free.copy()
    for _ in range(6):
        index = np.flatnonzero(moving)
        matrix, right = normal[index[:, None], index], (pull * scale - normal @ (step * ~moving))
        split = int(index.searchsorted(model.layout.remainder.start))
        step[index] = _with_floors(matrix, right[index], low[index[split:]])
        beyond = (step < low - 1e-9) | (step > high + 1e-9)
        step = step.clip(low, high)
        if not beyond.any():
            break
        moving &= ~beyond
    return np.asarray(step * scale)


def _with_floors(matrix: Array, right: Array, floors: Array) -> Array:
    """Solve normal equations whose last unknowns may not fall below `floors`."""
    if not floors.size:
        return np.asarray(np.linalg.solve(matrix, right), float)
    split = right.size - floors.size
    cross = matrix[:split, split:]
    solved = np.linalg.solve(matrix[:split, :split], np.column_stack([cross, right[:split]]))
    reduced = matrix[split:, split:] - cross.T @ solved[:, :-1]
    target = right[split:] - cross.T @ solved[:, -1] - reduced @ floors
    factor = np.linalg.cholesky((reduced + reduced.T) / 2 + 1e-9 * np.eye(floors.size))
    last = floors + nnls(factor.T, np.linalg.solve(factor, target), maxiter=50 * floors.size)[0]
    return np.append(solved[:, -1] - solved[:, :-1] @ last, last)
