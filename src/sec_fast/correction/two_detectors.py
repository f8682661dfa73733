"""Correcting a concentration signal together with that of a molar mass detector."""

import math
from dataclasses import replace
from functools import partial

import numpy as np
from numpy.typing import NDArray

from sec_fast._blas import on_one_thread
from sec_fast.correction.absolute import measured_of, peak_notices, stored_peaks
from sec_fast.correction.gain import Gain, gain_for
from sec_fast.correction.measured_distribution import Measured
from sec_fast.correction.one_detector import correction_of
from sec_fast.correction.pair_uncertainty import pair_errors
from sec_fast.correction.slices import MOST_LOG_M
from sec_fast.correction.solvers.boxes import BoxGrid, noise_on_grid, widths_at
from sec_fast.correction.solvers.inverse import Inverse, kernel_width
from sec_fast.correction.solvers.joint.curve import PairInverse
from sec_fast.correction.solvers.joint.fit import invert_jointly
from sec_fast.correction.solvers.joint.local import local_log_mass
from sec_fast.correction.solvers.joint.masses import Masses, gain_by
from sec_fast.correction.solvers.joint.svd import fit_ratio
from sec_fast.correction.solvers.smooth import invert_smooth
from sec_fast.correction.solvers.svd import invert_svd
from sec_fast.errors import EstimationError, InputError, Notice
from sec_fast.model import checks
from sec_fast.model.broadening import Broadening
from sec_fast.model.calibration import Calibration
from sec_fast.model.checks import Limits
from sec_fast.model.chromatogram import Chromatogram, derived
from sec_fast.model.correction import Correction
from sec_fast.model.deferred import Later, amended
from sec_fast.model.distribution import Distribution, Peak
from sec_fast.model.instrument import Instrument
from sec_fast.model.local_molar_mass import LocalMolarMass
from sec_fast.model.run import Run
from sec_fast.survey.pair_run import PairArguments, SurveyedPair, channels_of, survey_pair
from sec_fast.survey.steps import Survey

# These speak of standards, or of the calibration's own uncorrected figures.
_OF_A_CALIBRATION = (
    "far-outside-calibration",
    "implausible-mass",
    "negative-slices",
    "noisy-extremes",
    "outside-calibration",
)
_DNDC_DIFFERS = Notice(
    "dndc-differs",
    "The file's peaks differ in dn/dc, which only the uncorrected figures allow for. Correct each "
    "peak alone, with its limits and its dn/dc (dndc=, --dndc).",
)


@on_one_thread
def correct_pair(
    source: Chromatogram | Run,
    broadening: Broadening | Instrument,
    calibration: Calibration | None,
    given: PairArguments,
    peaks: tuple[Limits, ...] | None,
    method: str,
    rank: int | tuple[int, int] | None,
) -> Correction:
    """Masses come from the two signals, unless there is a calibration and no gain."""
    instrument = broadening if isinstance(broadening, Instrument) else None
    second, known = channels_of(source, given.mass_sensitive)[1], None
    if calibration is None or given.gain is not None or given.dndc is not None:
        known = gain_for(source, second, instrument, given.gain, given.dndc)
    if not (known or calibration or instrument or getattr(source, "calibration", None)):
        known = Gain(1.0)
    pair = survey_pair(
        source,
        second,
        given,
        known.value if known else None,
        instrument=instrument,
        calibration=calibration,
        broadening=None if isinstance(broadening, Instrument) else broadening,
    ).covering(peaks or ())
    peaks = peaks or stored_peaks(source, given.limits, pair.run.trace)
    if known is None:
        inverse = _invert(pair, method, rank, pair.run.calibration)
        result, first = _by_calibration(pair, inverse, peaks)
    else:
        inverse = _invert(pair, method, rank, None)
        result, first = (
            _by_detectors(measured_of(source, pair, known), inverse, peaks),
            inverse.first,
        )
    return _with_second(result, pair, first, inverse.second)


