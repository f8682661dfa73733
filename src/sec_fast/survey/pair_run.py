"""The one look at a run with a molar mass detector, which `distribution` and `correct` take."""

from dataclasses import dataclass, replace

from sec_fast.errors import InputError, Notice
from sec_fast.model import checks
from sec_fast.model.broadening import Broadening
from sec_fast.model.calibration import Calibration
from sec_fast.model.checks import Limits
from sec_fast.model.chromatogram import CONCENTRATION_DETECTORS, Chromatogram, derived
from sec_fast.model.detector_spacing import DetectorSpacing, spacing_for
from sec_fast.model.instrument import Instrument
from sec_fast.model.run import Run
from sec_fast.model.stored_method import StoredBaseline
from sec_fast.survey.pair import Signals, baseline_beside, beside_survey, delayed, require_two_kinds
from sec_fast.survey.pair_channel import Channel
from sec_fast.survey.pair_limits import with_limits
from sec_fast.survey.run import SurveyedRun, look_at, settle
from sec_fast.survey.steps import Baseline, Survey

VOLUME_ASSUMED = Notice(
    "interdetector-assumed",
    "No inter-detector volume is known, so it is taken as zero, with no error. It decides the "
    "width of a narrow sample: give it (interdetector=, --interdetector), if only as 0, or measure "
    "it with `sec-fast estimate --find-interdetector`.",
)


@dataclass(frozen=True)
class SurveyedPair:
    """`run` is the concentration's survey, with the limits and warnings that hold for both.

    `other` is the molar mass signal at the same points, delayed and broadened to match, and
    `channel` is that signal at its own. `second` labels it.
    """

    run: SurveyedRun
    other: Survey
    channel: Channel
    second: Chromatogram
    spacing: DetectorSpacing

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
    *,
    instrument: Instrument | None,
    calibration: Calibration | None,
    broadening: Broadening | None,
    alpha: float | None,
    interdetector: float | None,
    cell: tuple[float, float] | None,
    limits: Limits | None,
    baseline: Baseline,
    blank: Chromatogram | Run | None,
    absolute: bool,
) -> SurveyedPair:
    """`absolute` says that the masses will come from the two signals, not from a calibration."""
    settled = settle(
        source,
        instrument=instrument,
        calibration=calibration,
        broadening=broadening,
        limits=limits,
        baseline=baseline,
        blank=blank,
    )
    first = settled.chromatogram
    require_two_kinds(first, second, alpha)
    if first.unit is None:
        second = derived(second, second.signal, unit=None)
    optics = source.optics if isinstance(source, Run) else None
    unit = first.unit or "mL"
    spacing = spacing_for(
        instrument, first, second, unit, optics=optics, volume=interdetector, cell=cell
    )
    own = baseline_beside(settled.baseline)
    if isinstance(settled.baseline, StoredBaseline) and optics and second.name in optics.levelled:
        own = None
    run = look_at(settled)
    signals: Signals = beside_survey(
        run.trace,
        first.detector,
        delayed(settled.beside(second), spacing.volume),
        settled.apex_calibration,
        cell=spacing.cell,
        alpha=alpha,
        found=settled.limits is None,
        baselines=(settled.baseline, own),
        keep_unseen=not absolute,
    )
    trace, channel = signals.first.prepared, signals.second
    warnings = run.warnings + signals.warnings
    if absolute and spacing.source == "assumed":
        warnings += (VOLUME_ASSUMED,)
    matched = channel.through_cell(signals.cell).sampled(trace.elution)
    other = replace(
        channel.prepared,
        elution=trace.elution,
        signal=matched,
        raw=channel.prepared.polarity * matched + channel.prepared.baseline(trace.elution),
        limits=trace.limits,
        window=trace.window,
        warnings=(),
    )
    return SurveyedPair(
        replace(run, trace=trace, warnings=warnings), other, channel, second, spacing
    )
