"""From the ratio of two corrected signals to molar masses, and how far those can be trusted."""

import math
from dataclasses import dataclass

import numpy as np

from sec_fast.correction.solvers.joint.curve import PairInverse
from sec_fast.correction.solvers.joint.local import without_ripple
from sec_fast.errors import EstimationError, InputError, Notice
from sec_fast.model.calibration import Calibration
from sec_fast.model.distribution import Distribution

_LN10 = math.log(10)
_GOOD_FIT = 0.015  # of the height; good real pairs leave 0.4 to 1%, and 5% if the cell is ignored
_LEAST_SPREAD = 1e-3  # of ln M; a calibration must fall, even across a uniform sample
_FLAT = 0.03  # of ln M, which is Đ = 1.001
_UNIFORM_BREADTH = 4.0  # in kernel widths; a guessed broadening may be several times too narrow


def gain_by(calibration: Calibration, inverse: PairInverse, exponent: float) -> float:
    """The gain that makes the signals' areas, which broadening keeps, agree with a calibration."""
    alone, second = inverse.alone, inverse.second
    response = calibration.molar_mass(alone.grid.elution) ** exponent
    mean = np.average(response, weights=without_ripple(alone.solution))
    return float(second.scale * second.data.sum() / (alone.scale * alone.data.sum() * mean))


@dataclass(frozen=True)
class Masses:
    """What the two signals say, if the second is `gain` * M**`exponent` times the first."""

    inverse: PairInverse
    detector: str
    exponent: float
    gain: float
    unit: str

    @property
    def calibration(self) -> Calibration:
        inverse, basis = self.inverse, self.inverse.basis
        ln_m = inverse.coefficients / self.exponent
        scales = math.log(inverse.second.scale) - math.log(inverse.first.scale)
        ln_m[0] += (scales - math.log(self.gain)) / self.exponent
        if self._spread < _LEAST_SPREAD:
            ln_m = np.array([ln_m[0], -_LEAST_SPREAD])
        if abs(ln_m[0]) > 20 * _LN10:
            raise InputError(
                f"with a gain of {self.gain:g} the masses are near 1e{ln_m[0] / _LN10:.0f} g/mol; "
                "give K of signal = K M^a concentration (gain=, --gain)"
            )
        limits = basis.limits if ln_m.size > 2 else None
        return Calibration(basis.in_elution(ln_m / _LN10), limits, self.unit)

    def require_credible(self) -> None:
        if self._spread < -_FLAT and (self._spread < -3 * self._spread_error or self._misfit):
            raise EstimationError(
                "the two signals say that the molar mass rises with elution. Check the "
                "inter-detector volume (interdetector=, --interdetector) and the kind of "
                "detector; adsorption, fluorescence or aggregates can do this too"
            )
        if self._area_mismatch > 0.25:
            raise EstimationError(
                "no smooth calibration explains the ratio of the two corrected signals: their "
                "areas give another mean mass. Check the broadening, the limits and any rank, and "
                "look for aggregates or spikes"
            )

    def against(self, given: Calibration) -> list[Notice]:
        """Why the second signal cannot help a correction whose masses come from `given`."""
        basis = self.inverse.basis
        expected = -_LN10 * float(given.slope(basis.centre)) * basis.width
        if abs(self._spread - expected) > 3 * self._spread_error + 0.15 * abs(expected):
            code, fault = "slope-mismatch", f"gives {self._spread / expected:.2f} times its slope"
        elif self._misfit:
            code, fault = "poor-fit", f"misses the fit by {self._misfit:.1%} of its height"
        else:
            return []
        message = (
            f"The result rests on the calibration alone, as the {self.detector} signal {fault}. "
            "Check the inter-detector volume and the polymer, or give the gain (gain=, --gain) to "
            "go by the detectors."
        )
        return [Notice(code, message)]

    def notices(self, corrected: Distribution) -> list[Notice]:
        notices = []
        if misfit := self._misfit or (self._area_mismatch > 0.05) * self._area_mismatch:
            message = (
                f"The calibration found misses the {self.detector} signal by {misfit:.1%}, so do "
                "not rely on the masses. Check the inter-detector volume, the cell and the "
                "broadening, and look for aggregates or spikes."
            )
            notices.append(Notice("poor-fit", message))
        elif self._spread < max(4 * self._spread_error, _FLAT) and corrected.dispersity < 1.5:
            notices.append(self._flat)
        if corrected.outside_calibration > 0.1:
            message = (
                f"For {corrected.outside_calibration:.0%} of the sample one signal is weak, and "
                "the calibration goes on along its tangent. Treat Mn and Mz with care."
            )
            notices.append(Notice("calibration-extrapolated", message))
        return notices

    @property
    def _flat(self) -> Notice:
        """A uniform sample is as narrow as the kernel, give or take that kernel's error."""
        first = self.inverse.first
        breadth = self.inverse.basis.width / (first.points * first.grid.step)
        if breadth > _UNIFORM_BREADTH:
            message = (
                f"The corrected peak is {breadth:.1f} times as wide as the broadening, yet the "
                "signals show no clear change of molar mass across it, so Mw/Mn may be far too "
                "low. Check the inter-detector volume, the kind of detector and the broadening."
            )
            return Notice("flat-but-broad", message)
        message = (
            "The signals show no clear change of molar mass across the peak, as for a uniform "
            "sample or too large an inter-detector volume. Do not rely on the calibration's "
            "slope or the distribution's width."
        )
        return Notice("flat-calibration", message)

    @property
    def _spread(self) -> float:
        """How much ln M falls over one standard deviation of the true peak."""
        return -float(self.inverse.coefficients[1]) / self.exponent

    @property
    def _spread_error(self) -> float:
        return self.inverse.slope_error / abs(self.exponent)

    @property
    def _misfit(self) -> float:
        """The rms residual across the second peak over its height; zero if noise explains it."""
        second = self.inverse.second
        residual = (second.data - second.fitted)[second.data > 0.05]
        misfit = float(np.sqrt(np.mean(residual**2)))
        return misfit if misfit > _GOOD_FIT + 2 * second.noise else 0.0

    @property
    def _area_mismatch(self) -> float:
        """Between the second signal's area and that which the calibration predicts, as a share."""
        first, second = self.inverse.first, self.inverse.second
        curve = self.inverse.coefficients @ self.inverse.basis(first.grid.elution)
        mean = np.average(np.exp(np.minimum(curve, 30)), weights=without_ripple(first.solution))
        areas = float(mean * first.fitted.sum()), float(second.fitted.sum())
        return 1 - min(areas) / max(areas)
