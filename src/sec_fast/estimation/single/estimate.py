"""The broadening from one narrow standard and a concentration detector."""

import math
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from sec_fast._blas import on_one_thread
from sec_fast.errors import EstimationError, InputError, Notice
from sec_fast.estimation.single import correlations as paper
from sec_fast.estimation.single.peak_fit import require_points, solve, unknown_broadening, vanished
from sec_fast.estimation.single.peak_shape import ShapeFigures, shape_figures
from sec_fast.estimation.single.true_peak import RELIABLE_CHAIN_LENGTH, TruePeak
from sec_fast.model import checks
from sec_fast.model.broadening import Broadening
from sec_fast.model.calibration import Calibration, require_falling
from sec_fast.model.checks import Limits
from sec_fast.model.chromatogram import CONCENTRATION_DETECTORS, Chromatogram
from sec_fast.model.estimate import Estimate
from sec_fast.model.narrow_shapes import poisson_parameter
from sec_fast.model.run import Run
from sec_fast.model.standard import Standard
from sec_fast.model.units import on_axis_of, with_known_unit
from sec_fast.survey.baseline import Line, line_through
from sec_fast.survey.narrow_peaks import Candidate, NarrowPeaks, find_narrow_peaks
from sec_fast.survey.resample import on_even_axis
from sec_fast.survey.signal_checks import check_between
from sec_fast.survey.stretch import Stretch

POOR_FIT = 0.02  # rms residual beyond the noise, over the peak's height
_OFFSET = 0.01  # of the height; one so large makes tau several percent too long


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class SingleEstimate(Estimate):
    """An Estimate with what one detector shows besides.

    `chain_length` is a Poisson standard's lambda. "fit" gives `residual`, the rms residual under
    the peak over its height, and the `fitted` curve. The other methods give the `slope_ratio`
    at the inflection points and the standard deviation of the `smoothing`.
    """

    apex: float
    shape: ShapeFigures
    chain_length: float | None
    residual: float | None = None
    fitted: Chromatogram | None = None
    slope_ratio: float | None = None
    smoothing: float | None = None


@dataclass(frozen=True)
class _Assumption:
    """The standard's distribution: Poisson if it has a repeat unit, and otherwise log-normal."""

    calibration: Calibration
    repeat_unit: float | None
    dispersity: float

    def at(self, elution: float) -> TruePeak:
        if self.repeat_unit is None and self.dispersity == 1:
            return TruePeak(-1.0, 0.0)  # a flow marker may lie far outside the calibration
        require_falling(self.calibration, np.array([elution]))
        peak = TruePeak.uniform(self.calibration, elution)
        if self.repeat_unit is None:
            return peak.as_log_normal(self.dispersity)
        length = float(self.calibration.molar_mass(elution)) / self.repeat_unit
        if not 3 <= length <= 1e8:
            raise EstimationError(
                f"the calibration makes the peak at {elution:.4g} a chain of {length:.2g} repeat "
                "units; check both, or give the limits of the standard's peak"
            )
        return peak.as_poisson(length)