def _by_detectors(
    measured: Measured, inverse: PairInverse, peaks: tuple[Limits, ...] | None
) -> Correction:
    pair, gain = measured.pair, measured.gain
    masses = _masses(pair, inverse, gain.value)
    masses.require_credible()
    calibration = masses.calibration
    run = replace(pair.run, calibration=calibration, apex_calibration=calibration)
    try:
        result = correction_of(run, inverse.first, peaks)
    except InputError:
        if abs(calibration.log_molar_mass(run.trace.limits)).max() < MOST_LOG_M:
            raise
        raise EstimationError(
            "the corrected signals give masses that span more decades than a column can. Check "
            "that the broadening is narrower than the peak, and the inter-detector volume"
        ) from None
    assert result.corrected is not None
    uncorrected = measured.distribution()
    listed = measured.with_peaks(_with_errors(result.peaks, pair, inverse, measured))
    measuring = gain.warnings + uncorrected.warnings
    measuring += peak_notices(listed, measuring)
    corrected = _with_own_errors(result.corrected, pair, inverse, measured)
    warnings = (
        *(notice for notice in result.warnings if notice.code not in _OF_A_CALIBRATION),
        *measuring,
        *masses.notices(result.corrected),
        *_loose_mn(corrected, uncorrected),
        *([_DNDC_DIFFERS] if gain.by_peak else []),
    )
    shown = measured.shown() | {"peaks": listed}
    return amended(
        result,
        corrected=amended(corrected, warnings=warnings, **shown),
        uncorrected=amended(uncorrected, warnings=run.warnings + measuring, peaks=listed),
        warnings=warnings,
        **shown,
    )


def _loose_mn(corrected: Distribution, uncorrected: Distribution) -> tuple[Notice, ...]:
    """A large correction of Mn must be well determined."""
    if corrected.mn > 0.75 * uncorrected.mn:
        return ()
    if (error := math.hypot(*corrected.budget("mn").values())) < 0.2:
        return ()
    message = (
        f"The correction lowers Mn by {1 - corrected.mn / uncorrected.mn:.0%}, but the signals fix "
        f"it only to {error:.0%}. Rely on Mw alone, inject more, or narrow the limits."
    )
    return (Notice("mn-extrapolated", message),)


def _by_calibration(
    pair: SurveyedPair, inverse: PairInverse, peaks: tuple[Limits, ...] | None
) -> tuple[Correction, Inverse]:
    """The second signal steadies the solution, unless it contradicts the calibration."""
    calibration = pair.run.calibration
    assert calibration is not None
    gain = gain_by(calibration, inverse, pair.channel.exponent)
    shown = {"gain": gain, "spacing": pair.spacing}
    if objections := _masses(pair, inverse, gain).against(calibration):
        run = replace(pair.run, warnings=(*pair.run.warnings, *objections))
        return amended(correction_of(run, inverse.alone, peaks), **shown), inverse.alone
    result = correction_of(pair.run, inverse.first, peaks)
    assert result.corrected is not None
    listed = _with_errors(result.peaks, pair, inverse, None)
    corrected = amended(_with_own_errors(result.corrected, pair, inverse, None), peaks=listed)
    return amended(result, corrected=corrected, peaks=listed, **shown), inverse.first


def _masses(pair: SurveyedPair, inverse: PairInverse, gain: float) -> Masses:
    unit = pair.run.chromatogram.unit or "mL"
    return Masses(inverse, pair.second.detector, pair.channel.exponent, gain, unit)


def _with_own_errors(
    corrected: Distribution, pair: SurveyedPair, inverse: PairInverse, measured: Measured | None
) -> Distribution:
    return amended(corrected, _errors=Later(pair_errors, corrected, pair, inverse, measured))


