"""The one look at a run that every later step takes: axis, marker, blank, baseline and signal."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from sec_fast.errors import InputError, Notice
from sec_fast.model import checks
from sec_fast.model.broadening import Broadening
from sec_fast.model.calibration import Calibration
from sec_fast.model.checks import Limits
from sec_fast.model.chromatogram import Chromatogram, derived
from sec_fast.model.instrument import Instrument, serious_warnings
from sec_fast.model.run import BARE_TIME, Run
from sec_fast.model.units import axis_factor, on_axis_of, with_known_unit
from sec_fast.survey.blank import blank_for, blank_notice, stretch_of_blank, without_blank
from sec_fast.survey.flow_marker import ALIGNED_AT, STRETCHED_BY, marker_correction, stretched
from sec_fast.survey.signal_checks import check_signal, refuse_if_undersampled
from sec_fast.survey.steps import Baseline, Survey, survey


@dataclass(frozen=True, kw_only=True)
class Settled:
    """A concentration signal, less any blank, and what is known about it, all on one axis.

    The flow marker, at `marker`, has scaled the file's axis by `stretch`. `flow_error` is the
    relative error of the flow that is left, or None if it is unknown. `limits` and `baseline` are
    those given or stored, and `blank_span` is what a blank covers, scaled by `blank_stretch`.
    """

    chromatogram: Chromatogram
    calibration: Calibration | None
    apex_calibration: Calibration | None
    broadening: Broadening | None
    flow_error: float | None
    marker: float | None
    stretch: float
    limits: Limits | None
    baseline: Baseline
    blank: Chromatogram | Run | None
    blank_span: Limits | None
    blank_stretch: float
    warnings: tuple[Notice, ...]

    def beside(self, other: Chromatogram) -> Chromatogram:
        """Another channel of the same run, on this axis and less its own blank, if there is one."""
        main = self.chromatogram
        factor = axis_factor(main, other.unit, other.flow_rate) if other.unit else 1.0
        other = stretched(other, factor * self.stretch)
        other = derived(other, other.signal, unit=main.unit, flow_rate=main.flow_rate)
        if isinstance(self.blank, Run):
            return without_blank(other, stretched(blank_for(other, self.blank), self.blank_stretch))
        return other


@dataclass(frozen=True, kw_only=True)
class SurveyedRun(Settled):
    """With the survey of its trace. `warnings` holds the trace's too."""

    trace: Survey


def look_at(settled: Settled) -> SurveyedRun:
    """Explain the trace, and check its signal."""
    chromatogram, broadening = settled.chromatogram, settled.broadening
    width = width_of(broadening)
    try:
        trace = survey(
            chromatogram,
            calibration=settled.apex_calibration,
            kernel_width=width,
            limits=settled.limits,
            baseline=settled.baseline,
            marker=settled.marker,
            echo=broadening.remainder_at if broadening and broadening.remainder else None,
        )
    except InputError:
        refuse_if_undersampled(chromatogram)
        raise
    warnings = settled.warnings + check_signal(chromatogram, trace, width) + trace.warnings
    if settled.blank_span is not None:
        warnings += (blank_notice(settled.blank_span, trace.limits),)
    fields: dict[str, Any] = vars(settled) | {"warnings": warnings}
    return SurveyedRun(**fields, trace=trace)


