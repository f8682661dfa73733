"""The result of correcting one chromatogram."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from statistics import NormalDist
from typing import Literal, overload

import numpy as np

from sec_fast.errors import InputError, Notice
from sec_fast.model import checks
from sec_fast.model.axis import within_limits
from sec_fast.model.calibration import Calibration
from sec_fast.model.checks import Array, Limits
from sec_fast.model.chromatogram import Chromatogram
from sec_fast.model.distribution import AVERAGES, Distribution
from sec_fast.model.local_molar_mass import LocalMolarMass


@dataclass(frozen=True)
class Spread:
    """Standard errors: of the natural logarithm of each average, and of the curve at each point."""

    averages: Mapping[str, float]
    curve: Array


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Correction:
    """A corrected chromatogram, with its distribution beside the uncorrected one.

    `chromatogram` (corrected), `measured` (upright, less its baseline) and `fitted` (the corrected
    one broadened again) share the input's axis. `residual` is measured minus fitted between the
    `limits`, and zero outside. `noise` is the baseline's standard deviation. `weight` is the
    smoothing that "smooth" chose, and `rank` that of "svd". Without a calibration, `corrected` and
    `uncorrected` are None.

    With a molar mass detector, `mass_sensitive` holds that signal's curves on the same axis, `gain`
    its K, and `local_molar_mass` the uncorrected Mw(V) and Mn(V).
    """

    chromatogram: Chromatogram
    corrected: Distribution | None
    uncorrected: Distribution | None
    calibration: Calibration | None
    measured: Chromatogram
    fitted: Chromatogram
    limits: Limits
    noise: float
    method: str
    weight: float | None = None
    rank: int | None = None
    mass_sensitive: "Correction | None" = None
    gain: float | None = None
    local_molar_mass: LocalMolarMass | None = None
    warnings: tuple[Notice, ...] = ()
    # Called on first use, as it repeats the correction many times. It must survive pickling.
    _find_spread: Callable[[], Spread]

    @property
    def residual(self) -> Array:
        x = self.measured.elution
        inside = within_limits(x, self.limits)
        return np.where(inside, self.measured.signal - self.fitted.signal, 0.0)

    @property
    def misfit(self) -> float:
        """The rms residual between the limits, as a share of the peak's height."""
        x = self.measured.elution
        inside = within_limits(x, self.limits)
        shares = self.residual[inside] / self.measured.signal[inside].max()
        return float(np.sqrt(np.mean(shares**2)))

    @overload
    def interval(  # type: ignore[overload-overlap]
        self, name: Literal["curve"], level: float = 0.95
    ) -> tuple[Array, Array]: ...
    @overload
    def interval(self, name: str, level: float = 0.95) -> tuple[float, float]: ...
    def interval(self, name: str, level: float = 0.95) -> tuple[float, float] | tuple[Array, Array]:
        """(low, high) for "mn", "mw", "mz", "mp" or "dispersity"; two arrays for "curve".

        It covers the noise and the broadening's uncertainty, not errors of the calibration. Of
        several peaks, "mp" is for the one that is tallest in `chromatogram`.
        """
        name = checks.one_of(name, (*AVERAGES, "curve"), "the interval's name")
        if not 0 < checks.number(level, "level") < 1:
            raise InputError(f"level must lie between 0 and 1, not {level:g}")
        reach = NormalDist().inv_cdf(0.5 + level / 2)
        if name == "curve":
            signal, half = self.chromatogram.signal, reach * self._spread.curve
            return np.maximum(
                signal - half, 0 if self.method == "smooth" else -np.inf
            ), signal + half
        if self.corrected is None:
            raise InputError(f"an interval for {name} needs a calibration")
        value = getattr(self.corrected, name)
        factor = float(np.exp(reach * self._spread.averages[name]))
        return max(value / factor, 1.0 if name == "dispersity" else 0.0), value * factor

    @cached_property
    def _spread(self) -> Spread:
        return self._find_spread()

    def __repr__(self) -> str:
        return (
            f"Correction(method={self.method!r}, limits=({self.limits[0]:.5g}, "
            f"{self.limits[1]:.5g}),\n  corrected={self.corrected},\n"
            f"  uncorrected={self.uncorrected},\n"
            f"  warnings={[notice.code for notice in self.warnings]})"
        )
