"""From what a format's module found to a checked Run."""

from dataclasses import dataclass, field, replace
from datetime import datetime

import numpy as np

from sec_fast.errors import InputError, Notice
from sec_fast.io.channels import likeliest_channel, named_apart, wanted_channel
from sec_fast.io.dates import read_date
from sec_fast.io.elution_axis import ordered_axis
from sec_fast.io.export import Export, Trace
from sec_fast.io.header import stated_date
from sec_fast.io.names import axis_unit
from sec_fast.io.source import Layout, check_points
from sec_fast.model import checks
from sec_fast.model.chromatogram import Chromatogram, derived
from sec_fast.model.run import BARE_TIME, Run
from sec_fast.model.stored_method import StoredBaseline

_FEWEST_POINTS = 3


@dataclass(frozen=True)
class Choices:
    """What the user says about a file's content. None leaves the matter to the file."""

    layout: Layout = field(default_factory=Layout)
    channel: str | None = None
    flow_rate: float | None = None
    unit: str | None = None


def assemble(export: Export, given: Choices, origin: dict[str, str], date_order: str | None) -> Run:
    """`origin` names the file and its format."""
    notices = list(export.warnings)
    flow_rate = given.flow_rate or export.flow_rate
    if export.flow_rate and flow_rate != export.flow_rate:
        message = (
            f"The file states {export.flow_rate:g} mL/min, not the {flow_rate:g} given. "
            "Volumes that come from the file are kept."
        )
        notices.append(Notice("flow-rate-differs", message))
    traces = named_apart(export.traces)
    chosen = _concentration(traces, export, given, notices)
    sample = export.sample
    if chosen and (own := traces[chosen].sample):
        # Its own run's channels come first, so that "LS" finds the one that belongs to it.
        sample, traces = own, dict(sorted(traces.items(), key=lambda item: item[1].sample != own))
    channels = {}
    for name, trace in traces.items():
        try:
            channels[name] = _chromatogram(trace, name, flow_rate, given, notices)
        except InputError as error:
            if name == chosen or len(traces) == 1 or given.layout.columns:
                raise
            notices.append(Notice("channel-left-out", f"{name!r} is left out: {error}."))
    if not channels:
        raise InputError(notices[-1].message if traces else "the file holds no signal")
    if chosen:
        notices += traces[chosen].warnings
        if traces[chosen].timed and channels[chosen].unit is None:
            origin = origin | {BARE_TIME: "yes"}
    evaluated = export.concentration if export.concentration in traces else chosen
    baseline = export.baseline
    if isinstance(baseline, StoredBaseline) and evaluated in channels:
        baseline = baseline.tied_to(channels[evaluated].elution, channels[evaluated].signal)
    return Run(
        channels,
        concentration=chosen,
        metadata=export.metadata | origin | ({"sample": sample} if sample else {}) | export.results,
        calibration=export.calibration,
        limits=export.limits,
        baseline=baseline,
        flow_rate=flow_rate,
        warnings=dict.fromkeys(notices),
        stored_results=export.results if evaluated == chosen else None,
        stored_peaks=export.peaks if evaluated == chosen else (),
        conversion=export.conversion,
        flow_marker=export.flow_marker,
        optics=export.optics,
        acquired=_acquired(export, date_order),
    )


def _concentration(
    traces: dict[str, Trace], export: Export, given: Choices, notices: list[Notice]
) -> str | None:
    if given.channel is not None:
        return wanted_channel(traces, given.channel)
    first = next(iter(traces), None)
    if given.layout.columns and first and traces[first].detector in ("DR", "UV", None):
        return first
    if export.concentration in traces:
        return export.concentration
    return likeliest_channel(traces, notices)


def _acquired(export: Export, order: str | None) -> datetime | InputError | None:
    stated = export.acquired or stated_date(export.metadata)
    if not isinstance(stated, str):
        return stated
    try:
        return read_date(stated, order, export.metadata.values())
    except InputError as error:
        return error.with_traceback(None)


def _chromatogram(
    trace: Trace, name: str, flow_rate: float | None, given: Choices, notices: list[Notice]
) -> Chromatogram:
    if trace.fault is not None:
        raise trace.fault
    check_points(len(trace.signal))
    if len(trace.signal) < _FEWEST_POINTS:
        raise InputError(f"too few points: {name!r} has only {len(trace.signal)}")
    if trace.unit is None and given.unit is not None:
        unit, factor = axis_unit(given.unit)
        trace = replace(trace, elution=trace.elution * factor, unit=unit)
    elif trace.unit is None and given.flow_rate is not None:
        trace = replace(trace, unit="min")
        message = (
            "The file states no axis unit. As a flow rate is given, minutes are assumed; "
            "if that is wrong, give the unit (unit=, --unit)."
        )
        notices.append(Notice("unit-assumed", message))
    elution, signal = ordered_axis(trace, notices), checks.finite_array(trace.signal, "signal")
    order = slice(None, None, 1 if elution[0] < elution[-1] else -1)
    elution, signal = (np.ascontiguousarray(values[order]) for values in (elution, signal))
    # The arrays are checked, and nobody else's: copying them would take as long as parsing them.
    described = Chromatogram(
        elution[:2], signal[:2], trace.detector or "DR", trace.unit, name=name, flow_rate=flow_rate
    )
    if signal[0] == signal[len(signal) // 2] and signal.min() == signal.max():
        message = (
            f"{name!r} reads {signal[0]:.7g} throughout: the detector was stuck or off. "
            "Use another channel."
        )
        notices.append(Notice("stuck-detector", message))
    return derived(described, signal, elution=checks.read_only(elution))