def settle(
    source: Chromatogram | Run,
    *,
    instrument: Instrument | None = None,
    calibration: Calibration | None = None,
    broadening: Broadening | None = None,
    limits: Limits | None = None,
    baseline: Baseline = "auto",
    blank: Chromatogram | Run | None = None,
) -> Settled:
    """What is given comes first, then the instrument's values, then those that a Run stores."""
    for name, value, kind in (
        ("calibration", calibration, Calibration),
        ("broadening", broadening, Broadening),
    ):
        if value is not None:
            checks.instance_of(value, kind, name)
    notices: tuple[Notice, ...] = ()
    marker, aligned, earlier = None, False, 1.0
    if isinstance(source, Run):
        stored = []
        if calibration is None and instrument is None and source.calibration is not None:
            calibration = source.calibration
            stored.append("calibration")
        if limits is None and source.limits is not None:
            limits = source.limits
            stored.append("limits")
        if isinstance(baseline, str) and baseline == "auto" and source.baseline is not None:
            baseline = source.baseline
            stored.append("baseline")
        notices, marker = source.warnings, source.flow_marker
        aligned, earlier = ALIGNED_AT in source.metadata, source.metadata.get(STRETCHED_BY, 1.0)
        if stored:
            notices += (Notice("stored-values", f"Taken from the file: its {', '.join(stored)}."),)
        if instrument is not None and BARE_TIME in source.metadata:
            notices += _time_as_volume(instrument, source.concentration)
        source = source.concentration
    checks.instance_of(source, Chromatogram, "chromatogram")
    known = instrument or broadening or calibration
    if known and not any(notice.code == "unit-unknown" for notice in notices):
        source, assumed = with_known_unit(source, known.unit)
        notices += assumed
    if instrument is not None and source.flow_rate is None and instrument.flow_rate is not None:
        source = derived(source, source.signal, flow_rate=instrument.flow_rate)
    apex = calibration = calibration and on_axis_of(source, calibration)
    broadening = broadening and on_axis_of(source, broadening)
    stretch, flow_error = 1.0, None
    if instrument is not None:
        rate = instrument.flow_rate
        broadening = broadening or on_axis_of(source, instrument.broadening, rate)
        notices += _instrument_notices(instrument, source)
    if instrument is not None and calibration is None:
        apex = calibration = on_axis_of(source, instrument.calibration, rate)
        if instrument.apex_calibration is not None:
            apex = on_axis_of(source, instrument.apex_calibration, rate)
        flow_error = instrument.flow_error
        if instrument.flow_marker is not None and not aligned:
            marker = instrument.flow_marker * axis_factor(source, instrument.unit, rate)
            stretch, seen = marker_correction(source, marker, width_of(broadening)(marker))
            source, notices = stretched(source, stretch), (*notices, seen)
            flow_error = None if seen.needs_review else flow_error
    span, blank_stretch = None, 1.0
    if blank is not None:
        matching = blank_for(source, blank)
        blank_stretch = stretch_of_blank(matching, marker, earlier * stretch)
        matching = stretched(matching, blank_stretch)
        source = without_blank(source, matching)
        span = float(matching.elution[0]), float(matching.elution[-1])
    return Settled(
        chromatogram=source,
        calibration=calibration,
        apex_calibration=apex,
        broadening=broadening,
        flow_error=flow_error,
        marker=marker,
        stretch=stretch,
        limits=limits,
        baseline=baseline,
        blank=blank,
        blank_span=span,
        blank_stretch=blank_stretch,
        warnings=notices,
    )


def width_of(broadening: Broadening | None) -> Any:
    """The kernel's standard deviation as a function of elution, or None."""
    return broadening and partial(_width, broadening)


def _width(broadening: Broadening, elution: Any) -> Any:
    return np.hypot(broadening.sigma(elution), broadening.tau(elution))


def _time_as_volume(instrument: Instrument, chromatogram: Chromatogram) -> tuple[Notice, ...]:
    if instrument.unit != "mL" or (chromatogram.flow_rate or instrument.flow_rate) == 1:
        return ()
    message = (
        "The axis is a time without a unit, and is taken as the instrument's mL. That holds only "
        "for minutes at 1 mL/min; give the flow rate (flow_rate=, --flow-rate)."
    )
    return (Notice("time-as-volume", message),)


def _instrument_notices(instrument: Instrument, chromatogram: Chromatogram) -> tuple[Notice, ...]:
    notices = [
        Notice(notice.code, f"From the instrument: {notice.message}")
        for notice in serious_warnings(instrument)
    ]
    own, standards = chromatogram.flow_rate, instrument.flow_rate
    if own and standards and abs(own / standards - 1) > 1e-3:
        message = (
            f"This run is at {own:g} mL/min and the standards were at {standards:g}, so both are "
            "compared by volume. The broadening changes a little with the flow rate."
        )
        notices.append(Notice("flow-rate-converted", message))
    return tuple(notices)
