"""An instrument in words, for the summary and for notebooks."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from sec_fast.model.broadening import Broadening
from sec_fast.model.instrument import Instrument

_RAISED = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")


def describe_instrument(instrument: Instrument) -> Iterator[tuple[str, str]]:
    """Each subject with its text."""
    unit = instrument.unit
    yield "Calibration", _calibration(instrument)
    yield "Broadening", _broadening(instrument.broadening)
    if instrument.flow_rate:
        yield "Flow rate", f"{instrument.flow_rate:g} mL/min"
    if marker := instrument.flow_marker:
        yield "Flow marker", f"{marker:.5g} {unit}"
    if instrument.interdetector:
        yield "Interdetector delay", f"{instrument.interdetector:.4g} {unit}"
    if instrument.cell:
        yield (
            "Cell broadening",
            f"σ = {instrument.cell[0]:.3g}, τ = {instrument.cell[1]:.3g} {unit}",
        )


def polynomial_text(coefficients: ArrayLike, digits: int = 12) -> str:
    """Ascending coefficients as "10.9 − 0.8 V"."""
    terms = [
        f"{value:.{digits}g}" + ("", " V", f" V{str(power).translate(_RAISED)}")[min(power, 2)]
        for power, value in enumerate(np.atleast_1d(coefficients).tolist())
    ]
    return " + ".join(terms).replace("+ -", "− ")


def _calibration(instrument: Instrument) -> str:
    calibration = instrument.calibration
    text = f"log M = {polynomial_text(calibration.coefficients, 9)}, with V in {instrument.unit}."
    # Rounded coefficients of a high degree would give another curve.
    if (degree := calibration.coefficients.size - 1) > 3:
        text = f"log M is a polynomial of degree {degree}, given in full in the instrument file."
    if calibration.limits is not None:
        highest, lowest = (float(f"{m:.3g}") for m in calibration.molar_mass(calibration.limits))
        low, high = calibration.limits
        text += f" It holds from {low:.4g} to {high:.4g} {instrument.unit}"
        text += f" ({highest:,.0f} to {lowest:,.0f} g/mol)."
    if placed := sum("elution" in r for r in instrument.provenance.get("standards", ())):
        text += f" From {placed} standards."
    return text


def _broadening(broadening: Broadening) -> str:
    if broadening.limits is None:
        sigma = polynomial_text(broadening.sigma_coefficients, 4)
        tau = polynomial_text(broadening.tau_coefficients, 4)
    else:
        sigma, tau = (
            " to ".join(dict.fromkeys(f"{value:.3g}" for value in at(broadening.limits)))
            for at in (broadening.sigma, broadening.tau)
        )
    shape = (
        "An exponentially modified Gaussian" if broadening.kernel is None else "A tabulated shape"
    )
    text = f"{shape} with σ = {sigma} and τ = {tau} {broadening.unit}."
    if slow := broadening.slow:
        text += f" A slow tail holds {slow[0]:.1%} and decays over {slow[1]:.3g} {broadening.unit}."
    return text
