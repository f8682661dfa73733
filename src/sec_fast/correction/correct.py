"""Removing the broadening from a chromatogram."""

from dataclasses import replace

from sec_fast.correction.distribution import require_concentration
from sec_fast.correction.one_detector import as_correction
from sec_fast.correction.solvers.inverse import Inverse
from sec_fast.correction.solvers.smooth import invert_smooth
from sec_fast.correction.solvers.svd import invert_svd
from sec_fast.correction.two_detectors import correct_pair
from sec_fast.errors import InputError
from sec_fast.model import checks
from sec_fast.model.broadening import Broadening
from sec_fast.model.calibration import Calibration
from sec_fast.model.checks import Limits
from sec_fast.model.chromatogram import Chromatogram
from sec_fast.model.correction import Correction
from sec_fast.model.detector_spacing import DetectorSpacing, spacing_for
from sec_fast.model.instrument import Instrument
from sec_fast.model.units import on_axis_of, with_known_unit
from sec_fast.survey.steps import Baseline, survey

METHODS = ("smooth", "svd")


def correct(
    chromatogram: Chromatogram,
    broadening: Broadening | Instrument,
    calibration: Calibration | None = None,
    *,
    mass_sensitive: Chromatogram | None = None,
    gain: float | None = None,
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
        if calibration is None and (mass_sensitive is None or gain is None):
            calibration = instrument.calibration
    checks.instance_of(broadening, Broadening, "broadening")
    flow_rate = chromatogram.flow_rate or (instrument.flow_rate if instrument else None)
    chromatogram, notices = with_known_unit(chromatogram, broadening.unit)
    broadening = on_axis_of(chromatogram, broadening, flow_rate)
    if calibration is not None:
        checks.instance_of(calibration, Calibration, "calibration")
        calibration = on_axis_of(chromatogram, calibration, flow_rate)
    if mass_sensitive is not None:
        checks.instance_of(mass_sensitive, Chromatogram, "mass_sensitive")
        between = spacing_for(instrument, chromatogram, mass_sensitive, broadening.unit)
        if interdetector is not None:
            between = DetectorSpacing(interdetector, cell=between.cell)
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
    trace = survey(chromatogram, calibration=calibration, limits=limits, baseline=baseline)
    inverse: Inverse
    if method == "smooth":
        inverse = invert_smooth(trace, broadening)
    else:
        kept = None if rank is None else checks.whole_number(rank, "rank")
        inverse = invert_svd(trace, broadening, kept, widen=limits is None)
    return as_correction(chromatogram, trace, inverse, broadening, calibration, notices)
