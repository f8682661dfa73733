"""Absolute molar masses from a molar mass detector, with no calibration and no broadening."""

from dataclasses import replace

from sec_fast.correction.evaluation import as_input, points_within
from sec_fast.correction.gain import Gain, gain_for
from sec_fast.correction.measured_distribution import Measured
from sec_fast.correction.peaks import peaks_of
from sec_fast.errors import InputError, Notice
from sec_fast.model.calibration import Calibration
from sec_fast.model.checks import Limits
from sec_fast.model.chromatogram import Chromatogram, derived
from sec_fast.model.deferred import amended
from sec_fast.model.distribution import Distribution, Peak
from sec_fast.model.instrument import Instrument
from sec_fast.model.run import Run
from sec_fast.model.stored_method import StoredBaseline
from sec_fast.survey.pair_run import PairArguments, SurveyedPair, channels_of, survey_pair
from sec_fast.survey.steps import Survey


def has_own_scattering(source: Chromatogram | Run) -> bool:
    """Whether a run's file gives its masses by light scattering, and not by a calibration."""
    if not isinstance(source, Run) or source.optics is None or source.calibration is not None:
        return False
    optics = source.optics
    return bool(optics.wavelength or optics.stated_gain) and any(n in source for n in optics.angles)


def absolute_distribution(
    source: Chromatogram | Run,
    calibration: Calibration | Instrument | None,
    given: PairArguments,
    peaks: tuple[Limits, ...] | None,
) -> Distribution:
    """A calibration only helps the survey to tell polymer from solvent."""
    instrument = calibration if isinstance(calibration, Instrument) else None
    second = channels_of(source, given.mass_sensitive)[1]
    known = gain_for(source, second, instrument, given.gain, given.dndc)
    if known is None:
        raise InputError(
            "absolute masses need the gain (gain=, --gain), or dn/dc (dndc=, --dndc) for a file "
            "with optical constants; `sec-fast estimate --mw` measures the gain on a standard"
        )
    pair = survey_pair(
        source,
        second,
        given,
        known.value,
        instrument=instrument,
        calibration=None if isinstance(calibration, Instrument) else calibration,
        broadening=None,
    )
    measured = measured_of(source, pair, known)
    whole = measured.distribution()
    run = replace(pair.run, calibration=None, apex_calibration=None)
    listed = measured.with_peaks(
        peaks_of(run, peaks or stored_peaks(source, given.limits, run.trace))
    )
    warnings = pair.run.warnings + known.warnings + whole.warnings
    aligned = as_input(run, pair.other.signal)
    return amended(
        whole,
        peaks=listed,
        mass_sensitive=derived(aligned, aligned.signal, detector=second.detector, name=second.name),
        warnings=warnings + peak_notices(listed, warnings),
    )


def measured_of(source: Chromatogram | Run, pair: SurveyedPair, gain: Gain) -> Measured:
    """ASTRA's own peaks over its own baseline are summed as it does."""
    if isinstance(source, Run) and source.optics and isinstance(pair.run.baseline, StoredBaseline):
        return Measured(pair, gain, tuple(peak.limits for peak in source.stored_peaks))
    return Measured(pair, gain)


def stored_peaks(
    source: Chromatogram | Run, limits: Limits | None, trace: Survey
) -> tuple[Limits, ...] | None:
    """They go with the stored limits. One that holds no peak, as on a solvent dip, is left out."""
    if limits is not None or not isinstance(source, Run) or source.limits is None:
        return None
    low, high = source.limits
    inside = (p.limits for p in source.stored_peaks if low <= p.limits[0] < p.limits[1] <= high)
    signals = {ends: trace.signal[points_within(trace, ends)] for ends in inside}
    return tuple(ends for ends, y in signals.items() if y.size > 3 and y.sum() > 0) or None


def peak_notices(peaks: tuple[Peak, ...], raised: tuple[Notice, ...]) -> tuple[Notice, ...]:
    """What is wrong with one peak's figures, though not with those of the whole."""
    codes, notices = {notice.code for notice in raised}, []
    for peak in peaks:
        where = f"In the peak from {peak.limits[0]:.4g} to {peak.limits[1]:.4g}"
        if peak.uncorrected is not None:
            own = (n for n in peak.uncorrected.warnings if n.code not in codes)
            notices += [Notice(n.code, f"{where}: {n.message}") for n in own]
        elif peak.role == "polymer" and "mn-extrapolated" not in codes:
            message = f"{where} the molar mass detector sees nothing, so it has no masses."
            notices.append(Notice("mn-extrapolated", message))
    return tuple(notices)
