"""Correcting each standard with the instrument that it helped to make."""

import math
from collections.abc import Sequence

import numpy as np
from scipy.optimize import nnls

from sec_fast.estimation.characterize.states import LEFT_OUT, Fitted, Returned, StandardState
from sec_fast.model.assembly import assemble, natural_band
from sec_fast.model.broadening import Broadening
from sec_fast.model.calibration import Calibration
from sec_fast.model.checks import Array
from sec_fast.survey.narrow_peaks import Candidate
from sec_fast.survey.resample import box_means

_AHEAD, _BEHIND = 2.5, 6.0  # half-height widths
_POINTS_PER_WIDTH = 7
_SMOOTHING = 0.03  # the weight of second differences, against a kernel that sums to 1
_VISIBLE = 0.01  # of the top; lower ripples are noise, which non-negativity would count as mass


def correct_standards(
    entries: Sequence[StandardState], calibration: Calibration, broadening: Broadening
) -> None:
    """Give each standard what its own peak, less the baseline and its neighbours, comes back as."""
    for entry in entries:
        if entry.status != LEFT_OUT and entry.fitted and entry.peak and entry.code != "peak-cut":
            entry.returned = _corrected(entry.fitted, entry.peak, calibration, broadening)


def _corrected(
    fitted: Fitted, peak: Candidate, calibration: Calibration, broadening: Broadening
) -> Returned | None:
    ends = peak.apex + peak.width * np.array([-_AHEAD, _BEHIND])
    window = slice(*fitted.elution.searchsorted(ends))
    step = float(fitted.elution[1] - fitted.elution[0])
    block = max(int(peak.width / _POINTS_PER_WIDTH / step), 1)
    alone = fitted.measured - fitted.model + fitted.peak
    elution, signal = (box_means(values[window], block) for values in (fitted.elution, alone))
    if elution.size < 8 or signal.max() <= 0:
        return None
    band = natural_band(broadening, elution, block * step, 1e-4)
    matrix = assemble(broadening, elution, band, same_axis=True).toarray()
    bends = _SMOOTHING * np.diff(np.eye(elution.size), 2, axis=0)
    target = np.append(signal / signal.max(), np.zeros(len(bends)))
    solution = nnls(np.vstack([matrix, bends]), target, maxiter=50 * elution.size)[0]
    # Chains that would peak beyond the last point are not seen well enough to count.
    solution[elution > max(elution[-1] - peak.width / 2, peak.apex + peak.width)] = 0
    solution[solution < _VISIBLE * solution.max()] = 0
    if not solution.any():
        return None
    mass, share = calibration.molar_mass(elution), solution / solution.sum()
    top, other = _top_and_rival(solution)
    mp = float(calibration.molar_mass(elution[0] + block * step * top))
    return Returned(mp, float((share @ mass) * (share @ (1 / mass))), other)


def _top_and_rival(solution: Array) -> tuple[float, float]:
    """The index of the highest peak, and the prominence of the next over its height."""
    curve = np.pad(solution / solution.max(), 1)
    top = int(curve.argmax())
    before, _, after = np.log(curve[top - 1 : top + 2] + 0.05) - math.log(1.05)
    rises = (side - np.minimum.accumulate(side) for side in (curve[top::-1], curve[top:]))
    return top - 1 + (before - after) / min(2 * (before + after), -1e-9), max(map(np.max, rises))
