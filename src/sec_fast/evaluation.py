"""The forward model, and the distribution of a chromatogram as it was measured."""

import numpy as np

from sec_fast.errors import InputError
from sec_fast.model import checks
from sec_fast.model.assembly import assemble
from sec_fast.model.axis import even_step
from sec_fast.model.broadening import Broadening
from sec_fast.model.calibration import Calibration
from sec_fast.model.checks import Array, Limits
from sec_fast.model.chromatogram import CONCENTRATION_DETECTORS, Chromatogram, derived
from sec_fast.model.distribution import Distribution, distribution_of
from sec_fast.model.units import on_axis_of, with_known_unit
from sec_fast.prepare import Baseline, prepare
from sec_fast.prepare.resample import on_even_axis


def broaden(chromatogram: Chromatogram, broadening: Broadening) -> Chromatogram:
    """The chromatogram as the column would smear it, on the same axis.

    Whatever is smeared past the ends of the axis is lost, so leave room.
    """
    checks.instance_of(chromatogram, Chromatogram, "chromatogram")
    checks.instance_of(broadening, Broadening, "broadening")
    elution, signal = on_even_axis(chromatogram.elution, chromatogram.signal)
    matrix = assemble(on_axis_of(chromatogram, broadening), elution, same_axis=True)
    return derived(chromatogram, on_own_axis(chromatogram, elution, matrix.apply(signal)))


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
    trace = prepare(chromatogram, calibration=calibration, limits=limits, baseline=baseline)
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


def on_own_axis(chromatogram: Chromatogram, elution: Array, signal: Array) -> Array:
    """Undo `on_even_axis` for a signal computed on the even axis."""
    if elution.size == len(chromatogram) and even_step(chromatogram.elution) is not None:
        return signal
    return np.interp(chromatogram.elution, elution, signal)
