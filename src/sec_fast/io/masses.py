"""Columns of molar mass: what their names say, and the unit that a name or a cell states."""

import re
import unicodedata

from sec_fast.io.names import words

LIGHTEST = 50.0
"""No standard is lighter, in g/mol."""

_PEAK = re.compile(r"\b(?:mp|m p|mpeak|mmax|m max)\b|\b(?:peak|apex)\b")
_MASS = re.compile(
    r"\b(?:m ?[pwn]|mpeak|mmax|mwt|mol\w* (?:mass\w*|weight|wt)|mol\w*(?:masse?|gewicht|weight)"
    r"|masse molaire|[km]?da|[km]? ?daltons?|k?g mol)\b"
    r"|^(?:peak |log ?(?:10 )?)?(?:m|mm|mr)\b(?! z)"
    r"|^(?:mass|masse)$|^(?:log|lg) ?m[pw]?\b"
)
_NO_MASS = re.compile(
    r"\b(?:m ?w m ?n|fraction|d ?w ?d ?log\w*|error|residual|deviation|calc\w*|fit\w*|time|rt"
    r"|volume|ml|min)\b"
)
_POWER = re.compile(r"10 ?(?:\^|\*\*|e)? ?\(?([-\u2212]?)([36])\b")
_WITH_UNIT = re.compile(r"(.*\d)\s*([km]|[km]?da?|[km]?daltons?|k?g ?/ ?mol|k?g ?mol\W*1)", re.I)


def mass_kind(name: str) -> str | None:
    """Which molar mass a column's name promises: "mp", "mw", "mn", plain "m", "log", or None."""
    text = words(name)
    if not _MASS.search(text) or _NO_MASS.search(text):
        return None
    if re.search(r"\b(?:log|lg)", text):
        return "log"
    if _PEAK.search(text):
        return "mp"
    average = re.search(r"\bm ?([wn])\b", text)
    return f"m{average[1]}" if average else "m"


def mass_scale(name: str) -> float:
    """The factor to g/mol of the unit in a name, as in "Mp/kg mol-1" or "Mp x 10^-3"."""
    text = words(name)
    kilo, mega = (re.search(rf"\b(?:{p} ?d(?:a|altons?)|{p}g mol|{p}d)\b", text) for p in "km")
    scale = 1e3 if kilo or re.search(r"\b(?:k|kg|thousands?)$", text) else 1e6 if mega else 1.0
    # Whichever way the power is written, it is there to make the numbers small.
    power = _POWER.search(unicodedata.normalize("NFKC", name[:200]))
    return scale * 10 ** int(power[2]) if power else scale


def with_scale(cell: str | float, scale: float) -> tuple[str | float, float]:
    """A mass and its factor to g/mol: that of its own unit, as in '21.7 kDa', or the column's."""
    if isinstance(cell, str) and (typed := _WITH_UNIT.fullmatch(cell)):
        return typed[1], {"k": 1e3, "m": 1e6}.get(typed[2][0].lower(), 1.0)
    return cell, scale


def are_too_light(masses: list[float]) -> bool:
    """Whether these must be in kDa: a flow marker may be light, but not the heaviest standard."""
    return min(masses) < 15 or (min(masses) < LIGHTEST and max(masses) < 3000)
