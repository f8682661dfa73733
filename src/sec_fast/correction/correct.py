"""Removing the broadening from a chromatogram."""

from collections.abc import Iterable
from functools import partial

from sec_fast.correction.absolute import has_own_scattering
from sec_fast.correction.distribution import require_concentration
from sec_fast.correction.echo_residue import without_echo_residue
from sec_fast.correction.one_detector import correction_of
from sec_fast.correction.peaks import checked_peaks
from sec_fast.correction.solvers.inverse import Inverse
from sec_fast.correction.solvers.smooth import invert_smooth
from sec_fast.correction.solvers.svd import invert_svd
from sec_fast.correction.two_detectors import correct_pair
from sec_fast.errors import InputError
from sec_fast.model import checks
from sec_fast.model.broadening import Broadening
from sec_fast.model.calibration import Calibration
from sec_fast.model.checks import Limits
from sec_fast.model.chromatogram import Chromatogram
from sec_fast.model.correction import Correction
from sec_fast.model.instrument import Instrument
from sec_fast.model.run import Run
from sec_fast.survey.pair_run import PairArguments
from sec_fast.survey.run import look_at, settle
from sec_fast.survey.steps import Baseline, Survey

METHODS = ("smooth", "svd")


def correct(
    chromatogram: Chromatogram | Run,
    broadening: Broadening | Instrument,
    calibration: Calibration | None = None,
    *,
    mass_sensitive: Chromatogram | str | None = None,
    gain: float | None = None,
    alpha: float | None = None,
    limits: Limits | None = None,
    baseline: Baseline = "auto",
    method: str = "smooth",
    rank: int | tuple[int, int] | None = None,
    interdetector: float | None = None,
    blank: Chromatogram | Run | None = None,
    peaks: Iterable[Limits] | None = None,
    cell: tuple[float, float] | None = None,
    dndc: float | None = None,
) -> Correction:
    """Remove the band broadening from a chromatogram, and give its distribution before and after.

    An `Instrument` in place of `broadening` also supplies the calibration and the inter-detector
    terms, and a `Run`'s stored method and constants fill what is still not given. `limits` is
    (low, high), or None to find the polymer's peak. `baseline` is "auto", None if it is already
    subtracted, or two elution values to draw a straight line between. `blank` is subtracted first,
    and each (low, high) in `peaks` is reported apart.

    The method "smooth" is non-negative and chooses its own smoothing. "svd" is the truncated SVD
    of Vega and Meira (2001), of the given `rank` or of one chosen from the noise.

    With a `mass_sensitive` signal, `gain` * M**a * concentration, no calibration is needed. It may
    be the name of a Run's channel. `alpha` is a viscometer's Mark-Houwink exponent, `interdetector`
    is how much later the concentration detector sees the sample, and `cell` the (sigma, tau) that
    only that detector adds. `rank` may then be a pair, one for each signal. A calibration sets the
    masses only if neither `gain` nor `dndc` is given.
    """
    method = checks.one_of(method, METHODS, "method")
    if rank is not None and method != "svd":
        raise InputError('rank belongs to method="svd"; "smooth" chooses its own smoothing')
    given = checked_peaks(peaks)
    instrument = broadening if isinstance(broadening, Instrument) else None
    if instrument is None:
        checks.instance_of(broadening, Broadening, "broadening")
    own = calibration is None and instrument is None and has_own_scattering(chromatogram)
    absolute = isinstance(chromatogram, Run) and not (gain is None and dndc is None)
    if mass_sensitive is not None or own or absolute:
        told = PairArguments(
            mass_sensitive, gain, dndc, alpha, interdetector, cell, limits, baseline, blank
        )
        return correct_pair(chromatogram, broadening, calibration, told, given, method, rank)
    if cell is not None or dndc is not None:
        raise InputError(
            "cell and dndc belong to a molar mass detector; name it (mass_sensitive=, "
            "--mass-sensitive)"
        )
    settled = settle(
        chromatogram,
        instrument=instrument,
        calibration=calibration,
        broadening=None if isinstance(broadening, Instrument) else broadening,
        limits=limits,
        baseline=baseline,
        blank=blank,
    )
    assert settled.broadening is not None
    if settled.calibration is not None:
        require_concentration(settled.chromatogram)
    run = look_at(settled)
    kept = None if rank is None else checks.whole_number(rank, "rank")
    invert = partial(_invert, settled.broadening, method, kept, settled.limits is None)
    return correction_of(run, invert(run.trace), given, invert)


def _invert(
    broadening: Broadening, method: str, rank: int | None, widen: bool, trace: Survey
) -> Inverse:
    if method == "smooth":
        return without_echo_residue(trace, invert_smooth(trace, broadening))
    return invert_svd(trace, broadening, rank, widen=widen)
