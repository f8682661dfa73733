"""The gain of a light-scattering detector, from standards of known Mw."""

import math
from collections.abc import Iterable

import numpy as np

from sec_fast.errors import EstimationError, InputError
from sec_fast.model import checks
from sec_fast.model.checks import Limits
from sec_fast.model.chromatogram import CONCENTRATION_DETECTORS, Chromatogram
from sec_fast.survey.pair import Signals, prepare_signals
from sec_fast.survey.steps import Baseline

_CERTIFICATE = 0.02  # the relative standard error of a certified Mw


def estimate_gain(
    concentration: Chromatogram,
    scattering: Chromatogram,
    mw: float,
    *,
    interdetector: float = 0.0,
    cell: tuple[float, float] | None = None,
    limits: Limits | None = None,
    baseline: Baseline = "auto",
) -> float:
    """K of signal = K M concentration, from a standard of weight average `mw` in g/mol.

    It is the ratio of the areas, which no broadening changes. The volume and the cell matter only
    where `limits` cut a peak. The gain holds for polymers of the standard's dn/dc.
    """
    signals = scattering_signals(concentration, scattering, interdetector, cell, limits, baseline)
    return pooled_gain([(signals, mw)])[0]


def scattering_signals(
    concentration: Chromatogram,
    scattering: Chromatogram,
    interdetector: float,
    cell: tuple[float, float] | None,
    limits: Limits | None,
    baseline: Baseline,
) -> Signals:
    checks.instance_of(concentration, Chromatogram, "concentration")
    checks.instance_of(scattering, Chromatogram, "scattering")
    if concentration.detector not in CONCENTRATION_DETECTORS or scattering.detector != "LS":
        raise InputError(
            "a gain from Mw needs a concentration signal (DR or UV) and light scattering (LS), "
            f"not {concentration.detector} and {scattering.detector}"
        )
    return prepare_signals(
        concentration, scattering, None, interdetector, cell, None, limits, baseline
    )


def pooled_gain(standards: Iterable[tuple[Signals, float]]) -> tuple[float, float]:
    """The gain and its relative standard error, from each standard's signals and Mw."""
    logs, errors = np.array([_log_gain(*standard) for standard in standards]).T
    weights = 1 / (errors**2 + _CERTIFICATE**2)
    mean = float(np.average(logs, weights=weights))
    scatter = float(weights @ (logs - mean) ** 2) / max(logs.size - 1, 1)
    return math.exp(mean), math.sqrt(max(scatter, 1) / weights.sum())


def _log_gain(signals: Signals, mw: float) -> tuple[float, float]:
    elution, *both = signals.on_common_axis()
    areas = np.sum(both, axis=1)[:: 1 if signals.reference_first[0] is signals.first else -1]
    if areas.min() <= 0:
        raise EstimationError("a signal has no area between the limits, so it gives no gain")
    # A baseline rests on about as many points as the peak has.
    noise = [channel.noise * math.sqrt(2 * elution.size) for channel in signals.reference_first]
    return math.log(areas[1] / areas[0] / checks.positive(mw, "mw")), math.hypot(*noise / areas)
