"""Correcting each standard with the instrument that it helped to make."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass, replace

import numpy as np
from scipy.optimize import nnls

from sec_fast.errors import Notice
from sec_fast.estimation.characterize.states import Fitted, StandardState
from sec_fast.model.assembly import assemble, natural_band
from sec_fast.model.broadening import Broadening
from sec_fast.model.calibration import Calibration
from sec_fast.model.checks import Array
from sec_fast.model.instrument import Instrument
from sec_fast.model.standard import LEFT_OUT, USED, WIDE, Standard, label
from sec_fast.survey.narrow_peaks import Candidate
from sec_fast.survey.resample import box_means

# What a corrected standard may show: its Đ, a second peak over the first, and the miss of its Mp.
_NARROW, _FALSE_PEAK, _AT_MP = 1.35, 0.1, 0.15
_OVER_CERTIFIED = 1.15  # for a standard that is sold as broader than that
_AHEAD, _BEHIND = 2.5, 6.0  # half-height widths
_POINTS_PER_WIDTH = 7
_SMOOTHING = 0.03  # the weight of second differences, against a kernel that sums to 1
_SEEN = 0.4  # of the height; a peak that is cut off above this cannot be corrected
_VISIBLE = 0.01  # of the top; lower ripples are noise, which non-negativity would count as mass


@dataclass(frozen=True)
class Returned:
    """A standard once corrected. `second_peak` is the next prominence over the highest."""

    mp: float
    dispersity: float
    second_peak: float

    def fault(self, standard: Standard) -> str:
        """What is wrong with it, if anything."""
        if abs(miss := self.mp / standard.mp - 1) > _AT_MP:
            return f"is {miss:+.0%} off its Mp"
        if self.second_peak > _FALSE_PEAK:
            return f"has a second peak of {self.second_peak:.0%}"
        certified = standard.mw / standard.mn if standard.mw and standard.mn else 1
        wide = self.dispersity > max(_NARROW, _OVER_CERTIFIED * certified)
        return f"has Đ {self.dispersity:.2f}" * wide


def self_checked(instrument: Instrument, entries: Sequence[StandardState]) -> Instrument:
    """With what each standard's own peak, less the baseline and its neighbours, comes back as."""
    records, faults = [], []
    for entry, record in zip(entries, instrument.provenance["standards"], strict=True):
        returned = None
        if entry.status != LEFT_OUT and entry.fitted and entry.peak and not entry.oligomer:
            returned = _corrected(
                entry.fitted, entry.peak, instrument.calibration, instrument.broadening
            )
        if returned is not None:
            fault = returned.fault(entry.standard)
            record = record | {"returned": asdict(returned) | {"fault": fault}}
            if record["status"] in (USED, WIDE):
                faults.append(fault and f"{label(entry.standard)} {fault}")
        records.append(record)
    return replace(
        instrument,
        provenance={**instrument.provenance, "standards": records},
        warnings=(*instrument.warnings, *_verdict(faults)),
    )


def _verdict(faults: Sequence[str]) -> Iterator[Notice]:
    """A few failures are those standards' own; many are the instrument's."""
    failed = list(filter(None, faults))
    if len(failed) >= max(2, len(faults) / 2):
        message = (
            f"Corrected with this instrument, {len(failed)} of {len(faults)} standards do not "
            f"come back narrow and at their Mp: {'; '.join(failed)}. Samples may fare no better."
        )
        yield Notice("self-check-failed", message)
    elif failed:
        message = f"Corrected with this instrument, {'; '.join(failed)}. Look at the plot."
        yield Notice("standard-not-returned", message)


def _corrected(
    fitted: Fitted, peak: Candidate, calibration: Calibration, broadening: Broadening
) -> Returned | None:
    if fitted.peak[[0, -1]].max() > _SEEN * fitted.peak.max():
        return None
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
    top, other = _top_and_rival(solution / -calibration.slope(elution))
    mp = float(calibration.molar_mass(elution[0] + block * step * top))
    return Returned(mp, float((share @ mass) * (share @ (1 / mass))), other)


def _top_and_rival(solution: Array) -> tuple[float, float]:
    """The index of the highest peak, and the prominence of the next over its height."""
    curve = np.pad(solution / solution.max(), 1)
    top = int(curve.argmax())
    before, _, after = np.log(curve[top - 1 : top + 2] + 0.05) - math.log(1.05)
    rises = (side - np.minimum.accumulate(side) for side in (curve[top::-1], curve[top:]))
    return top - 1 + (before - after) / min(2 * (before + after), -1e-9), max(map(np.max, rises))
