"""What a column's name says: an axis and its unit, a kind of detector, or no signal at all."""

import re
import unicodedata
from functools import lru_cache

# Word of a name -> (axis unit, factor to it).
_UNITS = {
    **dict.fromkeys(("min", "mins", "minute", "minutes", "minuten", "分"), ("min", 1.0)),
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds", "sekunden"), ("min", 1 / 60)),
    **dict.fromkeys(("ms", "msec", "milliseconds"), ("min", 1 / 60_000)),
    **dict.fromkeys(("h", "hr", "hours"), ("min", 60.0)),
    **dict.fromkeys(("ml", "milliliters", "millilitres", "cc"), ("mL", 1.0)),
    **dict.fromkeys(("ul", "\u03bcl"), ("mL", 1e-3)),
}
# These also abbreviate other things, as in "SEC volume".
_DOUBTFUL_UNITS = ("s", "sec", "ms", "h")
_IN_BRACKETS = re.compile(r"[(\[] *(?:min|minutes|ml|分) *[)\]]", re.I)
_VOLUME = re.compile(r"\b(?:\w*volumen?|vol|ve|vr|vp)\b|^v$")
_TIME = re.compile(r"\b(?:\w*time|\w*zeit|temps|tiempo|tempo|rt|elapsed)\b")
_AXIS = re.compile(_TIME.pattern + r"|\b(?:elution|retention)\b|^(?:x|t|tr|v)(?: \w+)?$")
_NO_SIGNAL = re.compile(
    r"\b(?:(?<!differential )pressure|temp|temperature|flow|step|index(?<!refractive index)"
    r"|point|ip|molar mass|molecular weight|log ?mw?|mw|radius|cumulative|integral|baseline"
    r"|dw ?d ?log ?m|ph|cond|gradient)\b"
)
_POOR = re.compile(r"\b(?:elsd?|evaporative|cad|corona|fld?|rf|fluor\w+|cdd|conductiv\w+|ecd)\b")
_NO_CONCENTRATION = re.compile(
    r"\b(?:pressure|temp|temperature|flow|ph|gradient|fld?|fluor\w+|cond|cdd|conductiv\w+|ecd)\b"
)
_REFRACTOMETER = (
    r"\b(?:d?rid?|[nmu\u03bc]?riu|dr|r[eé]fra[ck]\w+|rifra\w+|brechung\w+|optilab|ir|2410|2414|concentration"
    r"|410(?! ?nm))\b|示差|屈折|折光"
)
# In order of precedence: "RI signal at 660 nm" is a refractometer.
_DETECTORS = (
    ("LS", re.compile(r"\b(?:[rlm]?al?ls|lsd?|sls|sld|rayleigh|(?<!evaporative )light scat\w+)\b")),
    ("SV", re.compile(r"\b(?:sv|dp|visc\w*|visk\w*|differential pressure)\b")),
    ("OS", re.compile(r"\b(?:os|osmo\w+)\b")),
    ("DR", re.compile(_REFRACTOMETER)),
    (
        "UV",
        re.compile(r"\b(?:uv|uvd|uvvis|spd|vwd|dad|mwd|pda|absorbance|nm|mau|2487|2489|2998)\b"),
    ),
)


@lru_cache(maxsize=4096)
def words(name: str) -> str:
    """A name in lower case, its words and numbers parted by single spaces."""
    name = unicodedata.normalize("NFKC", name[:200])
    name = re.sub(r"(?<=[A-Za-z])(?=[A-Z][a-z]{2})", " ", name).lower()  # As in "RISignal".
    return " ".join(re.findall(r"[^\W\d_]+|\d+", name))


@lru_cache(maxsize=1024)
def is_axis(name: str) -> bool:
    text = words(name)
    named = _AXIS.search(text) or _VOLUME.search(text) or _IN_BRACKETS.search(name[:200])
    return bool(named) or text in ("min", "minutes", "ml")


def is_time(name: str) -> bool:
    return bool(_TIME.search(words(name)))


def is_unit(name: str) -> bool:
    return words(name) in _UNITS


@lru_cache(maxsize=1024)
def axis_unit(name: str) -> tuple[str | None, float]:
    """The unit ("min", "mL" or None) that an axis's name states, and the factor to reach it."""
    text = words(name)
    volume = _VOLUME.search(text)
    for word in reversed(text.split()):
        meant = text == word or is_axis(name) or f"({word})" in name or f"[{word}]" in name
        doubtful = word in _DOUBTFUL_UNITS and (volume or text.startswith(f"{word} ") or not meant)
        if word in _UNITS and not doubtful:
            return _UNITS[word]
    return ("mL" if volume else None), 1.0


@lru_cache(maxsize=1024)
def detector_of(name: str) -> str | None:
    text = words(re.sub(r"(?<![A-Za-z])uV\b", "", name))  # Microvolts, not ultraviolet.
    return next((kind for kind, pattern in _DETECTORS if pattern.search(text)), None)


@lru_cache(maxsize=1024)
def is_signal(name: str) -> bool:
    """False for what is logged or derived beside the detectors, such as a pump's pressure."""
    return not _NO_SIGNAL.search(words(name))


@lru_cache(maxsize=1024)
def is_poor_concentration(name: str) -> bool:
    """True for a detector whose signal is not in proportion to the mass, or sees only some."""
    return bool(_POOR.search(words(name)))


def is_no_concentration(name: str) -> bool:
    """True for a state of the system, and for a detector that sees only some groups of a chain."""
    return bool(_NO_CONCENTRATION.search(words(name)))


@lru_cache(maxsize=4096)
def squeezed(name: str) -> str:
    return words(name).replace(" ", "")


def same_name(first: str, second: str) -> bool:
    return squeezed(first) == squeezed(second)
