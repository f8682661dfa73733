"""From what a format's module found to a checked Run."""

from dataclasses import dataclass, field, replace
from datetime import datetime

from sec_fast.errors import InputError, Notice
from sec_fast.io.channels import concentration_channel, named_apart
from sec_fast.io.elution_axis import ordered_axis
from sec_fast.io.export import Export, Trace
from sec_fast.io.names import axis_unit
from sec_fast.io.source import Layout, check_points
from sec_fast.model.chromatogram import Chromatogram
from sec_fast.model.run import Run

_FEWEST_POINTS = 3


@dataclass(frozen=True)
class Choices:
    """What the user says about a file's content. None leaves the matter to the file."""

    layout: Layout = field(default_factory=Layout)
    channel: str | None = None
    flow_rate: float | None = None
    unit: str | None = None


def assemble(export: Export, given: Choices, format_name: str, file: str) -> Run:
    notices = list(export.warnings)
    flow_rate = given.flow_rate or export.flow_rate
    if export.flow_rate and flow_rate != export.flow_rate:
        message = (
            f"The file states {export.flow_rate:g} mL/min, not the {flow_rate:g} given. "
            "Volumes that come from the file are kept."
        )
        notices.append(Notice("flow-rate-differs", message))
    traces = named_apart(export.traces)
    chosen = concentration_channel(
        traces, given.channel or export.concentration, bool(given.layout.columns), notices
    )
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
    metadata = export.metadata | {"file": file, "format": format_name}
    if export.sample:
        metadata["sample"] = export.sample
    return Run(
        channels,
        concentration=chosen,
        metadata=metadata | export.results,
        calibration=export.calibration,
        limits=export.limits,
        baseline=export.baseline,
        flow_rate=flow_rate,
        warnings=dict.fromkeys(notices),
        stored_results=export.results,
        stored_peaks=export.peaks,
        conversion=export.conversion,
        flow_marker=export.flow_marker,
        optics=export.optics,
        acquired=export.acquired if isinstance(export.acquired, datetime) else None,
    )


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
    elution = ordered_axis(trace, notices)
    chromatogram = Chromatogram(
        elution,
        trace.signal,
        trace.detector or "DR",
        trace.unit,
        name=name,
        flow_rate=flow_rate,
    )
    if trace.signal.min() == trace.signal.max():
        message = (
            f"{name!r} reads {trace.signal[0]:.7g} throughout: the detector was stuck or off. "
            "Use another channel."
        )
        notices.append(Notice("stuck-detector", message))
    return chromatogram
