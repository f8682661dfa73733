"""The part of each run that the fit sees, and the other peaks that it must model or avoid."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from sec_fast.estimation.characterize.states import Injection, StandardState
from sec_fast.model.checks import Array
from sec_fast.model.standard import LEFT_OUT
from sec_fast.survey.narrow_peaks import Candidate
from sec_fast.survey.resample import on_even_axis

_AHEAD, _BEHIND = 4.0, 9.0  # half-height widths seen before the first standard and after the last
_POINTS_PER_FRONT = 2.5  # which leaves the steepest flank's spectrum below 1e-5 at the last mode
_MOST_POINTS = 1500
_INTRUSION = 0.001  # share of a standard's height to which a solvent peak must have fallen
_SMALL = 0.3  # an echo or a dimer is at most this share of its standard's height


@dataclass(frozen=True)
class Region:
    """Evenly spaced means of a run over `height`. Averaging has added the variance `blur`."""

    elution: Array
    signal: Array
    usable: NDArray[np.bool_]
    height: float
    blur: float
    noise: float
    members: tuple[tuple[StandardState, Candidate], ...]
    strays: tuple[Candidate, ...]

    @property
    def step(self) -> float:
        return float(self.elution[1] - self.elution[0])


def regions_of(injections: Sequence[Injection]) -> list[Region]:
    """One for each run with a standard in it. Each standard gets its own `window` too."""
    occupied = [injection for injection in injections if _members(injection)]
    echoes = _echoes(occupied)
    return [_region(injection, echoes) for injection in occupied]


def _members(injection: Injection) -> list[tuple[StandardState, Candidate]]:
    return [(e, e.peak) for e in injection.entries if e.peak and e.status != LEFT_OUT]


def _echoes(injections: Sequence[Injection]) -> set[Candidate]:
    """Small peaks that follow several standards at one distance. They belong to the kernel."""
    trailing = [
        (other, peak, number)
        for number, injection in enumerate(injections)
        for _, peak in _members(injection)
        for other in injection.run.up
        if 0 < other.apex - peak.apex < (_BEHIND - 1) * peak.width
        and other.height < _SMALL * peak.height
        and all(other is not entry.peak for entry in injection.entries)
    ]
    if not trailing:
        return set()
    place, delay, size, width = np.array(
        [(o.apex, o.apex - p.apex, math.log(o.height / p.height), p.width) for o, p, _ in trailing]
    ).T
    alike = (np.abs(delay - delay[:, None]) < 0.4 * width) & (np.abs(size - size[:, None]) < 1)
    alike &= np.abs(place - place[:, None]) > 0.4 * width  # or both are one solvent peak
    count = sum(len(_members(injection)) for injection in injections)
    common = 1 + alike.sum(axis=1) >= max(2, count / 3)
    return {other for (other, _, _), found in zip(trailing, common, strict=True) if found}


def _region(injection: Injection, echoes: set[Candidate]) -> Region:
    run, members = injection.run, _members(injection)
    own = sorted((peak for _, peak in members), key=lambda peak: peak.apex)
    smallest, tallest = min(p.height for p in own), max(p.height for p in own)
    width = float(np.median([peak.width for peak in own]))
    unused = [e.peak for e in injection.entries if e.peak and e.status == LEFT_OUT]
    foreign = [p for p in run.up if p not in own + unused and not p.shoulder and p not in echoes]
    low = own[0].apex - _AHEAD * max(own[0].width, width)
    high = own[-1].apex + max(_BEHIND * width, _AHEAD * own[-1].width)
    # Dimers and the like are modelled. Solvent peaks have no simple shape, and are avoided.
    strays = [
        p
        for p in unused + foreign
        if low < p.apex < own[-1].apex + 2 * own[-1].width
        and (p.apex < own[-1].apex or p.height < _SMALL * smallest or p in unused)
    ]
    barriers = [p for p in unused + foreign if p not in strays and p.height > 0.01 * smallest]
    barriers += [p for p in run.down if p.height > 0.02 * tallest and not p.shoulder]
    for entry, peak in members:
        others = [p for p in own + unused + foreign if p is not peak]
        entry.window = run.window(peak, others + list(run.down))

    avoided = []
    for peak in barriers:
        reach = math.sqrt(math.log2(peak.height / (_INTRUSION * smallest)))
        start, stop = peak.apex - reach * peak.front, peak.apex + reach * peak.back
        if peak.apex > own[-1].apex:
            high = min(high, max(start, own[-1].apex + 0.1 * own[-1].back))
        elif peak.apex < own[0].apex:
            low = max(low, min(stop, own[0].apex - 1.5 * own[0].front))
        else:
            before = max(p.apex + p.back for p in own if p.apex <= peak.apex)
            after = min(p.apex - p.front for p in own if p.apex >= peak.apex)
            avoided.append((max(start, before), min(stop, after)))

    elution, signal = on_even_axis(run.elution, run.signal)
    first, last = elution.searchsorted([low, high])
    step = (elution[-1] - elution[0]) / (elution.size - 1)
    # A saturated peak is far narrower than it seems, and only its flanks can be fitted.
    block = int(min(p.front / (3 if p.flat else 1) for p in own) / _POINTS_PER_FRONT / step)
    block = max(block, math.ceil((last - first) / _MOST_POINTS), 1)
    last = first + max((last - first) // block, 2) * block
    x = elution[0] + step * (np.arange(first, last, block) + (block - 1) / 2)
    blocks = np.take(signal, np.arange(first, last), mode="clip").reshape(-1, block)
    usable = blocks.max(axis=1) < injection.ceiling
    for start, stop in avoided + injection.gaps:
        usable &= (x < start) | (x > stop)
    near = [p for p in strays if low < p.apex < high and p.height > 0.01 * smallest]
    means = blocks.mean(axis=1)
    return Region(
        x,
        (means - run.level(x[0])) / tallest,
        usable,
        tallest,
        (block**2 - 1) / 12 * step**2,
        run.noise / tallest,
        tuple(members),
        tuple(sorted(near, key=lambda peak: -peak.height)[: len(own) + 2]),
    )
