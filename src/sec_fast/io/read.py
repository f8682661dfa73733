"""sf.read: from a file of any known format to a Run."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from sec_fast.errors import InputError, Notice
from sec_fast.io.export import Export, Trace
from sec_fast.io.formats import FORMATS
from sec_fast.io.names import axis_unit, same_name
from sec_fast.io.source import Layout, Source, check_points, load_bytes
from sec_fast.model import checks
from sec_fast.model.checks import Array
from sec_fast.model.chromatogram import Chromatogram
from sec_fast.model.run import Run
from sec_fast.survey.channels import with_channels

STATED_UNITS = ("mL", "min", "s")
_FEWEST_POINTS = 3


def read(
    path: str | os.PathLike[str],
    flow_rate: float | None = None,
    *,
    unit: str | None = None,
    channel: str | None = None,
    sheet: str | int | None = None,
    columns: Sequence[str | int] | None = None,
    decimal: str | None = None,
    delimiter: str | None = None,
    encoding: str | None = None,
) -> Run:
    """Read an instrument's export, recognising its format by content (docs/formats.md).

    Parameters
    ----------
    flow_rate
        In mL/min. It turns an axis in minutes, or of no stated unit, into mL.
    unit
        "mL", "min" or "s": the axis's unit if the file states none. Seconds become minutes.
    channel
        The channel to serve as `Run.concentration`, by name or by kind of detector ("UV").
    sheet, columns
        A workbook's sheet, and the elution column followed by the signals: names, or numbers
        counting from 1.
    decimal, delimiter, encoding
        "point" or "comma"; "tab", "space" or a character; a code page such as "cp1250".
    """
    layout = Layout.checked(sheet, columns, decimal, delimiter, encoding)
    run = Reading(layout, channel, flow_rate, unit).load(path)
    if flow_rate is None:
        return run
    return with_channels(run, {name: trace.to_unit("mL") for name, trace in run.items()})


@dataclass(frozen=True)
class Reading:
    """How to turn files into runs. Axes stay in each file's own unit."""

    layout: Layout = field(default_factory=Layout)
    channel: str | None = None
    flow_rate: float | None = None
    unit: str | None = None
    flow_marker: float | None = None
    despike: bool = False
    angles: tuple[tuple[str, float], ...] | None = None

    def __post_init__(self) -> None:
        for name in ("flow_rate", "flow_marker"):
            if (value := getattr(self, name)) is not None:
                value = checks.positive(value, f"the {name.replace('_', ' ')}")
                checks.set_fields(self, **{name: value})
        if self.unit is not None:
            checks.set_fields(self, unit=checks.one_of(self.unit, STATED_UNITS, "unit"))

    def load(self, path: str | os.PathLike[str]) -> Run:
        if not isinstance(path, str | os.PathLike):
            raise InputError(f"path must name a file, not be a {type(path).__name__}")
        file = os.fspath(path)
        return self.parse(load_bytes(file), file)

    def parse(self, data: bytes, file: str) -> Run:
        try:
            source = Source(data, self.layout)
            name = next(name for name, module in FORMATS.items() if module.recognise(source))
            with np.errstate(over="ignore", invalid="ignore"):  # Reported as "not finite".
                run = self._assemble(FORMATS[name].parse(source), name, file)
            return self._treat(run)
        except InputError as error:
            raise InputError(error.cause, file, error.line) from None

    def _assemble(self, export: Export, format_name: str, file: str) -> Run:
        notices = list(export.warnings)
        flow_rate = self.flow_rate or export.flow_rate
        if export.flow_rate and flow_rate != export.flow_rate:
            message = (
                f"The file states {export.flow_rate:g} mL/min, not the {flow_rate:g} given. "
                "Volumes that come from the file are kept."
            )
            notices.append(Notice("flow-rate-differs", message))
        traces = _named_apart(export.traces)
        chosen = self._concentration(traces, notices)
        channels = {}
        for name, trace in traces.items():
            try:
                channels[name] = self._chromatogram(trace, name, flow_rate, notices)
            except InputError as error:
                if name == chosen or len(traces) == 1 or self.layout.columns:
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
        )

    def _concentration(self, traces: dict[str, Trace], notices: list[Notice]) -> str | None:
        if self.channel is not None:
            return find_channel({n: t.detector or "DR" for n, t in traces.items()}, self.channel)
        first = next(iter(traces), None)
        if self.layout.columns and first and traces[first].detector in ("DR", "UV", None):
            return first
        for detector in ("DR", "UV", None):
            names = [name for name, trace in traces.items() if trace.detector == detector]
            if detector is None and len(names) > 1:
                message = (
                    f"No channel is named after a concentration detector, so the first "
                    f"({names[0]!r}) is taken as one. Choose another with --channel."
                )
                notices.append(Notice("channel-guessed", message))
            if names:
                return names[0]
        return None

    def _chromatogram(
        self, trace: Trace, name: str, flow_rate: float | None, notices: list[Notice]
    ) -> Chromatogram:
        if trace.fault is not None:
            raise trace.fault
        check_points(len(trace.signal))
        if len(trace.signal) < _FEWEST_POINTS:
            raise InputError(f"too few points: {name!r} has only {len(trace.signal)}")
        if trace.unit is None and self.unit is not None:
            unit, factor = axis_unit(self.unit)
            trace = replace(trace, elution=trace.elution * factor, unit=unit)
        elif trace.unit is None and self.flow_rate is not None:
            trace = replace(trace, unit="min")
            message = (
                "The file states no axis unit. As a flow rate is given, minutes are assumed; "
                "if that is wrong, give the unit (unit=, --unit)."
            )
            notices.append(Notice("unit-assumed", message))
        elution = _ordered_axis(trace, notices)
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

    def _treat(self, run: Run) -> Run:
        if self.despike:
            from sec_fast.survey.spikes import remove_spikes

            channels = {n: remove_spikes(c) if c.detector == "LS" else c for n, c in run.items()}
            shares = {n: float(np.mean(c.signal != run[n].signal)) for n, c in channels.items()}
            notices = [_spike_notice(name, share) for name, share in shares.items() if share]
            run = with_channels(run, channels, notices)
        if self.angles is not None:
            from sec_fast.survey.zero_angle import with_zero_angle

            detectors = {name: channel.detector for name, channel in run.items()}
            run = with_zero_angle(run, {find_channel(detectors, n): a for n, a in self.angles})
        if self.flow_marker is not None:
            from sec_fast.survey.flow_marker import align_flow_marker

            run = align_flow_marker(run, self.flow_marker)
        return run


