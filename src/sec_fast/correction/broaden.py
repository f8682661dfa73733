"""The forward model, for one chromatogram."""

from sec_fast.model import checks
from sec_fast.model.assembly import assemble
from sec_fast.model.broadening import Broadening
from sec_fast.model.chromatogram import Chromatogram, derived
from sec_fast.model.units import on_axis_of
from sec_fast.survey.resample import on_even_axis, on_own_axis


def broaden(chromatogram: Chromatogram, broadening: Broadening) -> Chromatogram:
    """The chromatogram as the column would smear it, on the same axis.

    Whatever is smeared past the ends of the axis is lost, so leave room.
    """
    checks.instance_of(chromatogram, Chromatogram, "chromatogram")
    checks.instance_of(broadening, Broadening, "broadening")
    elution, signal = on_even_axis(chromatogram.elution, chromatogram.signal)
    matrix = assemble(on_axis_of(chromatogram, broadening), elution, same_axis=True)
    return derived(chromatogram, on_own_axis(chromatogram, elution, matrix.apply(signal)))
