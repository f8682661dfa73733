"""The survey's account of one trace: its features, other readings, errors and notices.

Each is worked out when first asked for, as a run with sound limits and baseline needs none.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sec_fast._core._solver import averages
from sec_fast.errors import InputError, Notice
from sec_fast.model.calibration import Calibration
from sec_fast.model.checks import Array, Limits
from sec_fast.survey import review
from sec_fast.survey.alternatives import Alternative, alternatives
from sec_fast.survey.baseline import BrokenLine, Line, line_through
from sec_fast.survey.doubt import (
    BaselineDoubt,
    Errors,
    average_errors,
    baseline_doubt,
    given_doubt,
    unseen_tails,
)
from sec_fast.survey.echo import Echo
from sec_fast.survey.explanation import Cut, Explanation, explain
from sec_fast.survey.extent import Anchor
from sec_fast.survey.findings import Reading
from sec_fast.survey.terrain import KernelWidth, Terrain, bins_of, terrain_of
from sec_fast.survey.window import limits_of, points_between


@dataclass
class Account:
    """`limits` and `line` are those given, or None. `raw` still has its spikes."""

    elution: Array
    raw: Array
    calibration: Calibration | None
    kernel_width: KernelWidth | None
    marker: float | None
    limits: Limits | None
    line: Line | BrokenLine | None
    echo: Echo | None = None

    @cached_property
    def terrain(self) -> Terrain:
        return terrain_of(self.elution, bins_of(self.raw), self.calibration)

    @cached_property
    def found(self) -> Explanation | None:
        """None if the given limits hold no peak that rises and falls."""
        try:
            return explain(self.terrain, self.kernel_width, self.marker, self.limits, self.echo)
        except InputError:
            if self.limits is None:
                raise
            return None

    @cached_property
    def used(self) -> Cut:
        """The limits and baseline that hold, given or found, in bins."""
        terrain, bins, line = self.terrain, self.terrain.bins, self.line
        if self.found is not None and self.limits is None:
            if line is None:
                return self.found.cut
            first, last = self.found.cut[:2]
        else:
            assert self.limits is not None
            first, last = (
                min(max(round(terrain.place(at)), 0), bins.size - 1) for at in self.limits
            )
        if line is None:
            if self.found is not None:
                return Cut(first, last, *self.found.cut[2:])
            line = self.on_floor()
        if isinstance(line, BrokenLine):
            ends = terrain.elution(first), terrain.elution(last + 1)
            line = Line(ends, tuple(line(np.array(ends))), (4 * terrain.step, 4 * terrain.step))
        front, back = (
            Anchor(
                terrain.place(at),
                (level - bins.offset) / bins.scale,
                bins.noise * math.sqrt(terrain.step / span),
            )
            for at, level, span in zip(*line, strict=True)
        )
        return Cut(first, last, front, back)

    def on_floor(self) -> BrokenLine:
        terrain = self.terrain
        places = terrain.origin + terrain.step * np.arange(terrain.bins.size)
        return BrokenLine(places, terrain.bins.offset + terrain.bins.scale * terrain.bins.floor)

    @cached_property
    def log_m(self) -> Array:
        return self.terrain.log_masses()

    @cached_property
    def others(self) -> list[Alternative]:
        free_limits, free_line = self.limits is None, self.line is None
        if self.found is None or not (free_limits or free_line):
            return []
        return alternatives(
            self.found, self.log_m, self.used, vary_limits=free_limits, vary_baseline=free_line
        )

    @cached_property
    def doubt(self) -> BaselineDoubt:
        if self.line == Line():
            return BaselineDoubt()
        if self.line is not None and self.found is not None:
            return given_doubt(self.found, self.used)
        return baseline_doubt(self.terrain, self.used)

    @cached_property
    def objection(self) -> tuple[str, str, Alternative] | None:
        limits, line = self.limits is not None, self.line is not None
        if self.found is None or not (limits or line):
            return None
        return review.objections(
            self.found, self.log_m, self.used, limits_given=limits, baseline_given=line
        )

    def notices(self) -> list[Notice]:
        found = self.found
        if found is None:
            return []
        notices = review.reading_notices(found, self.others, self.describe)
        if self.limits is None:
            notices += review.cut_notices(found) + review.main_peak_notices(found)
        if self.objection is not None:
            code, reason, other = self.objection
            notices.append(review.objection_notice(code, reason, self.describe(other)))
        elif self.line != Line():
            given = self.line is not None
            notices += review.wander_notices(found, self.log_m, self.used, self.doubt, given=given)
        return notices

    @property
    def rivals(self) -> list[Alternative]:
        """The other readings, led by the survey's own if it objects to what was given."""
        return self.others if self.objection is None else [self.objection[2], *self.others]

    def readings(self) -> tuple[Reading, ...]:
        return tuple(self.describe(other) for other in self.rivals)

    def describe(self, other: Alternative) -> Reading:
        """Rounded as it is printed, and summed as its flags would have it summed."""
        terrain, elution, cut = self.terrain, self.elution, other.cut
        digits = max(-math.floor(math.log10(terrain.step)), 0)

        def rounded(*elutions: float) -> tuple[Limits, str]:
            """Outward, as far as the trace allows."""
            low, high, unit = min(elutions), max(elutions), 10**digits
            low = max(math.floor(low * unit), math.ceil(elution.item(0) * unit - 1e-6)) / unit
            high = min(math.ceil(high * unit), math.floor(elution.item(-1) * unit + 1e-6)) / unit
            return (low, high), f"{low:.{digits}f} {high:.{digits}f}"

        line, keeps_line = self.line, other.kind != "automatic"
        if self.limits and other.source == "baseline":
            limits, text = self.limits, f"{self.limits[0]:.10g} {self.limits[1]:.10g}"
        else:
            limits, text = rounded(*limits_of(elution, cut.first, cut.last))
        flags = f"--limits {text}"
        if line is None or not keeps_line:
            places = cut.front.place, cut.back.place
            if abs(places[1] - places[0]) < 2:
                places = cut.first, cut.last
            anchors, text = rounded(*map(terrain.elution, places))
            line, flags = line_through(elution, self.raw, anchors), f"{flags} --baseline {text}"
        mn = mw = None
        if self.calibration is not None:
            window = points_between(elution, limits)
            signal = self.raw[window] - line(elution[window])
            upright = signal if signal.sum() >= 0 else -signal
            sums = averages(upright, self.calibration.log_molar_mass(elution[window]))
            if sums is not None and sums[0] > 0:
                mn, mw = sums[1:3]
        return Reading(other.source, limits, line, other.chance, flags, mn, mw)

    def baseline_variations(self, elution: Array) -> Array:
        return self.doubt.variations(self.terrain, elution)

    def errors(self, calibration: Calibration) -> Errors:
        terrain, used = self.terrain, self.used
        if calibration is self.calibration and terrain.log_m is not None:
            log_m = terrain.log_m
        else:
            centres = terrain.origin + terrain.step * np.arange(terrain.bins.size)
            log_m = np.clip(calibration.log_molar_mass(centres), -30, 30)
        tails = unseen_tails(self.found) if self.found and self.limits is None else []
        return average_errors(terrain, log_m, used, self.doubt, self.rivals, tails)
