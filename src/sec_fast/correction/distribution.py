"""The distribution of a chromatogram as it was measured."""

from collections.abc import Iterable

from sec_fast.correction.absolute import absolute_distribution, has_own_scattering
from sec_fast.correction.evaluation import shown_of, uncorrected_of
from sec_fast.correction.peaks import checked_peaks, peaks_of
from sec_fast.errors import InputError
from sec_fast.model.calibration import Calibration
from sec_fast.model.checks import Limits
from sec_fast.model.chromatogram import CONCENTRATION_DETECTORS, Chromatogram
from sec_fast.model.deferred import Later
from sec_fast.model.distribution import Distribution
from sec_fast.model.instrument import Instrument
from sec_fast.model.run import Run
from sec_fast.survey.pair_run import PairArguments
from sec_fast.survey.run import look_at, settle
from sec_fast.survey.steps import Baseline


def distribution(
    chromatogram: Chromatogram | Run,
    calibration: Calibration | Instrument | None = None,
    *,
    limits: Limits | None = None,
    baseline: Baseline = "auto",
    blank: Chromatogram | Run | None = None,
    peaks: Iterable[Limits] | None = None,
    mass_sensitive: Chromatogram | str | None = None,
    gain: float | None = None,
    dndc: float | None = None,
    alpha: float | None = None,
    interdetector: float | None = None,
    cell: tuple[float, float] | None = None,
) -> Distribution:
    """The molar mass distribution of a concentration signal, with no correction.

    A `Run`'s stored method fills what is not given, and an `Instrument` gives its apex calibration.
    `limits` is (low, high), or None to find the polymer's peak. `baseline` is "auto", None if it
    is already subtracted, or two elution values to draw a straight line between. `blank` is
    subtracted first, and each (low, high) in `peaks` is reported apart.

    With a `mass_sensitive` signal the masses are absolute, and the other arguments are those of
    `correct`. A Run with light scattering and its constants needs none of them.
    """
    given = checked_peaks(peaks)
    own = calibration is None and has_own_scattering(chromatogram)
    if own or any(value is not None for value in (mass_sensitive, gain, dndc)):
        told = PairArguments(
            mass_sensitive, gain, dndc, alpha, interdetector, cell, limits, baseline, blank
        )
        return absolute_distribution(chromatogram, calibration, told, given)
    if any(value is not None for value in (alpha, interdetector, cell)):
        raise InputError(
            "alpha, interdetector and cell belong to a molar mass detector; name it "
            "(mass_sensitive=, --mass-sensitive)"
        )
    instrument = None
    if isinstance(calibration, Instrument):
        instrument, calibration = calibration, None
    settled = settle(
        chromatogram,
        instrument=instrument,
        calibration=calibration,
        limits=limits,
        baseline=baseline,
        blank=blank,
    )
    require_concentration(settled.chromatogram)
    if settled.calibration is None:
        raise InputError(
            "a distribution needs a calibration, and none is stored with the run; give one, or an "
            "instrument"
        )
    run = look_at(settled)
    listed = Later(peaks_of, run, given)
    if given is not None:
        listed()  # so that a peak that cannot be is refused at once
    return uncorrected_of(run, run.warnings, peaks=listed, **shown_of(run))


def require_concentration(chromatogram: Chromatogram) -> None:
    if chromatogram.detector not in CONCENTRATION_DETECTORS:
        raise InputError(
            f"a distribution needs a concentration signal (DR or UV), not {chromatogram.detector}; "
            "pass that one as mass_sensitive= (--mass-sensitive)"
        )
