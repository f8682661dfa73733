"""Both signals fitted at once, with one non-negative peak and the calibration as unknowns.

The second signal is G (w x), where ln w is a polynomial in elution. For given w the normal
equations stay banded, so x is projected out and Gauss-Newton runs on the polynomial alone.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from sec_fast._core._kernels import BandedSystem, Matrix
from sec_fast._core._solver import respond
from sec_fast.correction.solvers.inverse import kernel_width
from sec_fast.correction.solvers.joint.curve import (
    Basis,
    PairInverse,
    equivalent_variance,
    mean_and_deviation,
    where_both_exceed,
)
from sec_fast.correction.solvers.smooth import SmoothInverse
from sec_fast.model.calibration import Calibration
from sec_fast.model.checks import Array

# No two detectors agree more closely than this share of the height, however quiet they are.
_AGREEMENT = 5e-4
_MOST_TERMS = 6
_LEAST_WIDTH = 1.0  # of the kernel's
_PRICE_OF_TERM = 12.0  # in chi-square; a needless bend costs the tails dearly
_BEND_RANGE = 0.01  # of the heights; where a signal is lower, or noisy, the curve goes on straight
# A bent curve's least and greatest slope over its mean. A steeper one would explain aggregates.
_SLOPES = 0.2, 2.5
_LARGEST_LOG_RATIO = 12.0
_LONGEST_STEP = 0.5


@dataclass(frozen=True)
class _State:
    """The best peak for given coefficients. `cost` is in the first signal's squared units."""

    coefficients: Array
    ratio: Array
    peak: Array
    residuals: tuple[Array, Array]
    cost: float
    normal: Array


@dataclass(frozen=True)
class _Problem:
    """`single` brings the grid and the smoothing, and `balance` weighs the second signal."""

    single: SmoothInverse
    basis: Basis
    balance: float

    @property
    def matrix(self) -> Matrix:
        return self.single.matrix

    @cached_property
    def design(self) -> Array:
        return self.basis(self.single.grid.elution)

    def at(self, coefficients: Array, data: Array, start: Array) -> _State:
        single, free = self.single, self.single.free
        ratio = np.exp(np.minimum(coefficients @ self.design, _LARGEST_LOG_RATIO))
        diagonals = single.normal.shape[1]
        ahead = sliding_window_view(np.append(ratio[free], np.zeros(diagonals - 1)), diagonals)
        normal = single.normal * (1 + self.balance * ratio[free, None] * ahead)
        back = self.matrix.apply_transposed(data * single.rows)
        rhs = (back[0] + self.balance * ratio * back[1])[free]
        system = BandedSystem(normal, single.penalty)
        peak = np.zeros(ratio.size)
        peak[free] = system.nonnegative(single.weight, rhs, start[free])
        one, other = (data - self.matrix.apply([peak, ratio * peak])) * single.rows
        # At the minimum the misfit and the penalty together are yᵀy - rhsᵀx.
        cost = data[0] ** 2 @ single.rows + self.balance * data[1] ** 2 @ single.rows
        return _State(coefficients, ratio, peak, (one, other), cost - rhs @ peak[free], normal)

    def descent(self, state: _State) -> Array:
        """Half the cost's gradient in the coefficients, downhill."""
        back = self.matrix.apply_transposed(state.residuals[1])
        return self.balance * self.design @ (state.ratio * state.peak * back)

    def coupling(self, state: _State) -> tuple[Array, Array]:
        """How each coefficient changes the second signal, and how that pulls on the peak."""
        changes = self.matrix.apply(self.design * state.ratio * state.peak) * self.single.rows
        return changes, self.balance * state.ratio * self.matrix.apply_transposed(changes)

    def inverted(self, state: _State, rows: Array) -> Array:
        """The peak's response to each row of pulls, where it is above zero."""
        single, free = self.single, self.single.free
        moved = np.zeros(rows.shape)
        moved[:, free] = respond(
            state.normal, single.penalty, single.weight, state.peak[free], rows[:, free]
        )
        return moved

    def inverse_hessian(self, state: _State) -> Array:
        """Gauss and Newton's, for the coefficients with the peak free to follow them."""
        changes, coupling = self.coupling(state)
        hessian = self.balance * changes @ changes.T - coupling @ self.inverted(state, coupling).T
        return np.linalg.inv(hessian + 1e-12 * np.trace(hessian) * np.eye(len(hessian)))

    def step(self, state: _State) -> Array:
        """Gauss and Newton's, or the nearest to it that keeps a bent curve's slope in bounds."""
        inverse = self.inverse_hessian(state)
        step: Array = inverse @ self.descent(state)
        if self.basis.terms == 2:
            return step
        rises = np.diff(self.basis(np.linspace(*self.basis.limits, 41))).T
        overall = rises.mean(axis=0)
        margins = np.vstack([rises - _SLOPES[0] * overall, _SLOPES[1] * overall - rises])
        margins *= np.sign(overall @ state.coefficients)
        if (margins @ (state.coefficients + step) >= 0).all():
            return step
        from scipy.optimize import nnls

        # The dual of the quadratic programme is a non-negative least-squares problem.
        variances, axes = np.linalg.eigh(inverse)
        roots = np.sqrt(np.maximum(variances, 1e-12 * np.abs(variances).max()))
        pushes = (margins @ axes * roots).T
        multipliers = nnls(pushes, -(state.coefficients + step) @ axes / roots, maxiter=2000)[0]
        return np.asarray(step + axes * roots @ (pushes @ multipliers))

    def fit(self, state: _State, data: Array, enough: float) -> _State:
        """Descend until a step gains less than `enough`."""
        for _ in range(40):
            step = _shortened(self.step(state))
            for share in (1, 0.3, 0.1, 0.01):
                trial = self.at(state.coefficients + share * step, data, state.peak)
                if trial.cost < state.cost:
                    break
            else:
                return state
            gained, state = state.cost - trial.cost, trial
            if gained < enough:
                break
        return state


