"""Two detectors' signals of one sample, surveyed together and each kept on its own axis."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from sec_fast.errors import InputError, Notice
from sec_fast.model import checks
from sec_fast.model.axis import within_limits
from sec_fast.model.calibration import Calibration, require_falling
from sec_fast.model.checks import Array, Limits
from sec_fast.model.chromatogram import (
    CONCENTRATION_DETECTORS,
    Chromatogram,
    derived,
    mass_exponent,
)
from sec_fast.model.drawn_baseline import DrawnBaseline
from sec_fast.model.stored_method import StoredBaseline
from sec_fast.model.units import on_axis_of, with_known_unit
from sec_fast.survey.pair_channel import Channel, quiet_window
from sec_fast.survey.pair_checks import spike_notices, without_needless_baseline
from sec_fast.survey.pair_limits import judge_peaks, scattering_ahead, widened
from sec_fast.survey.resample import box_means
from sec_fast.survey.signal_checks import check_signal
from sec_fast.survey.steps import Baseline, Survey, survey

Look = Callable[[Limits | None], tuple[Survey, tuple[Notice, ...]]]

_PASSED_ON = ("baseline-contradicted",)
_OF_LIMITS = ("peak-cut", "peak-left-out")


@dataclass(frozen=True)
class Signals:
    """Two channels in the caller's order. `limits` cover both peaks, and `unit` is their axis's.

    `inner` is the survey that found the limits, if it saw only a part of the reference.
    """

    first: Channel
    second: Channel
    limits: Limits
    unit: str
    cell: tuple[float, float] | None
    warnings: tuple[Notice, ...]
    inner: Survey | None

    @property
    def reference_first(self) -> tuple[Channel, Channel]:
        if self.second.detector in CONCENTRATION_DETECTORS:
            return self.second, self.first
        return self.first, self.second

    @property
    def window(self) -> Limits:
        both = self.first.window, self.second.window
        return max(low for low, _ in both), min(high for _, high in both)

    def matched(self) -> Self:
        """With the cell's broadening added to the other signal too, so that none lies between."""
        reference = self.reference_first[0]
        first, second = (
            channel.through_cell(None if channel is reference else self.cell)
            for channel in (self.first, self.second)
        )
        return replace(self, first=first, second=second, cell=None)

    def on_common_axis(
        self, max_points: int | None = None, span: Limits | None = None
    ) -> tuple[Array, Array, Array]:
        """The axis and both signals over `span`, by default the limits, with one broadening.

        The points are those of `first`, or means of them if there are more than `max_points`.
        """
        low, high = span or self.limits
        origin, step = self.first.elution[0], self.first.prepared.step
        start, stop = np.ceil((low - origin) / step - 1e-6), (high - origin) / step + 1e-6
        elution = origin + step * np.arange(start, stop)
        merged = -(-elution.size // max_points) if max_points else 1
        matched = self.matched()
        return (
            box_means(elution, merged),
            matched.first.sampled(elution, merged),
            matched.second.sampled(elution, merged),
        )


@dataclass(frozen=True)
class Pair(Signals):
    """Signals with the calibration, in their unit."""

    calibration: Calibration


def reference_of(first: Chromatogram, second: Chromatogram) -> Chromatogram:
    """The detector whose axis counts: the concentration detector, or else the first."""
    return second if second.detector in CONCENTRATION_DETECTORS else first


def prepare_pair(
    first: Chromatogram,
    second: Chromatogram,
    calibration: Calibration,
    *,
    interdetector: float = 0.0,
    cell: tuple[float, float] | None = None,
    alpha: float | None = None,
    limits: Limits | None = None,
    baseline: Baseline = "auto",
) -> Pair:
    """`prepare_signals` for a calibration that is known."""
    checks.instance_of(calibration, Calibration, "calibration")
    first, assumed = with_known_unit(first, second.unit or calibration.unit)
    second, also_assumed = with_known_unit(second, str(first.unit))
    rate = first.flow_rate or second.flow_rate
    calibration = on_axis_of(reference_of(first, second), calibration, rate)
    signals = prepare_signals(
        first, second, calibration, interdetector, cell, alpha, limits, baseline
    )
    trace = signals.reference_first[0].binned()
    require_falling(calibration, trace.elution[trace.signal > 0.2])
    warnings = tuple(dict.fromkeys([*assumed, *also_assumed, *signals.warnings]))
    return Pair(**vars(replace(signals, warnings=warnings)), calibration=calibration)


def prepare_signals(
    first: Chromatogram,
    second: Chromatogram,
    calibration: Calibration | None,
    interdetector: float,
    cell: tuple[float, float] | None,
    alpha: float | None,
    limits: Limits | None,
    baseline: Baseline,
) -> Signals:
    """Shift the other detector onto the reference's axis, and survey both."""
    require_two_kinds(first, second, alpha)
    swapped = second.detector in CONCENTRATION_DETECTORS
    reference, other = (second, first) if swapped else (first, second)
    unit = reference.unit or other.unit or "mL"
    if other.unit not in (None, unit):
        other = other.to_unit(unit, other.flow_rate or reference.flow_rate)

    def look(limits: Limits | None) -> tuple[Survey, tuple[Notice, ...]]:
        main = surveyed(reference, calibration, limits, baseline)
        return main, main.warnings + check_signal(reference, main)

    signals = survey_both(
        look,
        reference,
        delayed(other, interdetector),
        calibration,
        cell=cell,
        alpha=alpha,
        limits=limits,
        baselines=(baseline, baseline_beside(baseline)),
    )
    signals = replace(signals, unit=unit)
    return replace(signals, first=signals.second, second=signals.first) if swapped else signals


def survey_both(
    look: Look,
    reference: Chromatogram,
    other: Chromatogram,
    calibration: Calibration | None,
    *,
    cell: tuple[float, float] | None,
    alpha: float | None,
    limits: Limits | None,
    baselines: tuple[Baseline, Baseline],
    keep_unseen: bool = False,
    gain: float | None = None,
) -> Signals:
    """`look` surveys the reference within any limits, and gives that survey's warnings.

    Limits that are not given are put right by what the other detector sees, which its `gain`
    turns into masses. `keep_unseen` keeps peaks that only the reference shows.
    """
    if cell is not None and (cell := checks.two_numbers(cell, "cell"))[0] < 0:
        raise InputError(f"the cell's sigma must not be negative, as {cell[0]:g} is")
    exponent = mass_exponent(other.detector, alpha)
    (main, warnings), found = look(limits), limits is None
    alone = inner = None
    if found:
        with suppress(InputError):  # With limits, a signal too weak to be found may still serve.
            alone = surveyed(other, calibration, None, baselines[1])
    if alone is not None:
        judged = not keep_unseen and exponent > 0 and reference.detector in CONCENTRATION_DETECTORS
        verdict = judge_peaks(main, alone, exponent, gain) if judged else None
        if verdict and not verdict.span:
            warnings = (*(n for n in warnings if n.code != "peak-left-out"), *verdict.notices)
        elif verdict and verdict.span and (inner := _part(reference, verdict.span, calibration)):
            main, warnings = look(inner.limits)
            warnings += (*verdict.notices, *(n for n in inner.warnings if n.code in _OF_LIMITS))
        main = widened(main, alone)
        warnings += scattering_ahead(main.limits, alone) if judged else ()
    beside = surveyed(other, calibration, main.limits, baselines[1])
    channels = []
    for trace, kind, baseline in zip(
        (main, beside), (reference.detector, other.detector), baselines, strict=True
    ):
        free = isinstance(baseline, str)
        upright = without_needless_baseline(trace) if free else trace
        window = quiet_window(upright) if found or free else upright.limits
        channels.append(Channel(upright, kind, mass_exponent(kind, alpha), window, free))
    name = name_of(other)
    faults = (*check_signal(other, beside), *(n for n in beside.warnings if n.code in _PASSED_ON))
    warnings += tuple(Notice(n.code, f"In the {name}: {n.message}") for n in faults)
    if other.detector == "LS":
        warnings += spike_notices(beside, name)
    if beside.polarity < 0:
        message = f"The {other.detector} peak points down and was turned over. Check that channel."
        warnings += (Notice("negative-peak", message),)
    return Signals(channels[0], channels[1], main.limits, other.unit or "mL", cell, warnings, inner)


def _part(whole: Chromatogram, span: Limits, calibration: Calibration | None) -> Survey | None:
    inside = within_limits(whole.elution, span)
    try:
        part = derived(whole, whole.signal[inside], elution=whole.elution[inside])
        return survey(part, calibration=calibration)
    except InputError:
        return None


def baseline_beside(baseline: Baseline) -> Baseline:
    """For the other detector, to which the levels of the reference's baseline mean nothing."""
    levels = isinstance(baseline, StoredBaseline) and baseline.levels is not None
    return "auto" if levels or isinstance(baseline, DrawnBaseline) else baseline


def require_two_kinds(first: Chromatogram, second: Chromatogram, alpha: float | None) -> None:
    if mass_exponent(first.detector, alpha) == mass_exponent(second.detector, alpha):
        raise InputError(
            f"the detectors ({first.detector} and {second.detector}) respond alike to molar mass; "
            'two kinds are needed, such as DR and LS (Chromatogram(..., detector="LS"))'
        )


def delayed(chromatogram: Chromatogram, interdetector: float) -> Chromatogram:
    elution = chromatogram.elution + checks.number(interdetector, "interdetector")
    return derived(chromatogram, chromatogram.signal, elution=elution)


def name_of(chromatogram: Chromatogram) -> str:
    return f"{chromatogram.detector} channel {chromatogram.name!r}".removesuffix(" ''")


def surveyed(
    chromatogram: Chromatogram,
    calibration: Calibration | None,
    limits: Limits | None,
    baseline: Baseline,
) -> Survey:
    """`survey`, with errors that say which of the two channels they are about."""
    name = name_of(chromatogram)
    if np.ptp(chromatogram.signal) == 0:
        raise InputError(
            f"the {name} reads {chromatogram.signal[0]:g} throughout, so that detector is stuck "
            "or off; use another channel"
        )
    if baseline is not None and not isinstance(baseline, str | StoredBaseline | DrawnBaseline):
        # Points at the very ends of the run may have been shifted off it.
        low, high = sorted(checks.two_numbers(baseline, "baseline"))
        start, end = chromatogram.elution[[0, -1]].tolist()
        if start - low < 0.1 * (high - low) > high - end:
            baseline = max(low, start), min(high, end)
    try:
        return survey(chromatogram, calibration=calibration, limits=limits, baseline=baseline)
    except InputError as error:
        raise InputError(f"{name}: {error.cause}") from None
