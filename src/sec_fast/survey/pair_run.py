"""The one look at a run with a molar mass detector, which `distribution` and `correct` take."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from sec_fast.errors import InputError, Notice
from sec_fast.model import checks
from sec_fast.model.broadening import Broadening
from sec_fast.model.calibration import Calibration
from sec_fast.model.checks import Array, Limits
from sec_fast.model.chromatogram import CONCENTRATION_DETECTORS, Chromatogram, derived
from sec_fast.model.detector_spacing import DetectorSpacing, spacing_for
from sec_fast.model.instrument import Instrument
from sec_fast.model.run import Run
from sec_fast.model.stored_method import StoredBaseline
from sec_fast.survey.findings import Reading
from sec_fast.survey.pair import baseline_beside, delayed, require_two_kinds, survey_both
from sec_fast.survey.pair_channel import Channel
from sec_fast.survey.pair_checks import without_dust
from sec_fast.survey.pair_limits import with_limits
from sec_fast.survey.resample import on_even_axis
from sec_fast.survey.run import SurveyedRun, look_at, settle
from sec_fast.survey.steps import Baseline, Survey
from sec_fast.survey.zero_angle import zimm_intercept

# The survey weighs these by guessed masses. With a gain they are judged again, by measured ones.
_GUESSED = ("uncertain-baseline", "uncertain-limits")


class PairArguments(NamedTuple):
    """What `distribution` or `correct` was told about a run with two detectors."""

    mass_sensitive: Chromatogram | str | None
    gain: float | None
    dndc: float | None
    alpha: float | None
    interdetector: float | None
    cell: tuple[float, float] | None
    limits: Limits | None
    baseline: Baseline
    blank: Chromatogram | Run | None


@dataclass(frozen=True)
class SurveyedPair:
    """`run` is the concentration's survey, with the limits and warnings that hold for both.

    `other` is the molar mass signal at the same points, delayed and broadened to match, and
    `channel` is that signal at its own. `second` labels it. `zimm` is ASTRA's own form of `other`.
    """

    run: SurveyedRun
    other: Survey
    channel: Channel
    second: Chromatogram
    spacing: DetectorSpacing
    zimm: Array | None
    inner: Survey | None

    @property
    def readings(self) -> tuple[Reading, ...]:
        """The other ways to read the concentration, likeliest first."""
        limits = (r for r in self.inner.readings if r.source == "limits") if self.inner else ()
        return tuple(sorted([*self.run.trace.readings, *limits], key=lambda r: -r.weight))

    def covering(self, peaks: tuple[Limits, ...]) -> "SurveyedPair":
        """With limits that hold these peaks too."""
        lows, highs = zip(self.run.trace.limits, *peaks, strict=True)
        if (limits := (min(lows), max(highs))) == self.run.trace.limits:
            return self
        run = replace(self.run, trace=with_limits(self.run.trace, limits))
        return replace(self, run=run, other=with_limits(self.other, limits))


def channels_of(
    source: Chromatogram | Run, mass_sensitive: Chromatogram | str | None
) -> tuple[Chromatogram, Chromatogram]:
    """The concentration, and the signal that is given, named, or of the kind named."""
    first = source.concentration if isinstance(source, Run) else source
    checks.instance_of(first, Chromatogram, "chromatogram")
    if first.detector not in CONCENTRATION_DETECTORS:
        raise InputError(
            f"the first signal must be a concentration (DR or UV), not {first.detector}; "
            "the molar mass detector's goes in mass_sensitive="
        )
    if isinstance(source, Run) and (mass_sensitive is None or isinstance(mass_sensitive, str)):
        name = "LS" if mass_sensitive is None else mass_sensitive
        alike = (key for key, channel in source.items() if channel.detector == name.upper())
        return first, source[name if name in source else next(alike, name)]
    checks.instance_of(mass_sensitive, Chromatogram, "mass_sensitive")
    assert isinstance(mass_sensitive, Chromatogram)
    return first, mass_sensitive


def survey_pair(
    source: Chromatogram | Run,
    second: Chromatogram,
    given: PairArguments,
    gain: float | None,
    *,
    instrument: Instrument | None,
    calibration: Calibration | None,
    broadening: Broadening | None,
) -> SurveyedPair:
    """With a `gain` the masses will come from the two signals, and not from a calibration."""
    settled = settle(
        source,
        instrument=instrument,
        calibration=calibration,
        broadening=broadening,
        limits=given.limits,
        baseline=given.baseline,
        blank=given.blank,
    )
    first = settled.chromatogram
    require_two_kinds(first, second, given.alpha)
    if first.unit is None:
        second = derived(second, second.signal, unit=None)
    optics = source.optics if isinstance(source, Run) else None
    unit = first.unit or "mL"
    spacing = spacing_for(
        instrument, first, second, unit, optics=optics, volume=given.interdetector, cell=given.cell
    )
    # A blank brings its own level, so the operator's baseline then no longer holds.
    stored = isinstance(settled.baseline, StoredBaseline) and not isinstance(given.blank, Run)
    levelled = stored and optics is not None and second.name in optics.levelled

    def aligned(signal: Chromatogram) -> Chromatogram:
        if optics and optics.despike and signal.name in optics.angles:
            signal = without_dust(signal)
        return delayed(settled.beside(signal), spacing.volume)

    def look(limits: Limits | None) -> tuple[Survey, tuple[Notice, ...]]:
        run = look_at(replace(settled, limits=limits))
        return run.trace, tuple(n for n in run.warnings if gain is None or n.code not in _GUESSED)

    signals = survey_both(
        look,
        first,
        aligned(second),
        settled.apex_calibration,
        cell=spacing.cell,
        alpha=given.alpha,
        limits=settled.limits,
        baselines=(settled.baseline, None if levelled else baseline_beside(settled.baseline)),
        keep_unseen=gain is None,
        gain=gain,
    )
    trace, channel = signals.first.prepared, signals.second
    zimm = None
    names = optics.zimm_channels if optics and levelled and second.name == "LS" else ()
    if isinstance(source, Run) and optics and names and all(name in source for name in names):
        ratios = [_matched(channel, aligned(source[name]), spacing, trace) for name in names]
        zimm = zimm_intercept(np.array([optics.angles[n] for n in names]), np.array(ratios))
    run = SurveyedRun(**vars(replace(settled, warnings=signals.warnings)), trace=trace)
    other = _beside(trace, channel, signals.cell)
    return SurveyedPair(run, other, channel, second, spacing, zimm, signals.inner)


def _beside(trace: Survey, channel: Channel, cell: tuple[float, float] | None) -> Survey:
    own, matched = channel.prepared, channel.through_cell(cell).sampled(trace.elution)
    return replace(
        own,
        elution=trace.elution,
        signal=matched,
        raw=own.polarity * matched + own.baseline(trace.elution),
        limits=trace.limits,
        window=trace.window,
        warnings=(),
    )


def _matched(like: Channel, angle: Chromatogram, spacing: DetectorSpacing, trace: Survey) -> Array:
    elution, signal = on_even_axis(angle.elution, angle.signal)
    own = replace(like, prepared=replace(like.prepared, elution=elution, signal=signal))
    return own.through_cell(spacing.cell).sampled(trace.elution)
