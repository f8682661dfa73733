"""A molar mass distribution, its averages and its peaks."""

# ruff: noqa: RUF009  (Deferred is a descriptor)

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from sec_fast.errors import InputError
from sec_fast.model import checks
from sec_fast.model.budget import AVERAGES as AVERAGES
from sec_fast.model.budget import Errors, Sources, chosen, interval_about
from sec_fast.model.checks import Array, Limits
from sec_fast.model.chromatogram import Chromatogram
from sec_fast.model.deferred import Deferred
from sec_fast.model.result import Result


@dataclass(frozen=True, eq=False)
class Peak:
    """A feature of the trace, whose `role` is "polymer", "system", "solvent" or "marker".

    `share` is its area over that of all the polymer: after correction, if there was one, and
    before it in `uncorrected_share`. Only a polymer peak has distributions.
    """

    role: str
    limits: Limits
    share: float
    uncorrected_share: float
    uncorrected: "Deferred[Distribution | None]" = Deferred(None)
    corrected: "Deferred[Distribution | None]" = Deferred(None)


class Reach(NamedTuple):
    """The least mass that was measured, and those where a limit cuts the sample, or 0 and inf."""

    least: float
    uncut: Limits


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Distribution(Result):
    """The mass distribution over ascending `log_m`, with its averages in g/mol.

    `dw_dlogm` has unit area and `cumulative` rises from 0 to 1. `mp` is the molar mass at the
    chromatogram's apex. `outside_calibration` is the share of the mass known to lie beyond the
    limits of the `calibration` that gave these figures.
    """

    mn: float
    mw: float
    mz: float
    mp: float
    dispersity: float
    log_m: Deferred[Array] = Deferred()
    dw_dlogm: Deferred[Array] = Deferred()
    cumulative: Deferred[Array] = Deferred()
    outside_calibration: float
    peaks: Deferred[tuple[Peak, ...]] = Deferred(())
    mass_sensitive: Chromatogram | None = None
    _shares: Deferred[Array] = Deferred()
    _reach: Deferred[Reach] = Deferred()
    _errors: Deferred[Errors] = Deferred()

    @property
    def share_outside_calibration(self) -> float | None:
        """`outside_calibration`, or None where the calibration states no range."""
        ranged = self.calibration is not None and self.calibration.limits is not None
        return self.outside_calibration if ranged else None

    def mv(self, alpha: float) -> float:
        """The viscosity average for the Mark-Houwink exponent `alpha`."""
        exponent = checks.positive(alpha, "alpha")
        return float((self._shares @ 10 ** (exponent * self.log_m)) ** (1 / exponent))

    def share(self, low: float = 0.0, high: float = np.inf) -> float:
        """The share of the mass between two molar masses, of all that lies within the limits.

        A range that lies wholly beyond a limit that cuts the sample is refused.
        """
        if not 0 <= low <= high:
            raise InputError(f"share needs 0 <= low <= high, not {low:g} and {high:g}")
        least, most = self._reach.uncut
        if low < high and (high < least or low > most):
            side, edge = ("under", least) if high < least else ("over", most)
            raise InputError(
                f"the share {side} {edge:,.0f} g/mol was not measured: a limit cuts the sample "
                "there; widen the limits"
            )
        return self._below(high) - self._below(low)

    def share_below(self, mass: float) -> float | None:
        """The share under `mass`; None, for not measured, if limits or calibration end above it."""
        mass = checks.positive(mass, "mass")
        return self._below(mass) if mass > self._reach.least else None

    def _below(self, mass: float) -> float:
        return float(np.interp(math.log10(mass), self.log_m, self.cumulative)) if mass else 0.0

    def budget(self, name: str) -> dict[str, float]:
        """The relative standard error that each known source gives an average."""
        name = _average(name)
        return {source: errors[name] for source, errors in self._errors.items()}

    def interval(
        self, name: str, level: float = 0.95, sources: Sources = None
    ) -> tuple[float, float]:
        """(low, high) for "mn", "mw", "mz", "mp" or "dispersity", from all or the named sources.

        Of several peaks, "mp" is for the tallest.
        """
        name = _average(name)
        errors = [of_source[name] for of_source in chosen(self._errors, sources)]
        low, high = interval_about(getattr(self, name), errors, level)
        return (max(low, min(self.dispersity, 1.0)) if name == "dispersity" else low), high

    def to_dict(self) -> dict[str, Any]:
        """One flat row, for pandas: the averages with their 95% intervals, limits and warnings."""
        return self._figures() | self._row()

    def _figures(self) -> dict[str, Any]:
        row: dict[str, Any] = {name: getattr(self, name) for name in AVERAGES}
        for name in AVERAGES:
            row[f"{name}_low"], row[f"{name}_high"] = self.interval(name)
        return row | {"outside_calibration": self.share_outside_calibration}

    def __repr__(self) -> str:
        flag = ", needs_review=True" if self.needs_review else ""
        return (
            f"Distribution(mn={self.mn:.6g}, mw={self.mw:.6g}, mz={self.mz:.6g}, "
            f"mp={self.mp:.6g}, dispersity={self.dispersity:.4f}{flag})"
        )


def _average(name: str) -> str:
    return name if name in AVERAGES else checks.one_of(name, AVERAGES, "the average's name")
