"""From the solution for one signal to its Correction."""

import numpy as np

from sec_fast.correction.diagnosis import diagnose
from sec_fast.correction.solvers.inverse import Inverse
from sec_fast.correction.solvers.smooth import SmoothInverse
from sec_fast.correction.solvers.svd import SvdInverse
from sec_fast.correction.uncertainty import Repeats
from sec_fast.errors import Notice
from sec_fast.model.axis import within_limits
from sec_fast.model.broadening import Broadening
from sec_fast.model.calibration import Calibration
from sec_fast.model.checks import Array
from sec_fast.model.chromatogram import Chromatogram, derived
from sec_fast.model.correction import Correction
from sec_fast.model.distribution import distribution_of
from sec_fast.survey.resample import on_own_axis, refine
from sec_fast.survey.steps import Survey


def as_correction(
    chromatogram: Chromatogram,
    trace: Survey,
    inverse: Inverse,
    broadening: Broadening,
    calibration: Calibration | None,
    notices: tuple[Notice, ...],
) -> Correction:
    smooth = isinstance(inverse, SmoothInverse)
    signal = _on_trace(trace, inverse, inverse.solution, non_negative=smooth)
    x = inverse.grid.elution
    inside = within_limits(x, trace.limits) & (inverse.data != 0)
    notices += trace.warnings
    notices += diagnose(
        x[inside], inverse.data[inside], inverse.fitted[inside], inverse.noise, broadening
    )
    corrected = uncorrected = None
    if calibration is not None:
        elution = trace.elution[trace.window]
        uncorrected = distribution_of(elution, trace.signal[trace.window], calibration)
        corrected = distribution_of(elution, signal[trace.window], calibration)
        by_code = {notice.code: notice for notice in uncorrected.warnings + corrected.warnings}
        notices += tuple(by_code.values())

    def as_input(values: Array) -> Chromatogram:
        return derived(chromatogram, on_own_axis(chromatogram, trace.elution, values))

    return Correction(
        chromatogram=as_input(signal),
        corrected=corrected,
        uncorrected=uncorrected,
        calibration=calibration,
        measured=as_input(trace.signal),
        fitted=as_input(_on_trace(trace, inverse, inverse.fitted, non_negative=False)),
        limits=trace.limits,
        noise=trace.noise,
        method="smooth" if smooth else "svd",
        weight=inverse.trace_weight if isinstance(inverse, SmoothInverse) else None,
        rank=inverse.rank if isinstance(inverse, SvdInverse) else None,
        warnings=notices,
        _find_spread=Repeats(
            inverse, broadening, calibration, trace.baseline, trace.limits, chromatogram.elution
        ),
    )


def _on_trace(trace: Survey, inverse: Inverse, values: Array, *, non_negative: bool) -> Array:
    """Values on the coarse grid, interpolated to the trace's points and zero outside its limits."""
    grid = inverse.grid
    if non_negative and grid.factor > 1:
        # The square root is the smoother curve near zero, and its square cannot dip below it.
        fine = refine(np.sqrt(values), grid.factor) ** 2
        fine *= grid.factor * values.sum() / (fine.sum() or 1.0)
    else:
        fine = refine(values, grid.factor)
    start, stop = (
        max(grid.points.start, trace.window.start),
        min(grid.points.stop, trace.window.stop),
    )
    signal = np.zeros(trace.signal.size)
    signal[start:stop] = inverse.scale * fine[start - grid.points.start : stop - grid.points.start]
    return signal
