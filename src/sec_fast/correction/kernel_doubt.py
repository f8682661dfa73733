"""How far the real kernel may be from the one that was used, as changes to the fitted signal.

A covariance speaks only of the model's own parameters, and typed widths have none. What decides
whether a small peak is real is the kernel's shape, so some doubt of that is always assumed.
"""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from sec_fast._core._solver import stencilled
from sec_fast.correction.solvers.inverse import Inverse
from sec_fast.model.broadening import Broadening
from sec_fast.model.checks import Array

# Relative standard errors of the kernel's width and skew: beyond a covariance, and without one.
_WIDTH_IF_MEASURED, _WIDTH_IF_TYPED = 0.02, 0.05
# A tail is doubted at delays half a width apart. At each, the standard error is these shares of
# what a slow tail and a remainder put near there, and for the first few widths of the whole too.
_OF_SLOW_TAIL, _OF_REMAINDER, _OF_WHOLE = 0.1, 0.35, 0.002
_NEAR = 1.5, 5.0  # widths
_REACH = 60  # delays on each side
_WIDEST = 50.0  # points; a kernel so wide on its grid is warned of anyway


def kernel_doubts(inverse: Inverse) -> Array:
    """Independent changes by one standard error, one a row."""
    broadening, grid, known = inverse.broadening, inverse.grid, inverse.kernel_changes
    points, stretch = min(max(round(inverse.points, 1), 0.1), _WIDEST), 1.0
    if broadening.remainder is not None:
        stretch = round(float(broadening.stretch(grid.centre(int(inverse.solution.argmax())))), 2)
    rows = stencilled(*_stencils(broadening, grid.step, points, stretch), inverse.fitted)
    return rows if known is None else np.concatenate([rows, known])


@lru_cache(maxsize=64)
def _stencils(
    broadening: Broadening, step: float, points: float, stretch: float
) -> tuple[Array, int]:
    """Rows of weights on delayed copies of the signal, and the place of no delay in them."""
    lags, sizes = _tail_doubts(broadening, step, points, stretch)
    before, after = -int(lags.min(initial=-2)), int(lags.max(initial=2))
    stencils = np.zeros((2 + lags.size, before + after + 1))
    width = _WIDTH_IF_TYPED if broadening.covariance is None else _WIDTH_IF_MEASURED
    # A change of the kernel's cumulant k adds that derivative of the signal, over k!.
    stencils[0, before - 1 : before + 2] = width * points**2 * np.array([1, -2, 1])
    stencils[1, before - 2 : before + 3] = width * points**3 / 6 * np.array([1, -2, 0, 2, -1])
    stencils[2 + np.arange(lags.size), before + lags] = sizes
    stencils[2:, before] = -sizes
    return stencils, before


def _tail_doubts(
    broadening: Broadening, step: float, points: float, stretch: float
) -> tuple[NDArray[np.intp], Array]:
    """Delays in points, and the standard error of the kernel's share at each."""
    spacing = max(round(points / 2), 1)
    lags = spacing * np.arange(-_REACH, _REACH + 1)
    widths, width = lags / points, points * step
    sizes = _OF_WHOLE * ((widths >= _NEAR[0]) & (widths <= _NEAR[1]))
    if broadening.slow is not None and broadening.slow[1] != 0:
        share, decay = broadening.slow
        decays = np.maximum(lags * step / decay, 0)
        near = share * min(2.5 * width / abs(decay), 1) * np.exp(-decays) * (decays > 0)
        sizes = np.hypot(sizes, _OF_SLOW_TAIL * near)
    if broadening.remainder is not None:
        offsets, weights = broadening.remainder
        near = np.exp(-0.5 * (widths[:, None] - stretch * offsets / width) ** 2) @ weights
        sizes = np.hypot(sizes, _OF_REMAINDER * near)
    kept = (sizes > _OF_WHOLE / 2) & (lags != 0)
    return lags[kept], sizes[kept]
