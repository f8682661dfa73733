"""What is known of each standard and its run, as the steps of `characterize` add to it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from sec_fast.errors import EstimationError, Notice
from sec_fast.estimation.local_broadening import LocalBroadening
from sec_fast.estimation.single.estimate import POOR_FIT
from sec_fast.model.checks import Array, Limits
from sec_fast.model.chromatogram import Chromatogram
from sec_fast.model.standard import CALIBRATION_ONLY, LEFT_OUT, USED, WIDE, Standard, label
from sec_fast.survey.narrow_peaks import Candidate, NarrowPeaks

CUT_LEVEL = 0.6  # of the height; a peak cut off above it shows too little of its tail


@dataclass(frozen=True)
class Fitted:
    """The stretch that a standard was fitted on, the whole model there, and its own peak."""

    elution: Array
    measured: Array
    model: Array
    peak: Array


@dataclass
class StandardState:
    """What is known so far about one standard."""

    standard: Standard
    status: str = USED
    code: str = ""  # of the warning, for a standard that cannot be fully used
    reason: str = ""
    peak: Candidate | None = None
    inferred: bool = False  # the peak is where the calibration puts it, and was not seen
    oligomer: bool = False
    elution: float = 0.0  # of the true peak, once that is known, and until then of the apex
    error: float = 0.0  # of that elution, in ln M
    window: Limits | None = None
    local: LocalBroadening | None = None
    residual: float | None = None
    misfit: float = 0.0
    run: int = 0
    dispersity: float | None = None
    fitted: Fitted | None = None

    @property
    def apex(self) -> float:
        """The measured top; for a standard without one, that of its fitted peak."""
        assert self.peak is not None
        if (self.peak.shoulder or self.peak.flat) and self.fitted:
            curve = self.fitted.peak
            top = int(np.clip(curve.argmax(), 1, curve.size - 2))
            slopes = np.diff(curve[top - 1 : top + 2])
            middles = self.fitted.elution[top - 1 : top + 2] @ [[0.5, 0], [0.5, 0.5], [0, 0.5]]
            return float(np.interp(0, -slopes, middles))
        return self.peak.apex

    @property
    def misshapen(self) -> bool:
        return self.oligomer or self.code == "poor-fit"

    def demote(self, status: str, code: str, reason: str) -> None:
        if self.status != LEFT_OUT and (self.status != CALIBRATION_ONLY or status == LEFT_OUT):
            self.status, self.code, self.reason = status, code, reason

    def set_aside_as_cut(self) -> None:
        reason = "a solvent peak or the end of the run cuts it off near its top"
        self.demote(CALIBRATION_ONLY, "peak-cut", reason)

    def set_aside_as_too_narrow(self) -> None:
        reason = "it is narrower than its assumed distribution; check the repeat unit or Đ"
        self.demote(CALIBRATION_ONLY, "too-narrow", reason)

    def set_aside_as_uncertain(self) -> None:
        reason = "noise, overlap or its own width leave the broadening undetermined"
        self.demote(CALIBRATION_ONLY, "uncertain-broadening", reason)

    def set_aside_as_oligomer(self) -> None:
        """Every kit has some, so this is no cause for a warning."""
        self.demote(CALIBRATION_ONLY, "", "an oligomer follows no known distribution")
        self.oligomer = True

    def infer(self, peak: Candidate) -> None:
        self.status, self.code, self.reason = USED, "", ""
        self.peak, self.elution, self.inferred = peak, peak.apex, True


@dataclass
class Injection:
    """One run, upright, and its standards from the heaviest down.

    Readings from the `ceiling` up are saturated, and none were taken within the `gaps`.
    """

    trace: Chromatogram
    run: NarrowPeaks
    entries: list[StandardState] = field(default_factory=list)
    ceiling: float = math.inf
    gaps: list[Limits] = field(default_factory=list)


def flag_poor_fits(entries: Sequence[StandardState], least: float = POOR_FIT) -> None:
    """No real peak quite follows the model, so a standard is judged against the others."""
    misfits = [entry.misfit for entry in entries if entry.status == USED]
    usual = float(np.median(misfits)) if misfits else 0.0
    for entry in entries:
        if entry.status == USED and entry.misfit > max(least, min(2.5 * usual, 4 * POOR_FIT)):
            reason = (
                f"the model misses its shape by {entry.misfit:.1%} of the height (usually "
                f"{usual:.1%}), as happens near the exclusion limit, on overload or with a "
                "second peak"
            )
            entry.demote(CALIBRATION_ONLY, "poor-fit", reason)


def require_broadening(entries: Sequence[StandardState]) -> None:
    if not any(entry.status in (USED, WIDE) for entry in entries):
        reasons = "".join(f"\n  {notice.message}" for notice in notices(entries))
        raise EstimationError(f"no standard shows the broadening{reasons}")


def notices(entries: Sequence[StandardState]) -> list[Notice]:
    """A warning for each standard that could not be fully used."""
    outcome = {LEFT_OUT: "is left out", CALIBRATION_ONLY: "serves for the calibration only"}
    return [
        Notice(entry.code, f"{label(entry.standard)} {outcome[entry.status]}: {entry.reason}.")
        for entry in entries
        if entry.status in outcome and entry.code
    ]


def usable_of(entries: Sequence[StandardState]) -> list[StandardState]:
    return [entry for entry in entries if entry.status != LEFT_OUT]
