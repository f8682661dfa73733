"""What every result shows of the run that it came from."""

# ruff: noqa: RUF009  (Deferred is a descriptor)

from dataclasses import dataclass, field
from typing import Any

from sec_fast import _views
from sec_fast.errors import Notice
from sec_fast.model.budget import REMEDIES, SOURCES
from sec_fast.model.calibration import Calibration
from sec_fast.model.checks import Array, Limits
from sec_fast.model.chromatogram import Chromatogram
from sec_fast.model.deferred import Deferred
from sec_fast.model.detector_spacing import DetectorSpacing
from sec_fast.model.local_molar_mass import LocalMolarMass


@dataclass(frozen=True, eq=False)
class OtherReading:
    """Other limits, or another baseline, that could be defended, with their uncorrected averages.

    `source` says which differs. `weight` is the chance that this reading is the right one, and
    `flags` choose it on the command line.
    """

    source: str
    limits: Limits
    baseline: Array = field(repr=False)
    weight: float
    flags: str
    mn: float | None
    mw: float | None


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Result:
    """`raw` is the trace as surveyed, less any blank and spikes, and `baseline` is on its axis."""

    calibration: Calibration | None
    limits: Limits
    raw: Deferred[Chromatogram] = Deferred()
    baseline: Deferred[Array] = Deferred()
    readings: Deferred[tuple[OtherReading, ...]] = Deferred(())
    gain: float | None = None
    local_molar_mass: LocalMolarMass | None = None
    spacing: DetectorSpacing | None = None
    warnings: tuple[Notice, ...] = ()

    @property
    def needs_review(self) -> bool:
        """Whether the result may be far off. `warnings` says why."""
        return any(notice.needs_review for notice in self.warnings)

    def budget(self, name: str) -> dict[str, float]:
        raise NotImplementedError

    @property
    def unknown_sources(self) -> tuple[str, ...]:
        """The sources of error whose size is not known, and which intervals therefore lack."""
        known = self.budget("mw")
        return tuple(source for source in SOURCES if source not in known)

    def largest_source(self, name: str) -> tuple[str, str]:
        """The source that widens this average's interval most, and what would shrink it."""
        budget = self.budget(name)
        source = max(budget, key=budget.__getitem__)
        return source, REMEDIES[source]

    def plot(self, ax: Any = None) -> Any:
        """Draw on a Matplotlib axes, or in a new figure."""
        return _views.plot(self, ax)

    def _repr_html_(self) -> str:
        return _views.html(self)

    def _row(self) -> dict[str, Any]:
        return {
            "limit_low": self.limits[0],
            "limit_high": self.limits[1],
            "needs_review": self.needs_review,
            "warnings": " ".join(notice.code for notice in self.warnings),
        }
