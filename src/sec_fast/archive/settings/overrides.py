"""Settings for single runs: the table that the review page saves, or that a user types."""

import os
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

from sec_fast.archive.folder import last_part
from sec_fast.archive.inputs import Input
from sec_fast.archive.settings.instruments import InstrumentFiles, NamedInstrument
from sec_fast.archive.settings.keys import key_of
from sec_fast.archive.settings.named_columns import Line, at_line, read_lines
from sec_fast.errors import InputError, Notice
from sec_fast.io.read import Reading
from sec_fast.model.drawn_baseline import DrawnBaseline
from sec_fast.model.run import Run
from sec_fast.recipe import Recipe

Ends = tuple[float | None, float | None]

_ENDS = ("limit_low", "limit_high", "baseline_low", "baseline_high")
_SETTINGS = (*_ENDS, "baseline_points", "channel", "instrument", "accepted")
_UNSET: Ends = (None, None)
_NAMES_SHOWN = 5


@dataclass(frozen=True)
class Override:
    limits: Ends = _UNSET
    baseline: Ends = _UNSET
    drawn: DrawnBaseline | None = None
    channel: str | None = None
    instrument: NamedInstrument | None = None
    accepted: bool = False

    @property
    def is_set(self) -> bool:
        """Whether it changes the result. Accepting a run does not."""
        return self != Override(accepted=self.accepted)

    @property
    def description(self) -> str:
        return " ".join(["set"] * self.is_set + ["accepted"] * self.accepted)

    @property
    def key(self) -> str:
        points = None if self.drawn is None else self.drawn.points
        return key_of({"override": [self.limits, self.baseline, points, self.channel]})

    def reading(self, shared: Reading) -> Reading:
        return shared if self.channel is None else replace(shared, channel=self.channel)

    def recipe(self, shared: Recipe, run: Run) -> Recipe:
        """An end that is left open stays where it would be without the override."""
        recipe = shared
        if self.instrument is not None:  # Bare numbers would otherwise replace its values.
            recipe = replace(recipe, sigma=None, tau=None, calibration=None)
        if self.drawn is not None:
            recipe = replace(recipe, baseline=self.drawn)
        elif None not in self.baseline:
            recipe = replace(recipe, baseline=_filled(self.baseline, ()))

        def limits_so_far() -> Sequence[float]:
            return recipe.limits or recipe.apply(run).limits

        if self.limits != _UNSET:
            others = limits_so_far() if None in self.limits else ()
            recipe = replace(recipe, limits=_filled(self.limits, others))
        if self.baseline.count(None) == 1:
            others = recipe.baseline if isinstance(recipe.baseline, tuple) else limits_so_far()
            recipe = replace(recipe, baseline=_filled(self.baseline, others))
        return recipe

    def cells(self) -> dict[str, str]:
        """As the review page writes them back, wherever the browser then saves the table."""
        ends = zip(_ENDS, (*self.limits, *(self.drawn or self.baseline)), strict=True)
        points = [] if self.drawn is None else self.drawn.points.tolist()
        return {name: "" if end is None else repr(end) for name, end in ends} | {
            "baseline_points": "; ".join(f"{x!r} {y!r}" for x, y in points),
            "channel": self.channel or "",
            "instrument": str(self.instrument.path) if self.instrument else "",
            "accepted": "yes" if self.accepted else "",
        }


def _filled(ends: Ends, others: Sequence[float]) -> tuple[float, float]:
    low, high = (others[side] if end is None else end for side, end in enumerate(ends))
    return low, high


def read_overrides(path: Path, instruments: InstrumentFiles) -> list[tuple[Line, Override]]:
    lines = read_lines(path, ("file",), _SETTINGS)
    overrides = []
    for line in lines:
        with at_line(path, line):
            overrides.append((line, _override(line, path.parent, instruments)))
    return overrides


def _override(line: Line, folder: Path, instruments: InstrumentFiles) -> Override:
    limits, baseline = (_ends(line, name) for name in ("limit", "baseline"))
    drawn = None
    if points := line.option("baseline_points"):
        drawn = DrawnBaseline.parse(points)
        # Ends that no longer match the points were typed afterwards, so they count.
        pairs = zip(baseline, drawn, strict=True)
        if all(end is None or abs(end - x) <= 1e-6 * abs(x) for end, x in pairs):
            baseline = _UNSET
        else:
            drawn = None
    name = line.option("instrument")
    instrument = instruments.load(name, folder) if name else None
    channel = line.option("channel") or None
    return Override(limits, baseline, drawn, channel, instrument, line.yes_or_no("accepted"))


def _ends(line: Line, name: str) -> Ends:
    low, high = line.elution(f"{name}_low"), line.elution(f"{name}_high")
    if low is not None and high is not None and low >= high:
        raise InputError(f"{name}_low ({low:g}) must lie below {name}_high ({high:g})")
    return low, high


def match_overrides(
    path: Path, lines: Iterable[tuple[Line, Override]], inputs: Sequence[Input]
) -> tuple[dict[str, Override], list[Notice]]:
    """Each override under its input's name, or under its own if it fits none."""
    finder, overrides, unused = _Finder(inputs, path.parent), dict[str, Override](), []
    for line, override in lines:
        with at_line(path, line):
            if (name := finder.find(line.text("file"))) is None:
                unused.append(name := line.text("file"))
            if overrides.setdefault(name, override) != override:
                raise InputError(f"an earlier row gives other settings for {name}; keep one")
    if not unused:
        return overrides, []
    more = f" and {len(unused) - _NAMES_SHOWN:,} more" if len(unused) > _NAMES_SHOWN else ""
    message = (
        f"{path} names files that are not among the inputs, so those rows are not used: "
        f"{', '.join(unused[:_NAMES_SHOWN])}{more}. Spell them as the table's column `file` does."
    )
    return overrides, [Notice("override-unused", message)]


class _Finder:
    """The input that a name means: as the table spells it, as a path, or as the end of one."""

    def __init__(self, inputs: Sequence[Input], folder: Path) -> None:
        self._folder, self._real_folder = folder, cache(os.path.realpath)
        self._names = {name for name, _ in inputs}
        self._by_path = {path: name for name, path in inputs}
        self._namesakes: dict[str, list[Input]] = defaultdict(list)
        for item in inputs:
            self._namesakes[_plain(last_part(item.name))].append(item)

    def find(self, written: str) -> str | None:
        if written in self._names:
            return written
        folder, file = os.path.split(written.replace("\\", "/"))
        for base in (folder, os.path.join(self._folder, folder)):
            if name := self._by_path.get(os.path.join(self._real_folder(base), file)):
                return name
        ending = "/" + _plain(written).removeprefix("./")
        found = [
            name
            for name, path in self._namesakes.get(_plain(file), ())
            if any(f"/{_plain(spelling)}".endswith(ending) for spelling in (name, path))
        ]
        if len(found) > 1:
            raise InputError(f"{written} could be {found[0]} or {found[1]}; add its folder")
        return found[0] if found else None


def _plain(name: str) -> str:
    return unicodedata.normalize("NFKC", name).replace("\\", "/").casefold()
