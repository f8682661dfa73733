"""When a survey needs a second look, and the words that ask for it."""

import math
from collections.abc import Callable

from sec_fast._core._survey import shape_sums
from sec_fast.errors import Notice
from sec_fast.model.checks import Array
from sec_fast.survey.alternatives import (
    RISK,
    Alternative,
    as_given,
    baseline_miss,
    log_averages,
    mass_sums,
)
from sec_fast.survey.doubt import BaselineDoubt
from sec_fast.survey.explanation import Cut, Explanation
from sec_fast.survey.findings import Reading
from sec_fast.survey.main_peak import could_be_in_blank, has_like_in_void

# A reading counts from the first change of ln Mn or ln Mw, and fully from the second. A run is
# flagged once the chances of the readings that count add up to RISK.
_HARMLESS, _HARMFUL = 0.06, 0.2
_CUT_HEIGHT = 0.03
# The standard error that flags a baseline that was found, and one that was given.
_BASELINE_ERROR, _GIVEN_ERROR = 0.06, 0.15
# A given baseline is contradicted if it misses by this share of the height, and that matters.
LEAST_MISS = 0.007
_GIVEN_EFFECT = 0.1

_DOUBTS = {
    "add": ("peak-left-out", "The peak at {} is left out, but may be polymer. With it"),
    "opposite": (
        "peak-left-out",
        "The large peak at {} points the other way and is left out. If it is the polymer",
    ),
    "omit": (
        "uncertain-limits",
        "The peak at {} is counted, but may be an additive or a system peak. Without it",
    ),
    "follow": (
        "uncertain-limits",
        "The peak levels into a shelf at {}, which is left out. If the shelf is polymer",
    ),
    "shorten": (
        "uncertain-limits",
        "A low tail beyond {} is counted, but may be baseline. Without it",
    ),
    "floor": (
        "uncertain-baseline",
        "The baseline rests on a shelf at {}. If it runs beneath the shelf",
    ),
    "skim": (
        "uncertain-baseline",
        "The baseline runs beneath the signal at {}. If it rises to the signal there",
    ),
}

Describe = Callable[[Alternative], Reading]


def reading_notices(
    found: Explanation, others: list[Alternative], describe: Describe
) -> list[Notice]:
    """One for each large peak left out, and one for the riskiest reading if the risk is real."""
    if not others:
        return []
    risks = [
        o.chance * min(max(o.effect - _HARMLESS, 0) / (_HARMFUL - _HARMLESS), 1) for o in others
    ]
    named = [other for other in others if other.large][:2]
    if sum(risks) >= RISK and (riskiest := others[risks.index(max(risks))]) not in named:
        named.insert(0, riskiest)
    notices = []
    for other in named:
        code, text = _DOUBTS[other.kind]
        start = text.format(f"{found.terrain.elution(other.at):.4g}")
        notices.append(Notice(code, _with_reading(start, describe(other))))
    return notices


def cut_notices(found: Explanation) -> list[Notice]:
    notices = []
    for edge in (found.front, found.back):
        share = edge.cut / abs(found.height)
        if share > _CUT_HEIGHT and edge.limit == edge.free:
            message = (
                f"Near {found.terrain.elution(edge.limit):.4g} the peak meets another peak or the "
                f"end of the trace, still at {share:.0%} of its height. The averages leave out "
                "what lies beyond; check the limits."
            )
            notices.append(Notice("peak-cut", message))
    return notices


def main_peak_notices(found: Explanation) -> list[Notice]:
    """The polymer may be no polymer."""
    terrain, main, (first, last) = found.terrain, found.main, found.group
    if main.clearance < 10:
        reason = "hardly stands out of the baseline's waves and noise"
    elif has_like_in_void(terrain, main):
        reason = "the baseline has a wave like it where nothing can elute"
    elif last - first < 3 and all(
        could_be_in_blank(terrain, peak) for peak in terrain.peaks[first : last + 1]
    ):
        reason = "has the place and width of a system peak"
    else:
        return []
    message = (
        f"The peak at {terrain.elution(main.apex):.4g} is taken for the polymer, but {reason}. "
        "Check that this run is no blank, and give the limits if it is not."
    )
    return [Notice("uncertain-limits", message)]