@on_one_thread
def estimate_single(
    standard: Chromatogram | Run | Standard,
    calibration: Calibration,
    *,
    repeat_unit: float | None = None,
    dispersity: float | None = None,
    method: str = "fit",
    limits: Limits | None = None,
    baseline: Literal["auto"] | Limits | None = "auto",
    smoothing: float | None = None,
) -> SingleEstimate:
    """Sigma and tau at one narrow standard, whose true distribution is assumed.

    Give `repeat_unit` (g/mol) for a Poisson standard or `dispersity` for a log-normal one; a
    dispersity of 1 is a uniform one, such as a flow marker. `method` is "fit", least squares on
    the whole curve, or one of Vega and Schnöll-Bitai's (2005): "width-slope", "variance-slope" or
    "width-variance", whose Gaussian `smoothing` is chosen from the noise unless given. Without
    `limits`, the first full-sized peak is taken.
    """
    method = checks.one_of(method, ("fit", *paper.METHODS), "method")
    checks.instance_of(calibration, Calibration, "calibration")
    if (repeat_unit is None) == (dispersity is None):
        raise InputError(
            "give either repeat_unit (a Poisson standard) or dispersity (a log-normal one; 1 is "
            "uniform)"
        )
    if repeat_unit is not None:
        repeat_unit = checks.positive(repeat_unit, "repeat_unit")
    elif (dispersity := checks.number(dispersity, "dispersity")) < 1:
        raise InputError(f"dispersity must be at least 1, not {dispersity:g}")
    if smoothing is not None and (method == "fit" or checks.number(smoothing, "smoothing") < 0):
        raise InputError('smoothing must not be negative, and method "fit" takes none')
    trace, notices = with_known_unit(_concentration(standard), calibration.unit)
    assumed = _Assumption(on_axis_of(trace, calibration), repeat_unit, dispersity or 1.0)
    line = _stated_line(trace, baseline)
    limits = None if limits is None else checks.interval(limits, "limits")
    run, peak, sign = _locate(trace, limits, assumed)
    others = [p for p in run.up if p is not peak and not p.shoulder] + list(run.down)
    window = limits or run.window(peak, others, whole=method != "fit")
    around = peak.apex - 2 * peak.front, peak.apex + 2 * peak.back
    notices += check_between(trace, around, int(sign))
    if baseline is None:
        _require_no_offset(run, window, peak, sign)
    if method == "fit":
        stretch = _with_anchors(run, window, peak, line)
        return _by_fit(stretch, window, peak, assumed, baseline is not None, sign, notices)
    stretch = Stretch.cut(run.elution, run.signal, window, peak.width)
    if line is not None:
        stretch = replace(stretch, signal=stretch.signal - sign * line(stretch.elution))
    stretch = _levelled(stretch, run if line is None else None, peak)
    return _by_paper(method, stretch, peak, assumed, smoothing, notices)


def _concentration(standard: Chromatogram | Run | Standard) -> Chromatogram:
    source = standard.run if isinstance(standard, Standard) else standard
    trace = source.concentration if isinstance(source, Run) else source
    checks.instance_of(trace, Chromatogram, "standard")
    if trace.detector not in CONCENTRATION_DETECTORS:
        raise InputError(
            f"one detector must measure concentration (DR or UV), not {trace.detector}"
        )
    return trace


def _stated_line(trace: Chromatogram, baseline: object) -> Line | None:
    if isinstance(baseline, str) and baseline == "auto":
        return None
    if baseline is None:
        return Line()
    ends = checks.interval(baseline, 'baseline (or "auto" or None)')
    return line_through(trace.elution, trace.signal, ends)


def _require_no_offset(run: NarrowPeaks, window: Limits, peak: Candidate, sign: float) -> None:
    """With no baseline to fit, the trace must rest on zero on at least one side of the peak."""
    reach = peak.apex + peak.width * np.array([-2.0, 3.0])
    levels = run.level([min(window[0], reach[0]), max(window[1], reach[1])])
    offset = float(levels[np.abs(levels).argmin()])
    if abs(offset) > _OFFSET * peak.height + 3 * run.noise:
        raise InputError(
            f"no baseline is to be subtracted, but the trace has an offset of {sign * offset:.3g} "
            f"beside the peak, {abs(offset) / peak.height:.0%} of its height; leave out "
            "baseline=None (--no-baseline)"
        )


