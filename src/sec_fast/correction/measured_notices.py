"""Reasons to doubt the averages of two measured signals."""

import math

import numpy as np

from sec_fast.correction.gain import Gain
from sec_fast.correction.measured_errors import by_volume
from sec_fast.correction.measured_masses import MeasuredMasses
from sec_fast.errors import Notice
from sec_fast.model.budget import Errors
from sec_fast.model.checks import Array
from sec_fast.survey.findings import Reading
from sec_fast.survey.pair_run import SurveyedPair

_PLAUSIBLE_MASS = 200, 1e9
_UNLIT = 0.15  # of the molecules
_MASSLESS = 0.08  # of the molar mass detector's area
_FAR, LIKELY = 0.1, 0.15  # Other readings matter if they are this far off and this likely.
_ROUGH = 0.08  # the standard error of Mn or Mw from the baselines


def mass_notices(pair: SurveyedPair, gain: Gain, masses: MeasuredMasses) -> tuple[Notice, ...]:
    notices, detector, mw = [], pair.second.detector, math.exp(masses.ln_averages[1])
    if not _PLAUSIBLE_MASS[0] < mw < _PLAUSIBLE_MASS[1]:
        message = (
            f"With a gain of {gain.value:g}, Mw comes out as {mw:.3g} g/mol. Give K of "
            "signal = K M^a concentration (gain=, --gain); only Mw/Mn holds without it."
        )
        notices.append(Notice("implausible-mass", message))
    if masses.unlit_chains > _UNLIT:
        share = masses.amounts[~masses.lit].sum() / masses.amounts.sum()
        message = (
            f"Mn rests on slices where the {detector} signal is lost in its noise: they hold "
            f"{share:.1%} of the mass but about {masses.unlit_chains:.0%} of the molecules. Rely "
            "on Mw alone, inject more, or narrow the limits."
        )
        notices.append(Notice("mn-extrapolated", message))
    if masses.exponent > 0 and (share := masses.massless_response) > _MASSLESS:
        message = (
            f"{share:.0%} of the {detector} signal, and so of Mw, lies where the concentration is "
            "lost in its noise. It may be aggregates, or dust shed by the column. Look at the "
            "plot, and give limits that leave it out if it is no polymer."
        )
        notices.append(Notice("mw-extrapolated", message))
    return tuple(notices)


def volume_notices(pair: SurveyedPair, masses: MeasuredMasses) -> tuple[Notice, ...]:
    if pair.spacing.source != "assumed":
        return ()
    change, unit = 0.01 * abs(by_volume(masses)[0]), pair.run.chromatogram.unit or "mL"
    message = (
        "No inter-detector volume is known, so it is taken as zero, which the intervals do not "
        f"allow for. Each 0.01 {unit} moves Mn and Mw/Mn by about {change:.1%}, and 0.1 mL is "
        "usual. Give it (interdetector=, --interdetector), if only as 0, or measure it with "
        "`sec-fast estimate --find-interdetector`."
    )
    return (Notice("interdetector-assumed", message),)


def reading_notices(
    masses: MeasuredMasses, readings: tuple[tuple[Reading, Array], ...]
) -> tuple[Notice, ...]:
    """`readings` come likeliest first, each with the logarithms of its averages."""
    far = [(r, ln) for r, ln in readings if np.abs(ln - masses.ln_averages)[:2].max() > _FAR]
    if sum(reading.weight for reading, _ in far) >= LIKELY:
        reading, ln = far[0]
        message = (
            f"The {reading.source} could be drawn otherwise. Then the uncorrected Mn is "
            f"{math.exp(ln[0]):,.0f} and Mw {math.exp(ln[1]):,.0f}: {reading.flags}"
        )
        code = "uncertain-limits" if reading.source == "limits" else "uncertain-baseline"
        return (Notice(code, message),)
    return ()


def baseline_notices(pair: SurveyedPair, errors: Errors) -> tuple[Notice, ...]:
    if not isinstance(pair.run.baseline, str):
        return ()  # It was given, or stored.
    name = max("mn", "mw", key=errors["baseline"].__getitem__)
    if (error := errors["baseline"][name]) > _ROUGH:
        message = (
            f"The baselines are so rough beside this peak that {name.title()} is uncertain by "
            f"{error:.0%} or more. Inject more, subtract a blank, or give narrower limits."
        )
        return (Notice("uncertain-baseline", message),)
    return ()
