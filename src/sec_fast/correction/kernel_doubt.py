"""How far the real kernel may be from the one that was used, as changes to the fitted signal.

A covariance speaks only of the model's own parameters, and typed widths have none. What decides
whether a small peak is real is the kernel's shape, so some doubt of that is always assumed.
"""

import math
from functools import lru_cache

import numpy as np

from sec_fast.correction.solvers.inverse import Inverse
from sec_fast.model.broadening import Broadening
from sec_fast.model.checks import Array

# Relative standard errors of the kernel's width and skew: beyond a covariance, and without one.
_WIDTH_IF_MEASURED, _WIDTH_IF_TYPED = 0.02, 0.05
# The tail is doubted in sections two widths long. Each may be off by this share of what a slow
# tail or a remainder puts there, and the first two by a share of the whole kernel as well.
_OF_SLOW_TAIL, _OF_REMAINDER, _OF_WHOLE = 0.25, 0.5, 0.005
_LONGEST = 1200


def kernel_doubts(inverse: Inverse) -> Array:
    """Independent changes by one standard error, one a row."""
    fitted, known = inverse.fitted, inverse.kernel_changes
    points = min(round(inverse.points, 1), _LONGEST / 8)
    stencils, before = _stencils(inverse.broadening, inverse.grid.step, points)
    length = stencils.shape[1]
    padded = np.zeros(fitted.size + length - 1)
    padded[length - 1 - before : padded.size - before] = fitted
    shifted = np.ndarray((length, fitted.size), np.float64, padded, 8 * (length - 1), (-8, 8))
    rows: Array = stencils @ shifted.copy()
    return rows if known is None else np.concatenate([rows, known])


@lru_cache(maxsize=64)
def _stencils(broadening: Broadening, step: float, points: float) -> tuple[Array, int]:
    """Rows of weights on delayed copies of the signal, and the place of no delay in them."""
    section = max(round(2 * points), 1)
    sizes = {1: _OF_WHOLE**2, 2: _OF_WHOLE**2}
    if broadening.slow is not None:
        share, decay = broadening.slow
        fall = section * step / max(abs(decay), 1e-300)
        for k in range(1, 9):
            mass = share * (math.exp(-fall * (k - 0.5)) - math.exp(-fall * (k + 0.5)))
            place = k if decay > 0 else -k
            sizes[place] = sizes.get(place, 0.0) + (_OF_SLOW_TAIL * mass) ** 2
    if broadening.remainder is not None:
        offsets, weights = broadening.remainder
        places = np.rint(offsets / (section * step))
        for place in map(int, np.unique(places)):
            mass = float(weights[places == place].sum())
            sizes[place] = sizes.get(place, 0.0) + (_OF_REMAINDER * mass) ** 2
    lags = {
        k * section: v for k, v in sizes.items() if k and v > 1e-7 and abs(k * section) < _LONGEST
    }
    before, after = max(-min(lags), 2), max(*lags, 2)
    stencils = np.zeros((2 + len(lags), before + after + 1))
    width = _WIDTH_IF_TYPED if broadening.covariance is None else _WIDTH_IF_MEASURED
    # A change of the kernel's cumulant k adds that derivative of the signal, over k!.
    stencils[0, before - 1 : before + 2] = width * points**2 * np.array([1, -2, 1])
    stencils[1, before - 2 : before + 3] = width * points**3 / 6 * np.array([1, -2, 0, 2, -1])
    for stencil, (lag, variance) in zip(stencils[2:], lags.items(), strict=True):
        stencil[[before, before + lag]] = -math.sqrt(variance), math.sqrt(variance)
    return stencils, before
