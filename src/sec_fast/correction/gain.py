"""Where the K of signal = K M**a concentration comes from."""

from dataclasses import dataclass, replace

from sec_fast.errors import InputError, Notice
from sec_fast.model import checks
from sec_fast.model.checks import Limits
from sec_fast.model.chromatogram import Chromatogram
from sec_fast.model.instrument import Instrument
from sec_fast.model.optics import checked_dndc
from sec_fast.model.run import Run

# The flow cell's factor is known to this share. The error of dn/dc is not known, and not included.
_CONSTANTS_ERROR = 0.01
_OF_STANDARDS = Notice(
    "gain-of-standards",
    "The gain is the instrument's, and holds for polymers with the dn/dc of its standards. For "
    "another polymer give its own (dndc=, --dndc).",
)


@dataclass(frozen=True)
class Gain:
    """With its relative standard error. `by_peak` has factors on dn/dc, if peaks differ in it."""

    value: float
    error: float = 0.0
    by_peak: tuple[tuple[Limits, float], ...] = ()
    warnings: tuple[Notice, ...] = ()


def gain_for(
    source: Chromatogram | Run,
    second: Chromatogram,
    instrument: Instrument | None,
    gain: float | None,
    dndc: float | None,
) -> Gain | None:
    """That which is given, else that of the file's constants, else the instrument's, else None."""
    if gain is not None:
        if dndc is not None:
            raise InputError("the gain includes dn/dc; give gain (--gain) or dndc (--dndc)")
        return Gain(checks.positive(gain, "gain"))
    if dndc is not None:
        dndc = checked_dndc(dndc)
    first = source.concentration if isinstance(source, Run) else source
    if isinstance(source, Run) and source.optics and source.optics.covers(first, second):
        optics = replace(source.optics, dndc=dndc or source.optics.dndc)
        if optics.stated_gain is not None and dndc is None:
            return Gain(optics.stated_gain, _CONSTANTS_ERROR)
        if optics.stated_gain is None and optics.gain is not None and optics.dndc is not None:
            own = zip(source.stored_peaks, () if dndc else optics.dndc_of_peaks, strict=False)
            factors = tuple((peak.limits, abs((n or optics.dndc) / optics.dndc)) for peak, n in own)
            differ = any(factor != 1 for _, factor in factors)
            return Gain(optics.gain, _CONSTANTS_ERROR, factors if differ else ())
    if instrument is not None and instrument.gain is not None and second.detector == "LS":
        channel = instrument.provenance.get("detectors", {}).get("LS", {}).get("channel")
        # Each angle has a gain of its own.
        if not (isinstance(source, Run) and channel in source and channel != second.name):
            if dndc is None:
                return Gain(instrument.gain, instrument.gain_error, warnings=(_OF_STANDARDS,))
            if instrument.dndc is not None and first.detector == "DR":
                return Gain(instrument.gain * abs(dndc / instrument.dndc), instrument.gain_error)
    if dndc is not None:
        raise InputError(
            "dn/dc gives the gain only for a refractometer, with the optical constants in the "
            "file or an instrument that has its standards' gain and dn/dc; give the gain "
            "(gain=, --gain), which `Optics` works out from constants"
        )
    return None