@dataclass(frozen=True, kw_only=True)
class JointInverse(PairInverse):
    problem: _Problem
    state: _State

    @property
    def alone(self) -> SmoothInverse:
        return self.problem.single

    def sensitivity(self, by_solution: Array, by_curve: Array) -> tuple[Array, Array, Array]:
        # The normal equations are solved for the gradients, by way of their Schur complement.
        problem, state, rows = self.problem, self.state, self.problem.single.rows
        changes, coupling = problem.coupling(state)
        direct, absorbed = np.split(
            problem.inverted(state, np.vstack([by_solution, coupling])), [len(by_solution)]
        )
        of_curve = (by_curve - direct @ coupling.T) @ problem.inverse_hessian(state)
        of_peak = direct - of_curve @ absorbed
        by_first = problem.matrix.apply(of_peak) * rows
        by_second = problem.matrix.apply(state.ratio * of_peak) * rows + of_curve @ changes
        by_second *= problem.balance
        # At the optimum the penalty's pull equals the residuals'.
        return by_first, by_second, by_first @ state.residuals[0] + by_second @ state.residuals[1]


def invert_jointly(
    single: SmoothInverse, second: Array, noise: float, guide: Calibration | None = None
) -> JointInverse:
    """Refit `single` with a `second` signal on its grid, whose boxes have this `noise`."""
    elution, scale = single.grid.elution, float(second.max())
    data = np.array([single.data, second / scale])
    variances = [value**2 + _AGREEMENT**2 for value in (single.noise, noise / scale)]
    centre, width = mean_and_deviation(elution, single.solution)
    lowest = min(max(_BEND_RANGE, 6 * math.sqrt(max(variances))), 0.5)
    overlap = elution[where_both_exceed(lowest, *data)]
    basis = Basis(centre, width, (float(overlap[0]), float(overlap[-1])), guide=guide)
    problem = _Problem(single, basis, variances[0] / variances[1])
    # A ratio of slope b moves the mean by b times the true variance.
    means = [mean_and_deviation(elution, signal - 0.05)[0] for signal in data]
    slope = float(np.clip((means[1] - means[0]) / width, -1.5, 1.5))
    level = math.log(np.maximum(data[1], 0).sum() / np.maximum(data[0], 0).sum()) - slope**2 / 2
    start = problem.at(np.array([level, slope]), data, single.solution)
    state = problem.fit(start, data, 0.01 * variances[0])
    line = problem, state
    # A peak narrower than the kernel shows no bend, and one would only fit its baseline's waves.
    own = mean_and_deviation(elution, state.peak)[1]
    if own > _LEAST_WIDTH * kernel_width(single.broadening, centre):
        problem, state = _bent(problem, state, data, variances[0])
    problem, state = _true_to_concentration(problem, state, data, variances[0])
    if problem.basis.terms > 2 and not _is_monotonic(problem, state):
        problem, state = _true_to_concentration(*line, data, variances[0])
    variance = max(variances[0], _unexplained(problem, state))
    inverse_hessian = problem.inverse_hessian(state)
    fitted = problem.matrix.apply([state.peak, state.ratio * state.peak])
    first = replace(single, solution=state.peak, fitted=fitted[0])
    return JointInverse(
        first=first,
        second=replace(
            first,
            scale=scale,
            noise=noise / scale,
            assumed=max(single.assumed, noise / scale),
            data=data[1],
            solution=state.ratio * state.peak,
            fitted=fitted[1],
        ),
        basis=problem.basis,
        coefficients=state.coefficients,
        slope_error=math.sqrt(abs(inverse_hessian[1, 1]) * variance),
        problem=problem,
        state=state,
    )