def _with_errors(
    peaks: tuple[Peak, ...], pair: SurveyedPair, inverse: PairInverse, measured: Measured | None
) -> tuple[Peak, ...]:
    return tuple(
        replace(p, corrected=p.corrected and _with_own_errors(p.corrected, pair, inverse, measured))
        for p in peaks
    )


def _with_second(
    result: Correction, pair: SurveyedPair, first: Inverse, second: Inverse
) -> Correction:
    """With the second signal's curves, and the local averages that the broadening gives."""
    assert result.calibration is not None and result.gain is not None
    axis = pair.run.chromatogram
    labelled = derived(axis, axis.signal, detector=pair.second.detector, name=pair.second.name)
    run = replace(
        pair.run, chromatogram=labelled, trace=pair.other, calibration=None, apex_calibration=None
    )
    other = amended(
        correction_of(run, second), noise=pair.channel.noise, warnings=(), peaks=(), readings=()
    )
    clear = _clear_of_noise(result) & _clear_of_noise(other)
    ratio = other.measured.signal[clear] / result.measured.signal[clear] / result.gain
    x, local = axis.elution[clear], partial(local_log_mass, first, result.calibration)
    masses = LocalMolarMass(
        elution=x,
        measured=ratio ** (1 / pair.channel.exponent),
        mw=10 ** local(1, x),
        mn=10 ** local(-1, x),
    )
    warnings = tuple(dict.fromkeys(result.warnings + _narrower_than_cell(pair, first)))
    return amended(result, mass_sensitive=other, local_molar_mass=masses, warnings=warnings)


def _narrower_than_cell(pair: SurveyedPair, first: Inverse) -> tuple[Notice, ...]:
    cell = math.hypot(*pair.spacing.cell or ())
    whole = math.hypot(*widths_at(first.broadening, first.grid.centre(int(first.data.argmax()))))
    if whole >= cell:
        return ()
    unit = first.broadening.unit
    message = (
        f"The broadening ({whole:.3g} {unit} in all) is less than that of the cell alone "
        f"({cell:.3g} {unit}), which it must include. Check that sigma and tau are in {unit}."
    )
    return (Notice("narrower-than-cell", message),)


def _invert(
    pair: SurveyedPair, method: str, rank: int | tuple[int, int] | None, guide: Calibration | None
) -> PairInverse:
    trace, broadening = pair.run.trace, pair.run.broadening
    assert broadening is not None
    if method == "svd":
        ranks = rank if isinstance(rank, tuple | list) else (rank, rank)
        if len(ranks) != 2:
            raise InputError(f"rank must be one number, or one for each signal, not {rank!r}")
        kept = (r if r is None else checks.whole_number(r, "rank") for r in ranks)
        invert = partial(invert_svd, widen=pair.run.limits is None)
        return fit_ratio(
            *(invert(t, broadening, r) for t, r in zip((trace, pair.other), kept, strict=True))
        )
    single = invert_smooth(trace, broadening)
    grid = single.grid
    counted = np.flatnonzero(single.data)
    inner = grid.between(grid.start + counted[0], grid.start + counted[-1] + 1)
    second = np.zeros(grid.size)
    second[counted[0] : counted[-1] + 1] = inner.means(pair.other.signal)
    width = kernel_width(broadening, float(grid.elution[single.data.argmax()]))
    return invert_jointly(single, second, _noise_on(grid, pair.channel.prepared, width), guide)


def _noise_on(grid: BoxGrid, own: Survey, width: float) -> float:
    """Judged at the detector's own points, as interpolation hides noise."""
    boxes = grid._replace(fine_step=own.step, factor=max(round(grid.step / own.step), 1))
    return noise_on_grid(own, boxes, width) * math.sqrt(boxes.step / grid.step)


def _clear_of_noise(correction: Correction) -> NDArray[np.bool_]:
    measured, fitted = correction.measured.signal, correction.fitted.signal
    return (fitted > max(3 * correction.noise, 0.005 * fitted.max())) & (measured > 0)
