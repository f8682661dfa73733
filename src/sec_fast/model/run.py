"""Everything that one exported file holds."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from sec_fast.errors import InputError, Notice
from sec_fast.model.calibration import Calibration
from sec_fast.model.checks import Limits
from sec_fast.model.chromatogram import CONCENTRATION_DETECTORS, Chromatogram


class _UnknownChannel(InputError, KeyError):
    """Also a KeyError, so that `in` and `get` work as on any mapping."""


class Run(Mapping[str, Chromatogram]):
    """Channel names mapped to chromatograms, each on its own axis.

    `calibration`, `limits` and `baseline` are those stored in the file, or None.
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
    ) -> None:
        self._channels = dict(channels)
        self._concentration = concentration
        self.metadata = dict(metadata or {})
        self.calibration = calibration
        self.limits = limits
        self.baseline = baseline
        self.flow_rate = flow_rate
        self.warnings = tuple(warnings)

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
