"""What a measured echo leaves behind the polymer, as it is never quite that of the standards."""

import numpy as np

from sec_fast._core._solver import spreads
from sec_fast.correction.kernel_doubt import kernel_doubts
from sec_fast.correction.solvers.smooth import SmoothInverse, invert_smooth
from sec_fast.model.deferred import amended
from sec_fast.survey.steps import Survey

_SUPPORTED = 2.0  # standard errors
_MOST = 0.25  # of the echo's share


def without_echo_residue(trace: Survey, inverse: SmoothInverse) -> SmoothInverse:
    """Solve again without the last, detached islands, if errors of echo and baseline explain them.

    They are slight, but would set Mn from their low masses. Intervals allow for their being real.
    """
    remainder, solution = inverse.broadening.remainder, inverse.solution
    if remainder is None:
        return inverse
    behind = np.cumsum(solution[::-1])[::-1]
    slight = (behind > 0) & (behind < _MOST * remainder[1].sum() * behind[0])
    starts = 1 + np.flatnonzero((solution[:-1] == 0) & (solution[1:] > 0) & slight[1:])
    if not starts.size:
        return inverse
    ends = np.append(starts[1:], solution.size)
    boxes = np.arange(solution.size)
    islands = ((boxes >= starts[:, None]) & (boxes < ends[:, None])).astype(np.float64)
    wander = trace.baseline_variations(inverse.grid.elution) / inverse.scale
    by_data = inverse.sensitivity(islands)
    doubts = spreads(by_data, np.concatenate([wander, kernel_doubts(inverse)]))
    errors = np.hypot(doubts, inverse.noise * np.array(spreads(by_data)))
    real = np.flatnonzero(islands @ solution > _SUPPORTED * errors)
    first = int(real[-1]) + 1 if real.size else 0
    if first == starts.size:
        return inverse
    end = int(np.flatnonzero(solution[: starts[first]])[-1]) + 2
    shorter = invert_smooth(trace, inverse.broadening, end)
    return amended(shorter, set_aside=solution * (boxes >= end))
