"""Which standards the joint fit shows to be of little or no use."""

import math

import numpy as np

from sec_fast.estimation.characterize.joint.fit import JointFit
from sec_fast.estimation.characterize.states import CUT_LEVEL, Fitted, flag_poor_fits
from sec_fast.estimation.single.peak_fit import misfit_under
from sec_fast.model.standard import CALIBRATION_ONLY, LEFT_OUT

_POOR_FIT = 0.03  # more than a lone fit is allowed, as this one weighs the tails above the top
_FEWEST_POINTS = 3  # above half the height
_DISTORTED, _LOST = 0.02, 0.1  # errors of ln M: a misshapen peak's least, and a hidden one's most


def judge_shapes(fit: JointFit) -> None:
    """Give each standard its curves and misfit. Those that show no kernel serve the calibration."""
    doubts = np.sqrt(np.abs(np.diag(fit.covariance())[fit.at.variance]))
    parts = zip(fit.model.regions, fit.model.rows, fit.state.curves, fit.residuals(), strict=True)
    for region, rows, (peaks, _), residual in parts:
        model = region.signal - residual
        for peak, doubt, (entry, _) in zip(peaks, doubts[rows], region.members, strict=False):
            curves = (region.height * c for c in (region.signal, model, peak))
            entry.fitted = Fitted(region.elution, *curves)
            entry.residual, entry.misfit = misfit_under(peak, residual)
            if max(peak[0], peak[-1]) > CUT_LEVEL * peak.max():
                entry.set_aside_as_cut()
            elif (count := np.count_nonzero(peak > peak.max() / 2)) < _FEWEST_POINTS:
                reason = f"only {count} points lie above half its height; sample faster"
                entry.demote(CALIBRATION_ONLY, "too-few-points", reason)
            elif doubt > 0.3:
                entry.set_aside_as_uncertain()
    flag_poor_fits(fit.entries, _POOR_FIT)


def judge_places(fit: JointFit) -> None:
    """A standard that only the calibration saw must have come out as a sizeable peak."""
    for region, rows in zip(fit.model.regions, fit.model.rows, strict=True):
        areas = fit.values[fit.at.area][rows]
        for area, (entry, _) in zip(areas, region.members, strict=False):
            if entry.inferred and (entry.error > _LOST or area < 0.1 * areas.max()):
                reason = "it has no peak of its own among its neighbours; run them apart"
                entry.demote(LEFT_OUT, "standard-left-out", reason)
            elif entry.misshapen or entry.code == "peak-cut":
                entry.error = math.hypot(entry.error, _DISTORTED)
