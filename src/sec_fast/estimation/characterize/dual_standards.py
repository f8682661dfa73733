"""Which molar mass channels of a set of standards can be used, prepared standard by standard."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from sec_fast.errors import InputError, Notice, SecFastError
from sec_fast.estimation.dual.interdetector import from_limits
from sec_fast.estimation.dual.model import centre_and_width
from sec_fast.estimation.dual.volume_limits import volume_limits
from sec_fast.model.calibration import Calibration
from sec_fast.model.checks import Limits
from sec_fast.model.chromatogram import CONCENTRATION_DETECTORS, Chromatogram, mass_exponent
from sec_fast.model.instrument import Instrument
from sec_fast.model.standard import Standard, label
from sec_fast.survey.pair import Pair, prepare_pair

_KINDS = ("LS", "SV", "OS")  # the first that is present sets `Instrument.interdetector`


@dataclass(frozen=True)
class Detector:
    """A channel's pair with the concentration signal, by standard, moved by a rough `shift`."""

    name: str
    kind: str
    shift: float
    pairs: dict[int, Pair]

    def volume_limits(self, calibration: Calibration) -> Limits | None:
        """The lower and upper limit of the 2012 paper."""
        found = []
        for pair in self.pairs.values():
            with suppress(SecFastError):
                found.append(volume_limits(replace(pair, calibration=calibration)))
        if not found:
            return None
        tightest = from_limits(found, calibration.unit)
        return self.shift + tightest.lower, self.shift + tightest.upper

    @property
    def noise(self) -> float:
        return float(np.median([pair.second.binned().noise for pair in self.pairs.values()]))


def choose_detectors(
    standards: Sequence[Standard],
    instrument: Instrument,
    wanted: Sequence[str] | None,
    alpha: float | None,
) -> tuple[list[Detector], list[Notice]]:
    """The quietest channel of each kind, among those `wanted` by name or by kind."""
    kinds = {
        name: channel.detector
        for standard in standards
        for name, channel in standard.run.items()
        if channel.detector not in CONCENTRATION_DETECTORS
    }
    if wanted is not None:
        kinds = _named(kinds, [wanted] if isinstance(wanted, str) else wanted, standards)
    chosen, notices = [], []
    for kind in (kind for kind in _KINDS if kind in kinds.values()):
        if wanted is not None:
            mass_exponent(kind, alpha)
        elif kind == "SV" and alpha is None:
            message = "The viscometer is not used, as it needs alpha (alpha=, --alpha)."
            notices.append(Notice("detector-unused", message))
            continue
        tried = [_prepare(n, standards, instrument, alpha) for n in kinds if kinds[n] == kind]
        usable = [(detector, remarks) for detector, remarks in tried if detector.pairs]
        best, remarks = min(usable, key=lambda t: (-len(t[0].pairs), t[0].noise), default=tried[0])
        chosen += [best] if usable else []
        notices += remarks
    return chosen, notices


def _named(
    kinds: dict[str, str], wanted: Sequence[str], standards: Sequence[Standard]
) -> dict[str, str]:
    spelt = {str(name).casefold() for name in wanted}
    known = {word for s in standards for n, c in s.run.items() for word in (n, c.detector)}
    if unknown := spelt - {word.casefold() for word in known}:
        raise InputError(
            f"the standards have no channel {min(unknown)!r}; their molar mass channels are "
            f"{', '.join(map(repr, kinds)) or 'none'}"
        )
    return {
        name: kind for name, kind in kinds.items() if {name.casefold(), kind.casefold()} & spelt
    }


def _prepare(
    name: str, standards: Sequence[Standard], instrument: Instrument, alpha: float | None
) -> tuple[Detector, list[Notice]]:
    def in_unit(trace: Chromatogram) -> Chromatogram:
        return trace.to_unit(instrument.unit, trace.flow_rate or instrument.flow_rate)

    def pairs_at(shift: float) -> tuple[dict[int, Pair], list[Notice]]:
        pairs, notices = {}, []
        for index, record in enumerate(instrument.provenance["standards"]):
            run = standards[index].run
            if name not in run or not record.get("window"):
                continue
            try:
                pairs[index] = prepare_pair(
                    in_unit(run.concentration),
                    in_unit(run[name]),
                    instrument.calibration,
                    interdetector=shift,
                    alpha=alpha,
                    limits=tuple(record["window"]),
                )
            except InputError as error:
                message = f"{name!r} is not used for {label(standards[index])}: {error.cause}."
                notices.append(Notice("channel-unused", message))
        return pairs, notices

    # The windows were drawn on the concentration signal, so the other is first moved into them.
    lags = [
        centre_and_width(pair.first.binned())[0] - centre_and_width(pair.second.binned())[0]
        for pair in pairs_at(0.0)[0].values()
    ]
    shift = float(np.median(lags)) if lags else 0.0
    pairs, notices = pairs_at(shift)
    kind = next(s.run[name].detector for s in standards if name in s.run)
    return Detector(name, kind, shift, pairs), notices
