"""Levenberg and Marquardt's method within bounds, for a few parameters of order one.

SciPy's spends longer on its own bookkeeping than these fits do on their model.
"""

from collections.abc import Callable
from typing import TypeVar

import numpy as np

from sec_fast.model.checks import Array

State = TypeVar("State")

_MOST_STEPS = 40
_LONGEST_STEP = 0.7
_ENOUGH = 1e-5  # of the sum of squares, or of a parameter


def descend(
    evaluate: Callable[[Array], tuple[Array, State]],
    jacobian: Callable[[State], Array],
    start: Array,
    low: Array,
    high: Array,
) -> State:
    """The state of least squares. `evaluate` gives the residuals too."""
    x = start.clip(low, high)
    residual, state = evaluate(x)
    cost, damping, slopes = float(residual @ residual), 1e-4, None
    for _ in range(_MOST_STEPS):
        if slopes is None:
            slopes = jacobian(state)
            normal, downhill = slopes.T @ slopes, -slopes.T @ residual
            moving = np.where(downhill > 0, x < high, x > low)
            block = normal[np.ix_(moving, moving)]
            if not block.any():
                break
        step = np.zeros(x.size)
        ridge = damping * (block.diagonal() + 1e-6 * block.diagonal().max())
        step[moving] = np.linalg.solve(block + np.diag(ridge), downhill[moving])
        step /= max(float(np.abs(step).max()) / _LONGEST_STEP, 1)
        expected = float(step @ (2 * downhill - normal @ step))
        if expected < _ENOUGH * cost or np.abs(step).max() < _ENOUGH**1.5:
            break
        # A parameter goes at most nine tenths of the way to a bound, where others lose their say.
        trial = (x + step).clip(low + (x - low) / 10, high + (x - high) / 10)
        trial = np.where(trial - low < 1e-4, low, np.where(high - trial < 1e-4, high, trial))
        new_residual, new_state = evaluate(trial)
        if (gained := cost - float(new_residual @ new_residual)) > 0:
            x, residual, state, cost, slopes = trial, new_residual, new_state, cost - gained, None
            damping *= 0.1 if gained > 0.5 * expected else 2
        else:
            damping = max(10 * damping, 1e-4)
    return state