def _with_anchors(run: NarrowPeaks, window: Limits, peak: Candidate, line: Line | None) -> Stretch:
    """The points within the window, and those round the anchors of a stated baseline.

    Anchors count as data. Pinning the line to them would leave their noise out of the errors, and
    would take the low, broad foot on which real standards stand for part of tau.
    """
    if line is None or math.isinf(line.spans[0]):
        return Stretch.cut(run.elution, run.signal, window, peak.width)
    reach = max(*line.spans, peak.width / 12) / 2
    extent = min(window[0], line.anchors[0] - reach), max(window[1], line.anchors[1] + reach)
    whole = Stretch.cut(run.elution, run.signal, extent, peak.width, most=run.elution.size)
    keep = (whole.elution >= window[0]) & (whole.elution <= window[1])
    keep |= np.abs(whole.elution[:, None] - line.anchors).min(axis=1) <= reach
    return replace(whole, elution=whole.elution[keep], signal=whole.signal[keep])


def _locate(
    trace: Chromatogram, limits: Limits | None, assumed: _Assumption
) -> tuple[NarrowPeaks, Candidate, float]:
    """The upright run, the standard's peak in it, and the sign that was applied."""
    run = find_narrow_peaks(trace)
    peaks = [p for p in run.up + run.down if not p.shoulder]
    if limits is not None:
        peaks = [p for p in peaks if limits[0] < p.apex < limits[1]]
    if not peaks:
        raise InputError(
            "no peak stands out of the noise" + (" within the limits" if limits else "")
        )
    if limits is None:
        # Solvent peaks come last and may be far taller; a dimer comes just before and is small.
        low, high = assumed.calibration.limits or (-math.inf, math.inf)
        peaks = [p for p in peaks if low - p.width < p.apex < high + p.width] or peaks
        if assumed.repeat_unit is not None:
            shortest = math.log10(8 * assumed.repeat_unit)
            peaks = [
                p for p in peaks if assumed.calibration.log_molar_mass(p.apex) > shortest
            ] or peaks
        tallest = max(p.height for p in peaks)
        first = min((p for p in peaks if p.height > 0.08 * tallest), key=lambda p: p.apex)
        peaks = [p for p in peaks if p is first or abs(p.apex - first.apex) < 4 * p.width]
        peaks = [p for p in peaks if p is first or p.height > 3 * first.height]
    peak = max(peaks, key=lambda p: p.height)
    sign = 1.0 if peak in run.up else -1.0
    return run if sign > 0 else run.flipped(), peak, sign


def _by_fit(
    stretch: Stretch,
    window: Limits,
    peak: Candidate,
    assumed: _Assumption,
    baseline: bool,
    sign: float,
    notices: tuple[Notice, ...],
) -> SingleEstimate:
    inside = (stretch.elution >= window[0]) & (stretch.elution <= window[1])
    require_points(int(inside.sum()), 8)
    position = peak.apex
    for _ in range(2):  # the chain length is read where the first pass puts the true peak
        true = assumed.at(position)
        component = unknown_broadening(true, peak.apex, (peak.front, peak.back))
        solution = solve(stretch, [component], baseline=baseline)
        position = float(solution.parameters[0, 0])
    if vanished(component, solution.parameters[0]):
        raise EstimationError(paper.TOO_NARROW)
    local, (residual, misfit) = solution.broadening(0), solution.misfit(0)
    if misfit > POOR_FIT:
        message = (
            f"The model misses the peak by {misfit:.1%} of its height beyond the noise, so sigma "
            "and tau are rough. Look for a second peak within the limits, or a distorted standard."
        )
        notices += (Notice("poor-fit", message),)
    if max(solution.peaks[0][inside][[0, -1]]) > 0.5 * solution.peaks[0].max():
        message = "The peak is cut off above half its height, so sigma and tau are rough."
        notices += (Notice("peak-cut", message),)
    if max(local.sigma_error, local.tau_error) > 0.5 * math.hypot(local.sigma, local.tau):
        message = "The peak hardly determines sigma and tau. Use a narrower standard or less noise."
        notices += (Notice("uncertain-broadening", message),)
    unit = assumed.calibration.unit
    shared = local.correlation * local.sigma_error * local.tau_error
    covariance = [[local.sigma_error**2, shared], [shared, local.tau_error**2]]
    return SingleEstimate(
        sigma=local.sigma,
        tau=local.tau,
        sigma_error=local.sigma_error,
        tau_error=local.tau_error,
        elution=position,
        broadening=Broadening(local.sigma, local.tau, unit=unit, covariance=covariance),
        dispersity=true.dispersity,
        method="fit",
        warnings=notices + _short_chains(true),
        apex=peak.apex,
        shape=shape_figures(position, local.sigma, local.tau),
        chain_length=true.poisson and poisson_parameter(true.poisson),
        residual=residual,
        fitted=Chromatogram(stretch.elution[inside], sign * solution.model[inside], unit=unit),
    )


