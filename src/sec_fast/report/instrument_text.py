"""An instrument in words, for the summary and for notebooks."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from sec_fast.model.broadening import Broadening
from sec_fast.model.calibration import Calibration
from sec_fast.model.checks import Array
from sec_fast.model.instrument import Instrument
from sec_fast.report.instrument_tables import with_error

_RAISED = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")


def describe_instrument(instrument: Instrument) -> Iterator[tuple[str, str]]:
    """Each subject with its text."""
    unit = instrument.unit
    yield "Calibration", _calibration(instrument)
    if (apexes := instrument.apex_calibration) is not None:
        yield "Through the apexes, for uncorrected figures", _curve(apexes)
    yield "Broadening", _broadening(instrument.broadening)
    if instrument.flow_rate:
        yield "Flow rate", f"{instrument.flow_rate:g} mL/min"
    if marker := instrument.flow_marker:
        yield "Flow marker", f"{marker:.5g} {unit}"
    if instrument.flow_error is not None:
        yield "Flow error", f"{instrument.flow_error:.3%} from run to run"
    if instrument.interdetector or instrument.interdetector_error:
        volume = with_error(instrument.interdetector, instrument.interdetector_error)
        yield "Inter-detector volume", f"{volume} {unit}"
    for other in list(instrument.provenance.get("detectors", {}).values())[1:]:
        volume = with_error(other["volume"], other["error"])
        yield f"Inter-detector volume of {other['channel']!r}", f"{volume} {unit}"
    if instrument.gain:
        text = f"{instrument.gain:.5g}" + f" ± {instrument.gain_error:.1%}" * bool(
            instrument.gain_error
        )
        yield "Gain", text + (f", at a dn/dc of {instrument.dndc:g}" if instrument.dndc else "")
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


def _span(ends: Array) -> str:
    return " to ".join(dict.fromkeys(f"{value:.3g}" for value in ends))


def _curve(calibration: Calibration) -> str:
    # Rounded coefficients of a high degree would give another curve.
    if (degree := calibration.coefficients.size - 1) > 3:
        return f"log M is a polynomial of degree {degree}, given in full in the instrument file."
    return f"log M = {polynomial_text(calibration.coefficients, 9)}, with V in {calibration.unit}."


def _calibration(instrument: Instrument) -> str:
    calibration = instrument.calibration
    text = _curve(calibration)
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
        sigma, tau = (_span(at(broadening.limits)) for at in (broadening.sigma, broadening.tau))
    shape = (
        "An exponentially modified Gaussian" if broadening.kernel is None else "A tabulated shape"
    )
    text = f"{shape} with σ = {sigma} and τ = {tau} {broadening.unit}"
    text += f", with its origin at the {broadening.origin}." if broadening.kernel is None else "."
    if slow := broadening.slow:
        text += f" A slow tail holds {slow[0]:.1%} and decays over {slow[1]:.3g} {broadening.unit}."
    if broadening.remainder is not None and (weights := broadening.remainder[1]).any():
        delays = np.average(broadening.remainder[0], weights=weights)
        delay = _span(delays * broadening.stretch(broadening.limits or (0, 0)))
        text += f" A remainder of {weights.sum():.1%}, such as an echo, comes about {delay} "
        text += f"{broadening.unit} later."
    return text
