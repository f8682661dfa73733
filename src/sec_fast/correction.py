"""Removing the broadening from a chromatogram."""

from dataclasses import replace

import numpy as np

from sec_fast.errors import InputError, Notice
from sec_fast.evaluation import on_own_axis, require_concentration
from sec_fast.inversion.diagnosis import diagnose
from sec_fast.inversion.inverse import Inverse
from sec_fast.inversion.smooth import SmoothInverse, invert_smooth
from sec_fast.inversion.svd import SvdInverse, invert_svd
from sec_fast.inversion.uncertainty import Repeats
from sec_fast.model import checks
from sec_fast.model.axis import within_limits
from sec_fast.model.between import Between, between_for
from sec_fast.model.broadening import Broadening
from sec_fast.model.calibration import Calibration
from sec_fast.model.checks import Array, Limits
from sec_fast.model.chromatogram import Chromatogram, derived
from sec_fast.model.correction import Correction
from sec_fast.model.distribution import distribution_of
from sec_fast.model.instrument import Instrument
from sec_fast.model.units import on_axis_of, with_known_unit
from sec_fast.prepare import Baseline, Prepared, prepare
from sec_fast.prepare.resample import refine

METHODS = ("smooth", "svd")


class _Default(float):
    """Told apart from an equal number that a caller gives."""


UNSTATED_GAIN = _Default(1.0)


def correct(
    chromatogram: Chromatogram,
    broadening: Broadening | Instrument,
    calibration: Calibration | None = None,
    *,
    mass_sensitive: Chromatogram | None = None,
    gain: float = UNSTATED_GAIN,
    alpha: float | None = None,
    limits: Limits | None = None,
    baseline: Baseline = "auto",
    method: str = "smooth",
    rank: int | tuple[int, int] | None = None,
    interdetector: float | None = None,
) -> Correction:
    """Remove the band broadening from a chromatogram, and give its distribution before and after.

    An `Instrument` in place of `broadening` also supplies the calibration and the inter-detector
    terms. `limits` is (low, high), or None to find the polymer's peak. `baseline` is "auto", None
    if it is already subtracted, or two elution values to draw a straight line between.

    The method "smooth" is non-negative and chooses its own smoothing. "svd" is the truncated SVD
    of Vega and Meira (2001), of the given `rank` or of one chosen from the noise.

    With a `mass_sensitive` signal, `gain` * M**a * concentration, no calibration is needed; `alpha`
    is a viscometer's Mark-Houwink exponent, and `interdetector` is how much later the concentration
    detector sees the sample. `rank` may then be a pair, one for each signal. A calibration sets
    the masses only if no `gain` is given.
    """
    checks.instance_of(chromatogram, Chromatogram, "chromatogram")
    method = checks.one_of(method, METHODS, "method")
    if rank is not None and method != "svd":
        raise InputError('rank belongs to method="svd"; "smooth" chooses its own smoothing')
    instrument = None
    if isinstance(broadening, Instrument):
        instrument, broadening = broadening, broadening.broadening
        if calibration is None and (mass_sensitive is None or gain is UNSTATED_GAIN):
            calibration = instrument.calibration
    checks.instance_of(broadening, Broadening, "broadening")
    flow_rate = chromatogram.flow_rate or (instrument.flow_rate if instrument else None)
    chromatogram, notices = with_known_unit(chromatogram, broadening.unit)
    broadening = on_axis_of(chromatogram, broadening, flow_rate)
    if calibration is not None:
        checks.instance_of(calibration, Calibration, "calibration")
        calibration = on_axis_of(chromatogram, calibration, flow_rate)
    if mass_sensitive is not None:
        from sec_fast.mass_sensitive import correct_pair

        checks.instance_of(mass_sensitive, Chromatogram, "mass_sensitive")
        between = between_for(instrument, chromatogram, mass_sensitive, broadening.unit)
        if interdetector is not None:
            between = Between(interdetector, cell=between.cell)
        result = correct_pair(
            chromatogram,
            mass_sensitive,
            broadening,
            calibration,
            between,
            gain=gain,
            alpha=alpha,
            limits=limits,
            baseline=baseline,
            method=method,
            rank=rank,
        )
        return replace(result, warnings=notices + result.warnings)
    if calibration is not None:
        require_concentration(chromatogram)
    trace = prepare(chromatogram, calibration=calibration, limits=limits, baseline=baseline)
    inverse: Inverse
    if method == "smooth":
        inverse = invert_smooth(trace, broadening)
    else:
        kept = None if rank is None else checks.whole_number(rank, "rank")
        inverse = invert_svd(trace, broadening, kept, widen=limits is None)
    return as_correction(chromatogram, trace, inverse, broadening, calibration, notices)


def as_correction(
    chromatogram: Chromatogram,
    trace: Prepared,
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


def _on_trace(trace: Prepared, inverse: Inverse, values: Array, *, non_negative: bool) -> Array:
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