def _levelled(stretch: Stretch, run: NarrowPeaks | None, peak: Candidate) -> Stretch:
    """The stretch on an even axis, less the baseline of `run` if there is one."""
    require_points(stretch.elution.size, 12)
    axis, signal = on_even_axis(stretch.elution, stretch.signal)
    if run is not None:
        sides = (axis[0] - 2 * peak.width, axis[0]), (axis[-1], axis[-1] + 2 * peak.width)
        (start, first), (stop, last) = (_rest(run, side, peak.height) for side in sides)
        signal = signal - first - (last - first) / (stop - start) * (axis - start)
    if signal.sum() <= 0:
        raise InputError("no peak lies above the baseline")
    return Stretch(axis, signal, stretch.blur)


def _rest(run: NarrowPeaks, side: Limits, height: float) -> tuple[float, float]:
    """A point of the baseline. A variance needs a truer one than the survey's, where it is bare."""
    part = slice(*run.elution.searchsorted(side))
    elution, signal = run.elution[part], run.signal[part]
    if elution.size and (signal - run.level(elution)).std() < 2 * run.noise + 1e-3 * height:
        return float(elution.mean()), float(signal.mean())
    place = float(np.clip(np.mean(side), run.elution[0], run.elution[-1]))
    return place, float(run.level(place))


def _by_paper(
    method: str,
    stretch: Stretch,
    peak: Candidate,
    assumed: _Assumption,
    smoothing: float | None,
    notices: tuple[Notice, ...],
) -> SingleEstimate:
    if smoothing is None:
        smoothing = paper.choose_smoothing(stretch, peak.width / 2.355)
    elif smoothing > peak.width:
        raise InputError(f"smoothing of {smoothing:g} is wider than the peak ({peak.width:.3g})")
    marks = paper.landmarks(stretch, smoothing)
    true = assumed.at(marks.apex)
    length = true.poisson and true.poisson - 2.5  # 2007, Eq. 3
    if length is None:
        unbroadened = paper.Unbroadened.gaussian(true.deviation)
    else:
        unbroadened = paper.Unbroadened.poisson(length, -1 / (true.slope * math.log(10)))
    sigma, tau, remarks = paper.apply_method(method, marks, unbroadened)
    # A Broadening needs some sigma, and this much changes nothing that can be seen.
    broadening = Broadening(max(sigma, 1e-3 * abs(tau)), tau, unit=assumed.calibration.unit)
    return SingleEstimate(
        sigma=sigma,
        tau=tau,
        sigma_error=None,
        tau_error=None,
        elution=marks.mean,
        broadening=broadening,
        dispersity=true.dispersity,
        method=method,
        warnings=(*notices, *remarks, *_short_chains(true)),
        apex=marks.apex,
        shape=shape_figures(marks.mean, max(sigma, 1e-3 * abs(tau)), tau),
        chain_length=length,
        slope_ratio=marks.ratio,
        smoothing=smoothing,
    )


def _short_chains(true: TruePeak) -> tuple[Notice, ...]:
    if true.poisson is None or true.poisson >= RELIABLE_CHAIN_LENGTH:
        return ()
    message = (
        f"The standard has about {true.poisson:.0f} repeat units. Below {RELIABLE_CHAIN_LENGTH}, "
        "its own width swamps the broadening; use a longer one."
    )
    return (Notice("short-chains", message),)
