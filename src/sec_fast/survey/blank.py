"""Subtracting an injection of solvent alone."""

import numpy as np

from sec_fast.errors import InputError, Notice
from sec_fast.model.checks import Limits
from sec_fast.model.chromatogram import Chromatogram, derived
from sec_fast.model.run import Run
from sec_fast.model.units import axis_factor
from sec_fast.survey.flow_marker import marker_correction, stretched
from sec_fast.survey.resample import moving_mean


def blank_for(chromatogram: Chromatogram, blank: Chromatogram | Run) -> Chromatogram:
    """The blank's matching channel, in the sample's unit and at its flow rate."""
    if isinstance(blank, Run):
        blank = _matching_channel(blank, chromatogram)
    if not isinstance(blank, Chromatogram):
        raise InputError(
            f"blank must be a Run or a Chromatogram, not {type(blank).__name__}; "
            "sf.read(path) reads a file"
        )
    if blank.detector != chromatogram.detector:
        raise InputError(
            f"the blank is from a {blank.detector} detector, but the sample from a "
            f"{chromatogram.detector}"
        )
    if blank.unit is not None:
        try:
            blank = stretched(blank, axis_factor(chromatogram, blank.unit, blank.flow_rate))
        except InputError as error:
            raise InputError(f"the blank: {error.cause}") from None
    return blank


def stretch_of_blank(blank: Chromatogram, marker: float | None, samples: float) -> float:
    """By its own marker. Without one, it is taken to share the pump's drift with the sample."""
    if marker is None:
        return samples
    factor, notice = marker_correction(blank, marker)
    return samples if notice.needs_review else factor


def without_blank(chromatogram: Chromatogram, blank: Chromatogram) -> Chromatogram:
    """Beyond its ends the blank holds its last level, so that the difference has no step."""
    x, own = chromatogram.elution, blank.elution
    if own[-1] <= x[0] or own[0] >= x[-1]:
        raise InputError(
            f"the blank runs from {own[0]:g} to {own[-1]:g}, but the sample from {x[0]:g} to "
            f"{x[-1]:g}; check their units"
        )
    # A faster blank is averaged first, so that it adds as little noise as it can.
    points = (x[-1] - x[0]) / (x.size - 1) / ((own[-1] - own[0]) / (own.size - 1))
    level = np.interp(x, own, moving_mean(blank.signal, int(points / 2 - 0.499)))
    return derived(chromatogram, chromatogram.signal - level)


def blank_notice(span: Limits, limits: Limits) -> Notice:
    """What a blank that covers `span` has done for a polymer between `limits`."""
    slack = 0.01 * (limits[1] - limits[0])
    if span[0] <= limits[0] + slack and span[1] >= limits[1] - slack:
        return Notice("blank-subtracted", "A blank was subtracted.")
    return Notice(
        "blank-too-short",
        f"The blank runs from {span[0]:.4g} to {span[1]:.4g}, and the polymer from {limits[0]:.4g} "
        f"to {limits[1]:.4g}. Beyond its ends the blank is taken as level; use a whole one.",
    )


def _matching_channel(blank: Run, chromatogram: Chromatogram) -> Chromatogram:
    alike = [channel for channel in blank.values() if channel.detector == chromatogram.detector]
    named = [channel for channel in alike if channel.name == chromatogram.name]
    if len(named or alike) != 1:
        raise InputError(
            f"the blank has no channel {chromatogram.name or chromatogram.detector!r}; its "
            f"channels are {', '.join(map(repr, blank))}"
        )
    return (named or alike)[0]