def wander_notices(
    found: Explanation, log_m: Array, used: Cut, doubt: BaselineDoubt, *, given: bool
) -> list[Notice]:
    """The baseline's waves and noise alone make an average uncertain."""
    number, total, weighted, _ = mass_sums(found.terrain, log_m, used)
    shapes = shape_sums(log_m, used.first, used.last, *doubt.anchors)
    error = 1.0
    if number * total > 0 and weighted * total > 0:
        # With the baseline lower at both ends and between them.
        (front, back), sag = doubt.errors, doubt.sag
        low, middle, high = (
            math.log1p(abs((front * a + back * b + sag * c) / whole))
            for a, b, c, whole in zip(*shapes[:3], (number, total, weighted), strict=False)
        )
        error = max(abs(low - middle), abs(high - middle))
    if error < (_GIVEN_ERROR if given else _BASELINE_ERROR):
        return []
    message = (
        f"The baseline is so rough beside this peak that Mn or Mw is uncertain by {error:.0%} or "
        "more. Inject more, subtract a blank, or give narrower limits."
    )
    return [Notice("uncertain-baseline", message)]


def objections(
    found: Explanation, log_m: Array, used: Cut, *, limits_given: bool, baseline_given: bool
) -> tuple[str, str, Alternative] | None:
    """A code, a reason and the automatic reading, if the trace contradicts what was given."""
    terrain, auto = found.terrain, found.cut
    reference = log_averages(terrain, log_m, used)

    def effect_of(cut: Cut) -> float:
        logs = log_averages(terrain, log_m, cut)
        if not (logs and reference):
            return math.inf
        return max(abs(logs[0] - reference[0]), abs(logs[1] - reference[1]))

    def instead(cut: Cut, at: float, source: str) -> Alternative:
        return Alternative(
            "automatic", "limits" if source == "limits" else "baseline", cut, 0.5, at
        )

    if limits_given and (wrong := _wrong_limit(found, used)):
        own = as_given(found)
        if effect_of(used._replace(first=own.first, last=own.last)) > _GIVEN_EFFECT:
            return "limits-contradicted", wrong[1], instead(own, wrong[0], "limits")
    if baseline_given:
        at, miss = max(
            ((at, baseline_miss(found, used, at)) for at in (used.first, used.last)),
            key=lambda m: abs(m[1]),
        )
        share, unsure = abs(miss / found.height), 3 * max(terrain.wander, terrain.noise)
        if share > LEAST_MISS and abs(miss) > unsure:
            effect = effect_of(auto._replace(first=used.first, last=used.last))
            if effect > (_GIVEN_EFFECT if share < 0.04 else _GIVEN_EFFECT / 3):
                reason = (
                    f"At {terrain.elution(at):.4g} the given baseline lies {share:.1%} of the "
                    f"peak's height {'above' if miss > 0 else 'below'} that of the trace."
                )
                own = as_given(found)
                if limits_given:
                    own = own._replace(first=used.first, last=used.last)
                return "baseline-contradicted", reason, instead(own, at, "baseline")
    return None


def objection_notice(code: str, reason: str, reading: Reading) -> Notice:
    return Notice(code, _with_reading(f"{reason} Read as the trace suggests", reading))


def _wrong_limit(found: Explanation, used: Cut) -> tuple[float, str] | None:
    """Limits may pick any peaks, but should neither cut a flank nor take in solvent."""
    terrain, relief = found.terrain, found.terrain.bins.relief
    for peak, role in found.foreign():
        if used.first < peak.apex < used.last:
            where = terrain.elution(peak.apex)
            return peak.apex, f"The limits take in the {role} peak at {where:.4g}."
    for place, way in ((used.first, -1), (used.last, 1)):
        share = relief.item(place) / found.height
        edge = found.back if way > 0 else found.front
        if share > 0.1 and (edge.limit - place) * way > edge.lag:
            further = min(max(place + way * int(edge.lag + 1), 0), relief.size - 1)
            if relief.item(further) / found.height < 0.8 * share or share > 0.5:
                where = terrain.elution(place)
                return (
                    place,
                    f"The limit at {where:.4g} cuts the peak at {share:.0%} of its height.",
                )
    return None


def _with_reading(start: str, reading: Reading) -> str:
    if reading.mn is None:
        return f"{start}, use {reading.flags}"
    return f"{start}, uncorrected Mn is {reading.mn:,.0f} and Mw {reading.mw:,.0f}: {reading.flags}"
