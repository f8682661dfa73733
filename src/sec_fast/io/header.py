"""The keys and values above a file's numbers."""

import re
from collections.abc import Mapping

from sec_fast.errors import InputError
from sec_fast.io.names import squeezed, words
from sec_fast.io.tables.numbers import header_number

_FLOW_KEY = re.compile(
    r"(?:pump )?(?:flow|(?:durch)?fluss|d[eé]bit)(?: ?rate)?(?: (?:ml|[u\u03bc]l) min)?"
)
# A bare number in this range can only be in mL/min.
_USUAL_FLOW = (0.1, 3.0)
_DATE_KEYS = (
    *("date acquired", "acquired", "acquisition date", "acq date", "acquired on"),
    *("injection date", "inject date", "inject time", "injected", "injection date time stamp"),
    *("injection date time", "run date", "date time", "date", "datum"),
)
_TIME_KEYS = ("injection time", "time acquired", "acquisition time", "acq time", "time")


def lookup(metadata: Mapping[str, str], *keys: str) -> str | None:
    """The value of the first of these keys, whatever its case and punctuation."""
    by_key = {squeezed(key): value for key, value in reversed(list(metadata.items()))}
    return next((by_key[key] for key in map(squeezed, keys) if key in by_key), None)


def lookup_number(metadata: Mapping[str, str], *keys: str) -> float | None:
    """The number that a value starts with, as in '0.500 ml/min'."""
    cells = (lookup(metadata, *keys) or "").split()
    return header_number(cells[0]) if cells else None


def stated_flow_rate(metadata: Mapping[str, str]) -> float | None:
    """The flow rate in mL/min, where a header gives one."""
    for key, value in metadata.items():
        if _FLOW_KEY.fullmatch(words(key)):
            number = re.match(r"[\d.,]+(?:[eE][-+]?\d+)?", value)
            rate = header_number(number[0]) if number else None
            unit = words(f"{key} {value}")
            if rate and "ml min" in unit:
                return rate
            if rate and re.search(r"\b[u\u03bc]l min", unit):
                return rate / 1000
            bare = number and number[0] == value.strip()
            if rate and bare and _USUAL_FLOW[0] <= rate <= _USUAL_FLOW[1]:
                return rate
    return None


def stated_date(metadata: Mapping[str, str]) -> str | None:
    """The text that says when the run was made, with a time of day that stands apart."""
    day = lookup(metadata, *_DATE_KEYS) if metadata else None
    if day is None or ":" in day:
        return day
    return f"{day} {clock}" if ":" in (clock := lookup(metadata, *_TIME_KEYS) or "") else day


def check_count(stated: float | None, found: int, what: str = "the header") -> None:
    if stated is not None and stated != found:
        raise InputError(
            f"{what} states {stated:,.0f} points but {found:,} are there: the file is cut off or "
            "was edited; export it again"
        )
