"""The forward model, and the distribution of a chromatogram as it was measured."""

from sec_fast.errors import InputError
from sec_fast.model import checks
from sec_fast.model.calibration import Calibration
from sec_fast.model.checks import Limits
from sec_fast.model.chromatogram import CONCENTRATION_DETECTORS, Chromatogram
from sec_fast.model.distribution import Distribution, distribution_of
from sec_fast.model.units import on_axis_of, with_known_unit
from sec_fast.survey.steps import Baseline, survey


def distribution(
    chromatogram: Chromatogram,
    calibration: Calibration,
    *,
    limits: Limits | None = None,
    baseline: Baseline = "auto",
) -> Distribution:
    """The molar mass distribution of a concentration signal, with no correction.

    `limits` is (low, high), or None to find the polymer's peak. `baseline` is "auto", None if it
    is already subtracted, or two elution values to draw a straight line between.
    """
    require_concentration(chromatogram)
    checks.instance_of(calibration, Calibration, "calibration")
    chromatogram, notices = with_known_unit(chromatogram, calibration.unit)
    calibration = on_axis_of(chromatogram, calibration)
    trace = survey(chromatogram, calibration=calibration, limits=limits, baseline=baseline)
    return distribution_of(
        trace.elution[trace.window],
        trace.signal[trace.window],
        calibration,
        notices + trace.warnings,
    )


def require_concentration(chromatogram: Chromatogram) -> None:
    checks.instance_of(chromatogram, Chromatogram, "chromatogram")
    if chromatogram.detector not in CONCENTRATION_DETECTORS:
        raise InputError(
            f"a distribution needs a concentration signal (DR or UV), not {chromatogram.detector}; "
            "pass that one as mass_sensitive= (--mass-sensitive)"
        )
