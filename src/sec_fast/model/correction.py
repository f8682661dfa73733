"""The result of correcting one chromatogram."""

# ruff: noqa: RUF009  (Deferred is a descriptor)

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple, overload

import numpy as np

from sec_fast._core._points import points_between
from sec_fast._core._solver import widened
from sec_fast.errors import InputError
from sec_fast.model import checks
from sec_fast.model.axis import within_limits
from sec_fast.model.budget import AVERAGES, Sources, chosen, coverage_factor
from sec_fast.model.checks import Array, Limits
from sec_fast.model.chromatogram import Chromatogram
from sec_fast.model.deferred import Deferred
from sec_fast.model.distribution import Distribution, Peak
from sec_fast.model.result import Result

_NAMES = (*AVERAGES, "curve")


class Band(NamedTuple):
    """Within `span`, each source's variance of the corrected curve, over `scale` squared."""

    span: Limits
    elution: Array
    scale: float
    variances: Mapping[str, Array]


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Correction(Result):
    """A corrected chromatogram, with its distribution beside the uncorrected one.

    `chromatogram` (corrected), `measured` (upright, less its baseline) and `fitted` (the corrected
    one broadened again) share the input's axis. `residual` is measured minus fitted between the
    `limits`, and zero outside; `misfit` is its rms there, as a share of the peak's height. `noise`
    is the baseline's standard deviation. `weight` is the smoothing that "smooth" chose, and `rank`
    that of "svd". Without a calibration, `corrected` and `uncorrected` are None.

    With a molar mass detector, `mass_sensitive` holds that signal's curves on the same axis, `gain`
    its K, and `local_molar_mass` the uncorrected Mw(V) and Mn(V).
    """

    chromatogram: Deferred[Chromatogram] = Deferred()
    corrected: Distribution | None
    uncorrected: Distribution | None
    measured: Deferred[Chromatogram] = Deferred()
    fitted: Deferred[Chromatogram] = Deferred()
    noise: Deferred[float] = Deferred()
    method: str
    weight: float | None = None
    rank: int | None = None
    peaks: Deferred[tuple[Peak, ...]] = Deferred(())
    mass_sensitive: "Correction | None" = None
    misfit: Deferred[float] = Deferred()
    _band: Deferred[Band] = Deferred()

    @property
    def residual(self) -> Array:
        x = self.measured.elution
        inside = within_limits(x, self.limits)
        return np.where(inside, self.measured.signal - self.fitted.signal, 0.0)

    def budget(self, name: str) -> dict[str, float]:
        """The relative standard error that each source gives a corrected average."""
        return self._calibrated(f"a budget for {name}").budget(name)

    @overload
    def interval(  # type: ignore[overload-overlap]
        self, name: Literal["curve"], level: float = 0.95, sources: Sources = None
    ) -> tuple[Array, Array]: ...
    @overload
    def interval(
        self, name: str, level: float = 0.95, sources: Sources = None
    ) -> tuple[float, float]: ...
    def interval(
        self, name: str, level: float = 0.95, sources: Sources = None
    ) -> tuple[float, float] | tuple[Array, Array]:
        """(low, high) for "mn", "mw", "mz", "mp" or "dispersity"; two arrays for "curve".

        It covers every known source of error, or the named `sources`. Of several peaks, "mp" is
        for the one that is tallest in `chromatogram`.
        """
        if name not in _NAMES:
            name = checks.one_of(name, _NAMES, "the interval's name")
        if name != "curve":
            return self._calibrated(f"an interval for {name}").interval(name, level, sources)
        band, curve = self._band, self.chromatogram
        variance = sum(chosen(band.variances, sources), np.zeros(band.elution.size))
        half = np.sqrt(variance) * (coverage_factor(level) * band.scale)
        first, step = band.elution.item(0), band.elution.item(1) - band.elution.item(0)
        inside = points_between(curve.elution, band.span)
        floor = 0.0 if self.method == "smooth" else -np.inf
        return widened(curve.elution, curve.signal, inside, first, step, half, floor)

    def share_below(self, mass: float) -> float | None:
        """The corrected share under `mass`, or None if it was not measured."""
        return self._calibrated("a share").share_below(mass)

    def to_dict(self) -> dict[str, Any]:
        """One flat row, for pandas: corrected averages with 95% intervals, then the uncorrected."""
        row: dict[str, Any] = {}
        if self.corrected is not None:
            row = self.corrected._figures()
        if self.uncorrected is not None:
            row |= {f"{name}_uncorrected": getattr(self.uncorrected, name) for name in AVERAGES}
        return row | {"misfit": self.misfit} | self._row()

    def _calibrated(self, wanted: str) -> Distribution:
        if self.corrected is None:
            raise InputError(f"{wanted} needs a calibration")
        return self.corrected

    def __repr__(self) -> str:
        return (
            f"Correction(method={self.method!r}, limits=({self.limits[0]:.5g}, "
            f"{self.limits[1]:.5g}),\n  corrected={self.corrected},\n"
            f"  uncorrected={self.uncorrected},\n"
            f"  warnings={[notice.code for notice in self.warnings]})"
        )
