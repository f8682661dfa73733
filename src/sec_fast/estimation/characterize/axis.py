"""Bringing all standards to one axis: one unit, one flow rate, and the flow marker in one place."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

from sec_fast.errors import InputError, Notice
from sec_fast.model.chromatogram import Chromatogram, derived
from sec_fast.model.run import Run
from sec_fast.model.standard import Standard, cocktails, label
from sec_fast.model.units import axis_factor
from sec_fast.survey.flow_marker import ALIGNED_AT, marker_correction, stretched


@dataclass(frozen=True)
class CommonAxis:
    """The standards on it. `aligned` says that the marker was found in every run."""

    standards: list[Standard]
    unit: str
    flow_rate: float | None
    marker: float | None
    aligned: bool
    warnings: list[Notice]


def on_one_axis(standards: Sequence[Standard], marker: float | None) -> CommonAxis:
    """The commonest unit and flow rate. The flow marker belongs at `marker` on that axis."""
    groups = cocktails(standards)
    traces: dict[int, Chromatogram] = {}
    for first, *_ in groups:
        with suppress(InputError):  # such a standard is left out later, with the cause
            traces[first] = standards[first].run.concentration
    units = [trace.unit for trace in traces.values() if trace.unit]
    unit = max(units, key=units.count, default="mL")
    rates = [trace.flow_rate for trace in traces.values() if trace.flow_rate]
    rate = max(rates, key=rates.count, default=None)
    warnings = []
    if len(units) < len(traces):
        message = (
            f"{'Some' if units else 'The'} standards' files state no axis unit, so {unit} is "
            "assumed. If that is wrong, give the unit (unit=, --unit)."
        )
        warnings.append(Notice("unit-assumed", message))
    if rates and max(rates) > 1.001 * min(rates):
        message = (
            f"The standards ran at {min(rates):g} to {max(rates):g} mL/min, so they are compared "
            "by volume. The broadening changes a little with the flow rate."
        )
        warnings.append(Notice("flow-rate-converted", message))

    axis = Chromatogram([0, 1], [0, 0], unit=unit, flow_rate=rate)
    moved, astray = list(standards), []
    for group in (group for group in groups if group[0] in traces):
        run, trace = standards[group[0]].run, traces[group[0]]
        try:
            factor = axis_factor(axis, trace.unit or unit, trace.flow_rate)
        except InputError:
            raise InputError(
                f"{label(standards[group[0]])} is in {trace.unit} and others are in {unit}; give "
                "the flow rate in mL/min (flow_rate=, --flow-rate)"
            ) from None
        if (place := run.metadata.get(ALIGNED_AT) or run.flow_marker) is not None:
            marker = marker or place * factor
        stretch = _marker_stretch(stretched(trace, factor), marker, place and place * factor)
        if stretch is None:
            astray.append(label(standards[group[0]]))
        run = _moved(run, axis, stretch or 1.0)
        for index in group:
            old = standards[index]
            moved[index] = Standard(run, old.mp, old.mw, old.mn, old.name)
    if marker is not None and astray:
        if len(astray) == len(traces):
            raise InputError(
                f"no standard's run has a flow marker near {marker:g} {unit}; check its position "
                "(flow_marker=, --flow-marker) against the chromatograms"
            )
        message = (
            f"No flow marker was taken from the runs of {'; '.join(astray)}, so their flow is not "
            "corrected and the calibration is less certain."
        )
        warnings.append(Notice("standard-without-marker", message))
    return CommonAxis(moved, unit, rate, marker, marker is not None and not astray, warnings)


def _marker_stretch(trace: Chromatogram, marker: float | None, place: float | None) -> float | None:
    """What brings the run's marker to `marker`, from its `place` if that is known."""
    if marker is None:
        return None
    if place is not None and abs(place / marker - 1) < 0.05:
        return marker / place
    stretch, seen = marker_correction(trace, marker)
    return None if seen.needs_review else stretch


def _moved(run: Run, axis: Chromatogram, stretch: float) -> Run:
    channels = {}
    for name, channel in run.items():
        factor = stretch * axis_factor(axis, channel.unit or str(axis.unit), channel.flow_rate)
        channel = stretched(channel, factor)
        channels[name] = derived(channel, channel.signal, unit=axis.unit, flow_rate=axis.flow_rate)
    return run._with_channels(channels)
