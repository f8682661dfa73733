"""The uncorrected distribution of two signals, whole and peak by peak."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from sec_fast.correction.evaluation import points_within, shown_of
from sec_fast.correction.gain import Gain
from sec_fast.correction.measured_errors import measured_errors
from sec_fast.correction.measured_masses import MeasuredMasses, measured_masses
from sec_fast.correction.measured_notices import (
    LIKELY,
    baseline_notices,
    mass_notices,
    reading_notices,
    volume_notices,
)
from sec_fast.correction.slices import distribution_of, sliced
from sec_fast.errors import InputError
from sec_fast.model.axis import within_limits
from sec_fast.model.budget import AVERAGES
from sec_fast.model.calibration import Calibration
from sec_fast.model.checks import Array, Limits, read_only
from sec_fast.model.deferred import Later, amended
from sec_fast.model.distribution import Distribution, Peak, Reach
from sec_fast.model.local_molar_mass import LocalMolarMass
from sec_fast.model.result import OtherReading
from sec_fast.survey.findings import Reading
from sec_fast.survey.pair_run import SurveyedPair

_LN10 = math.log(10)
_BINS = 200
_DARK = 0.05  # of the polymer's response per unit mass
# On an axis of -log M the calibration is the identity.
_IDENTITY = Calibration([0.0, -1.0])


@dataclass(frozen=True)
class Measured:
    """A pair and its gain. `stored` lists the limits that are summed as their vendor does."""

    pair: SurveyedPair
    gain: Gain
    stored: tuple[Limits, ...] = ()

    def masses(self, limits: Limits) -> MeasuredMasses:
        window = points_within(self.pair.run.trace, limits)
        vendor = any(np.allclose(limits, each, rtol=1e-9) for each in self.stored)
        return measured_masses(
            self.pair, self.gain, window, vendors_limits=limits if vendor else None
        )

    @cached_property
    def whole(self) -> MeasuredMasses:
        return self.masses(self.pair.run.trace.limits)

    @cached_property
    def readings(self) -> tuple[tuple[Reading, Array], ...]:
        """The survey's other readings, each with the logarithms of its averages."""
        trace, found = self.pair.run.trace, []
        for reading in self.pair.readings:
            if reading.source == "limits" and _omits_lit(self.whole, reading.limits):
                continue
            signal = trace.polarity * (trace.raw - reading.baseline(trace.elution))
            window = points_within(trace, reading.limits)
            try:
                other = measured_masses(self.pair, self.gain, window, signal=signal)
            except InputError:
                continue  # The second detector sees no polymer there.
            low, high = reading.limits
            adds_peak = any(f.role != "polymer" and low < f.apex < high for f in trace.features)
            if (adds_peak or reading.weight < LIKELY) and _adds_only_dark(other, trace.limits):
                continue  # It has no masses to compare, and a doubtful peak has its own warning.
            found.append((reading, other.ln_averages))
        return tuple(found)

    def shown(self) -> dict[str, Any]:
        """The fields of a result that tell how the run was read."""
        own = {"gain": self.gain.value, "spacing": self.pair.spacing}
        return shown_of(self.pair.run) | own | {"readings": Later(self._other_readings)}

    def distribution(self, limits: Limits | None = None) -> Distribution:
        """Within the run's limits, or of one peak. It has only its own warnings."""
        entire = limits in (None, self.pair.run.trace.limits)
        masses = self.whole if entire or limits is None else self.masses(limits)
        figures = dict(zip(AVERAGES, np.exp(masses.ln_averages).tolist(), strict=True))
        readings = self.readings if entire else ()
        errors = Later(measured_errors, self.pair, self.gain, masses, readings)
        notices = mass_notices(self.pair, self.gain, masses)
        if limits is None:
            notices += reading_notices(masses, readings) or baseline_notices(self.pair, errors())
            notices += volume_notices(self.pair, masses)
        return amended(
            distribution_of(sliced(*_by_mass(masses), _IDENTITY)),
            **figures,
            **self.shown() | {"limits": limits or self.pair.run.trace.limits},
            calibration=None,
            local_molar_mass=_local(masses),
            warnings=notices,
            _reach=Later(_reach, masses),
            _errors=errors,
        )

    def with_peaks(self, peaks: tuple[Peak, ...]) -> tuple[Peak, ...]:
        """Each polymer peak with the uncorrected distribution of the two signals, if it has one."""
        return tuple(
            replace(peak, uncorrected=self._of_peak(peak.limits))
            if peak.role == "polymer" and peak.uncorrected_share
            else peak
            for peak in peaks
        )

    def _of_peak(self, limits: Limits) -> Distribution | None:
        try:
            return self.distribution(limits)
        except InputError:
            return None

    def _other_readings(self) -> tuple[OtherReading, ...]:
        x = self.pair.run.chromatogram.elution
        return tuple(
            OtherReading(
                r.source,
                r.limits,
                read_only(r.baseline(x)),
                r.weight,
                r.flags,
                *map(math.exp, ln[:2]),
            )
            for r, ln in self.readings
        )


def _omits_lit(masses: MeasuredMasses, limits: Limits) -> bool:
    """Whether other limits would drop a sizeable part that both detectors see."""
    omitted = masses.amounts * ~within_limits(masses.elution, limits)
    seen = omitted[masses.lit & masses.filled].sum()
    return bool(seen > max(0.8 * omitted.sum(), 0.01 * masses.amounts.sum()))


def _adds_only_dark(masses: MeasuredMasses, limits: Limits) -> bool:
    """Whether most of what lies beyond the limits scatters next to nothing, as solvent does."""
    inside = within_limits(masses.elution, limits)
    mass, light = np.abs(masses.concentration), masses.response
    dark = ~masses.lit | (light * mass[inside].sum() < _DARK * mass * light[inside].sum())
    return bool(masses.exponent > 0 and mass[dark & ~inside].sum() > 0.8 * mass[~inside].sum())


def _by_mass(masses: MeasuredMasses) -> tuple[Array, Array]:
    """An even axis of -log M and the amount at each point; M(V) need not fall all along."""
    held = masses.amounts > 0
    places, amounts = -masses.ln_m[held] / _LN10, masses.amounts[held]
    order = places.argsort()
    places, passed = places[order], (np.cumsum(amounts[order]) - amounts[order] / 2) / amounts.sum()
    low, high = np.interp([1e-5, 1 - 1e-5], passed, places)
    margin = 0.03 * (high - low) + 1e-3
    edges = np.linspace(low - margin, high + margin, _BINS + 1)
    binned = np.diff(np.interp(edges, places, passed, 0, 1))
    return (edges[1:] + edges[:-1]) / 2, np.convolve(binned, [1, 4, 6, 4, 1], "same")


def _local(masses: MeasuredMasses) -> LocalMolarMass:
    both = np.array([masses.concentration, masses.response])
    seen = masses.lit & masses.filled & (both > 0).all(axis=0)
    plain = (both[1, seen] / both[0, seen]) ** (1 / masses.exponent)
    smooth = np.exp(masses.ln_m[seen])
    return LocalMolarMass(elution=masses.elution[seen], measured=plain, mw=smooth, mn=smooth)


def _reach(masses: MeasuredMasses) -> Reach:
    signal, seen = masses.concentration, np.exp(masses.ln_m[masses.lit & masses.filled])
    least, most, level = float(seen.min()), float(seen.max()), 0.01 * signal.max()
    ends = max(signal.size // 100, 1)
    cut = signal[-ends:].mean() > level, signal[:ends].mean() > level
    return Reach(least, (least if cut[0] else 0.0, most if cut[1] else math.inf))