def _spike_notice(name: str, share: float) -> Notice:
    message = f"{share:.2%} of the points of {name!r} were spikes and are replaced."
    if share > 0.05:
        message += " So many leave the signal too high; prefer a wider angle, or filter the sample."
    return Notice("spikes-removed", message)


def find_channel(detectors: dict[str, str], wanted: str) -> str:
    """The channel of this name, whatever its case and spacing, or the first of this detector."""
    if wanted in detectors:
        return wanted
    kind = {"RI": "DR"}.get(wanted.upper(), wanted.upper())
    matches = [name for name in detectors if same_name(name, wanted)]
    matches += [name for name, detector in detectors.items() if detector == kind]
    if not matches:
        raise InputError(
            f"no channel {wanted!r}; the channels are {', '.join(map(repr, detectors))}"
        )
    return matches[0]


def _named_apart(traces: list[Trace]) -> dict[str, Trace]:
    named: dict[str, Trace] = {}
    uses: dict[str, int] = {}
    for trace in traces:
        name = trace.name
        while name in named:
            uses[trace.name] = uses.get(trace.name, 1) + 1
            name = f"{trace.name} #{uses[trace.name]}"
        named[name] = trace
    return named


def _ordered_axis(trace: Trace, notices: list[Notice]) -> Array:
    """The axis, which must rise or fall throughout."""
    elution = checks.finite_array(trace.elution, "the elution axis")
    steps = elution[1:] - elution[:-1]
    if 2 * np.count_nonzero(steps < 0) > np.count_nonzero(steps):
        steps = -steps
    if steps.min() > 0:
        return elution
    # Times printed with too few decimals repeat, though the detector was read at even intervals.
    if steps.min() == 0 and 0.1 < np.mean(steps == 0) < 1 and (elution % 1).any():
        index = np.arange(len(elution))
        even = np.polyval(np.polyfit(index, elution, 1), index).astype(np.float64)
        if np.abs(even - elution).max() <= 0.6 * steps[steps > 0].min():
            message = "The axis is rounded so far that values repeat; even steps are assumed."
            notices.append(Notice("axis-rounded", message))
            return even
    at = int(np.argmax(steps <= 0)) + 1
    fault = "repeats" if steps[at - 1] == 0 else f"turns back from {elution[at - 1]:g} to"
    raise InputError(
        f"the elution value {fault} {elution[at]:g}. The rows must be in order; if the wrong "
        "column or decimal mark was taken, give --columns or --decimal",
        line=None if trace.lines is None else int(trace.lines[at]),
    )
