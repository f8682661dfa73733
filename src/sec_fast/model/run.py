"""Everything that one exported file holds."""

from collections.abc import Iterable, Iterator, Mapping
from copy import copy
from dataclasses import replace
from datetime import datetime
from typing import Any

from sec_fast.errors import InputError, Notice
from sec_fast.model.axis import unit_factor
from sec_fast.model.calibration import Calibration
from sec_fast.model.checks import Limits
from sec_fast.model.chromatogram import CONCENTRATION_DETECTORS, Chromatogram
from sec_fast.model.optics import Optics
from sec_fast.model.stored_method import StoredBaseline, StoredConversion, StoredPeak


class _UnknownChannel(InputError, KeyError):
    """Also a KeyError, so that `in` and `get` work as on any mapping."""


# In the metadata of a run whose axis is named a time, but has no unit.
BARE_TIME = "time_without_unit"


class Run(Mapping[str, Chromatogram]):
    """Channel names mapped to chromatograms, each on its own axis.

    `calibration`, `limits` and `baseline` are those stored in the file, or None. `stored_results`
    holds the vendor's mn, mw, mz and mp for those limits, and `stored_peaks` each of its peaks.
    `conversion` tells if the calibration is already converted by Mark-Houwink constants, and
    `flow_marker` where the marker lies if the axis is already corrected by it. `optics` holds the
    constants of a light-scattering detector.
    """

    def __init__(
        self,
        channels: Mapping[str, Chromatogram],
        *,
        concentration: str | None = None,
        metadata: Mapping[str, Any] | None = None,
        calibration: Calibration | None = None,
        limits: Limits | None = None,
        baseline: Limits | None = None,
        flow_rate: float | None = None,
        warnings: Iterable[Notice] = (),
        stored_results: Mapping[str, float] | None = None,
        stored_peaks: Iterable[StoredPeak] = (),
        conversion: StoredConversion | None = None,
        flow_marker: float | None = None,
        optics: Optics | None = None,
        acquired: datetime | InputError | None = None,
    ) -> None:
        self._channels = dict(channels)
        self._concentration = concentration
        self.metadata = dict(metadata or {})
        self.calibration = calibration
        self.limits = limits
        self.baseline = baseline
        self.flow_rate = flow_rate
        self.warnings = tuple(warnings)
        self.stored_results = dict(stored_results) if stored_results else None
        self.stored_peaks = tuple(stored_peaks)
        self.conversion = conversion
        self.flow_marker = flow_marker
        self.optics = optics
        self._acquired = acquired

    @property
    def acquired(self) -> datetime:
        """When the run was made, by the lab's clock. InputError if the file leaves that open."""
        if isinstance(self._acquired, datetime):
            return self._acquired
        cause = self._acquired.cause if self._acquired else "the file states no date of acquisition"
        raise InputError(cause, self.metadata.get("file"))

    @property
    def concentration(self) -> Chromatogram:
        """The channel that measures mass concentration: the refractometer, or else the UV."""
        if self._concentration is not None:
            return self[self._concentration]
        for detector in CONCENTRATION_DETECTORS:
            for channel in self.values():
                if channel.detector == detector:
                    return channel
        raise InputError(f"no concentration detector (DR or UV) among {self._names()}")

    def _with_channels(
        self, channels: Mapping[str, Chromatogram], warnings: Iterable[Notice] = (), **changes: Any
    ) -> "Run":
        """A copy with other channels, further warnings, and any attributes changed."""
        run = copy(self)
        run._channels, run.metadata = dict(channels), dict(self.metadata)
        run.warnings = (*self.warnings, *warnings)
        vars(run).update(changes)
        return run

    def _in_unit(self, unit: str) -> "Run":
        """The run and its stored method on an axis in `unit`, by its own flow rate."""
        run = self._with_channels({name: trace.to_unit(unit) for name, trace in self.items()})
        own = next(iter(self.values())).unit or unit
        if (factor := unit_factor(own, unit, self.flow_rate)) == 1 and own == unit:
            return run

        def scaled(ends: Limits) -> Limits:
            if isinstance(ends, StoredBaseline):
                return ends.scaled(factor)
            return ends[0] * factor, ends[1] * factor

        run.calibration = self.calibration and self.calibration.to_unit(unit, self.flow_rate)
        run.limits = self.limits and scaled(self.limits)
        run.baseline = self.baseline and scaled(self.baseline)
        run.stored_peaks = tuple(replace(p, limits=scaled(p.limits)) for p in self.stored_peaks)
        run.flow_marker = self.flow_marker and self.flow_marker * factor
        run.optics = self.optics and self.optics.stretched(factor)
        if self.conversion is not None:
            original = self.conversion.original.to_unit(unit, self.flow_rate)
            run.conversion = replace(self.conversion, original=original)
        return run

    def __getitem__(self, name: str) -> Chromatogram:
        if name not in self._channels:
            raise _UnknownChannel(f"no channel {name!r}; the channels are {self._names()}")
        return self._channels[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._channels)

    def __len__(self) -> int:
        return len(self._channels)

    def __repr__(self) -> str:
        return f"Run({self._channels})"

    def _names(self) -> str:
        return ", ".join(map(repr, self._channels))