def _shortened(step: Array) -> Array:
    return step / max(float(np.abs(step).max()) / _LONGEST_STEP, 1)


def _bent(
    problem: _Problem, state: _State, data: Array, variance: float
) -> tuple[_Problem, _State]:
    """Add terms to the line while the data ask for them and the curve stays monotonic."""
    best, latest = (problem, state), state
    for terms in range(3, _MOST_TERMS + 1):
        richer = replace(problem, basis=replace(problem.basis, terms=terms))
        start = replace(latest, coefficients=np.append(latest.coefficients, 0.0))
        latest = richer.fit(start, data, 0.1 * variance)
        price = _PRICE_OF_TERM * max(variance, _unexplained(richer, latest))
        gained = best[1].cost - latest.cost
        if gained > price * (terms - best[0].basis.terms) and _is_monotonic(richer, latest):
            best = richer, latest
        elif terms - best[0].basis.terms == 2:
            break
    return best


def _is_monotonic(problem: _Problem, state: _State) -> bool:
    slopes = np.diff(state.coefficients @ problem.design) * np.sign(state.coefficients[1])
    return bool(slopes.min() > 0.01 * slopes.max())


def _true_to_concentration(
    problem: _Problem, state: _State, data: Array, variance: float
) -> tuple[_Problem, _State]:
    """A second signal that the model cannot explain must not carve false peaks into the first."""
    counted = data[0] != 0
    alone = np.mean((data[0] - problem.single.fitted)[counted] ** 2)
    given = problem.balance
    for _ in range(6):
        if np.mean(state.residuals[0][counted] ** 2) < alone + max(alone, variance):
            break
        problem = replace(problem, balance=problem.balance / 5)
        state = problem.fit(problem.at(state.coefficients, data, state.peak), data, 0.01 * variance)
    if problem.balance == given:
        return problem, state
    # Broadening keeps each signal's area, so their ratio gives the mean mass however poor the fit.
    areas = data[:, counted].sum(axis=1)
    shares = areas / (areas - np.array(state.residuals)[:, counted].sum(axis=1))
    factor = float(np.clip(shares[1] / shares[0], 0.1, 10))
    coefficients = state.coefficients.copy()
    coefficients[0] += math.log(factor)
    return problem, replace(state, coefficients=coefficients, ratio=state.ratio * factor)


def _unexplained(problem: _Problem, state: _State) -> float:
    one, other = (residual[problem.single.data != 0] for residual in state.residuals)
    return equivalent_variance(np.concatenate([one, math.sqrt(problem.balance) * other]))
