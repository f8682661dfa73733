"""The broadening from two detectors, with no assumption on the standard's shape."""

from dataclasses import replace

from sec_fast._blas import on_one_thread
from sec_fast.errors import InputError, Notice
from sec_fast.estimation.dual.fit import estimate_fit
from sec_fast.estimation.dual.interdetector import Interdetector
from sec_fast.model import checks
from sec_fast.model.broadening import Broadening
from sec_fast.model.calibration import Calibration
from sec_fast.model.checks import Limits
from sec_fast.model.chromatogram import Chromatogram
from sec_fast.model.detector_spacing import DetectorSpacing, spacing_for
from sec_fast.model.estimate import Estimate
from sec_fast.model.instrument import Instrument
from sec_fast.survey.pair import prepare_pair, reference_of
from sec_fast.survey.steps import Baseline

METHODS = ("fit", "svd", "free")
_USEFUL_DISPERSITY = (1.005, 1.5)


@on_one_thread
def estimate_dual(
    first: Chromatogram,
    second: Chromatogram,
    calibration: Calibration,
    *,
    interdetector: float | Interdetector | Instrument = 0.0,
    alpha: float | None = None,
    method: str = "fit",
    limits: Limits | None = None,
    baseline: Baseline = "auto",
    interdetector_error: float | None = None,
    cell: tuple[float, float] | None = None,
    trend: Broadening | None = None,
    rank: int | None = None,
) -> Estimate:
    """Measure the broadening on a narrow standard seen by two different kinds of detector.

    `method` is "fit" (joint least squares, with standard errors), or the 2006 paper's "svd" (EMG)
    or "free" (any shape), which predict `second` from `first` at the given `rank`.

    `interdetector` is how much later the concentration detector sees the sample; in a pair
    without one, how much later `first` does. The calibration, `limits` and `baseline` are on that
    detector's axis, and `cell` is the (sigma, tau) that only it adds. An Interdetector or an
    Instrument brings its own error and cell. An error e in the volume moves sigma² by
    e / |d ln M / dV|, so it matters. A viscometer needs the Mark-Houwink exponent `alpha`.

    "fit" takes the broadening as uniform across the peak, unless a `trend`, by default that of an
    Instrument, says how sigma and tau change with elution.
    """
    method = checks.one_of(method, METHODS, "method")
    if method == "fit" and rank is not None:
        raise InputError('rank belongs to the methods "svd" and "free", not to "fit"')
    for name, trace in (("first", first), ("second", second)):
        checks.instance_of(trace, Chromatogram, name)
    between = _between_detectors(interdetector, first, second)
    error = between.error
    if interdetector_error is not None:
        error = checks.number(interdetector_error, "interdetector_error")
        if error < 0:
            raise InputError(f"interdetector_error must not be negative, as {error:g} is")
    pair = prepare_pair(
        first,
        second,
        calibration,
        interdetector=between.volume,
        cell=between.cell if cell is None else cell,
        alpha=alpha,
        limits=limits,
        baseline=baseline,
    )
    options = {} if rank is None else {"rank": checks.whole_number(rank, "rank")}
    if method == "fit":
        rate = first.flow_rate or second.flow_rate
        if trend is None and isinstance(interdetector, Instrument):
            trend, rate = interdetector.broadening, rate or interdetector.flow_rate
        if trend is not None:
            checks.instance_of(trend, Broadening, "trend")
            trend = trend.to_unit(pair.unit, rate)
        estimate = estimate_fit(pair, error, trend)
    elif method == "svd":
        from sec_fast.estimation.objective.emg_search import estimate_svd

        estimate = estimate_svd(pair, **options)
    else:
        from sec_fast.estimation.objective.free_shape import estimate_free

        estimate = estimate_free(pair, **options)
    notices = (*pair.warnings, *estimate.warnings, *_dispersity_notices(estimate.dispersity))
    return replace(estimate, warnings=tuple(dict.fromkeys(notices)))


def _between_detectors(
    given: float | Interdetector | Instrument, first: Chromatogram, second: Chromatogram
) -> DetectorSpacing:
    """In the chromatograms' unit."""
    reference = reference_of(first, second)
    if isinstance(given, Instrument):
        other = second if reference is first else first
        return spacing_for(given, reference, other, reference.unit or given.unit)
    if isinstance(given, Interdetector):
        between, rate = DetectorSpacing(given.volume, given.error, given.cell), reference.flow_rate
        return between.converted(given.unit, reference.unit or given.unit, rate)
    return DetectorSpacing(checks.number(given, "interdetector"))


def _dispersity_notices(dispersity: float) -> tuple[Notice, ...]:
    low, high = _USEFUL_DISPERSITY
    if low <= dispersity <= high:
        return ()
    if dispersity < low:
        reason = (
            "the two signals hardly differ, and any error in the inter-detector volume decides "
            "the result. If the standard is this narrow, use estimate_single"
        )
    else:
        reason = "its own width swamps the broadening. Use a narrower standard"
    message = f"The standard's Đ comes out as {dispersity:.4f}, outside {low} to {high}: {reason}."
    return (Notice("dispersity-out-of-range", message),)
