"""Dates as instruments write them. Day and month are never told apart by a guess."""

import re
import unicodedata
from collections.abc import Iterable
from contextlib import suppress
from datetime import date, datetime, time

from sec_fast.errors import InputError

ORDERS = ("dmy", "mdy", "ymd")
# English, German, French, Spanish, Italian, Dutch and Portuguese, without accents.
_MONTHS = (
    "january januar janner janvier enero gennaio januari janeiro",
    "february februar fevrier febrero febbraio februari fevereiro",
    "march marz mrz maerz mars marzo maart mrt marco",
    "april avril abril aprile",
    "may mai mayo maggio mei maio",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august aout agosto augustus",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember decembre diciembre dicembre dezembro",
)
_WEEKDAYS = (
    "monday mon montag lundi lunes lunedi maandag segunda",
    "tuesday tue dienstag mardi martes martedi dinsdag terca",
    "wednesday wed mittwoch mercredi miercoles mercoledi woensdag quarta",
    "thursday thu donnerstag jeudi jueves giovedi donderdag quinta",
    "friday fri freitag vendredi viernes venerdi vrijdag sexta",
    "saturday sat samstag sonnabend samedi sabado sabato zaterdag",
    "sunday sun sonntag dimanche domingo domenica zondag",
)
_WEEKDAY = {name: day for day, names in enumerate(_WEEKDAYS) for name in names.split()}
_STAMP = re.compile(r"(\d{4})(\d\d)(\d\d)(?:t? ?(\d\d):?(\d\d):?(\d\d)?)?(?: ?[-+z].*)?", re.ASCII)
_TIME = re.compile(
    r"(?<!\d)(\d\d?):(\d\d)(?::(\d\d)(?:[.,:]\d+)?)?(?: ?([ap])\.? ?m\b\.?)?"
    r"(?: ?(?:utc|gmt)?[-+]\d\d:?\d\d\b)?",
    re.ASCII,
)
_NUMERIC = re.compile(r"(?<![\d.])(\d\d?) ?([-/]) ?(\d\d?) ?\2 ?(\d\d|\d{4})(?!\d)", re.ASCII)


def read_date(text: str, order: str | None = None, neighbours: Iterable[str] = ()) -> datetime:
    """The date and any time of day in `text`, by the clock that wrote it.

    Where numbers alone leave day and month open, a weekday may settle it, or one of the other
    texts from the same file, or else `order`.
    """
    plain = unicodedata.normalize("NFKD", text[:100].lower().strip())
    plain = "".join(letter for letter in plain if not unicodedata.combining(letter))
    try:
        if stamp := _STAMP.fullmatch(plain):
            year, month, day, hour, minute, second = (int(part or 0) for part in stamp.groups())
            return datetime(year, month, day, hour, minute, second)
        clock = _TIME.search(plain)
        daytime = _time_of_day(clock, plain) if clock else time()
        readings = _readings(_TIME.sub(" ", plain))
    except ValueError:
        readings = {}
    if not readings:
        raise InputError(f"{text[:60]!r} is not understood as a date")
    if len(set(readings.values())) > 1:
        allowed = {order} if order else _orders_shown(neighbours)
        readings = {o: day for o, day in readings.items() if o in allowed} or readings
    first, *others = sorted(set(readings.values()))
    if others:
        raise InputError(
            f"the date {' '.join(text.split())[:60]!r} could be {first} or {others[0]}; say which "
            f"with --date-order {' or '.join(readings)}"
        )
    return datetime.combine(first, daytime)


def _time_of_day(clock: re.Match[str], text: str) -> time:
    hour, half = int(clock[1]), clock[4]
    if re.search("下午|午後", text):
        half = "p"
    if half and hour <= 12:
        hour = hour % 12 + 12 * (half == "p")
    return time(hour, int(clock[2]), int(clock[3] or 0))


def _readings(text: str) -> dict[str, date]:
    """The date that each possible order gives."""
    numbers, names = re.findall(r"[0-9]+", text), re.findall(r"[a-z]{3,}", text)
    weekday = next((_WEEKDAY[name] for name in names if name in _WEEKDAY), None)
    months = [month for name in names if name not in _WEEKDAY and (month := _month(name))]
    if months and len(numbers) == 2:
        numbers.insert(1, str(months[-1]))
        orders = ["ymd" if len(numbers[0]) == 4 else "dmy"]
    elif len(numbers) != 3:
        return {}
    elif len(numbers[0]) == 4:
        orders = ["ymd"]
    elif re.search(r"\d\. ?\d+\. ?\d", text):  # With points, the day comes first everywhere.
        orders = ["dmy"]
    else:
        orders = list(ORDERS[:2] if len(numbers[2]) == 4 else ORDERS)
    readings = {}
    for order in orders:
        day, month, year = (int(numbers[order.index(part)]) for part in "dmy")
        if len(numbers[order.index("y")]) == 2:
            year += 2000 if year < 70 else 1900
        with suppress(ValueError, OverflowError):
            if 1970 <= year < 2200:
                readings[order] = date(year, month, day)
    # No run is made in the future, which rules out most readings with the year first.
    past = {order: day for order, day in readings.items() if order != "ymd" or day <= date.today()}
    fitting = {order: day for order, day in readings.items() if day.weekday() == weekday}
    return {order: day for order, day in fitting.items() if order in past} or past or readings


def _month(name: str) -> int | None:
    found = [k for k, names in enumerate(_MONTHS, 1) if f" {name}" in f" {names}"]
    return found[0] if len(found) == 1 else None


def _orders_shown(texts: Iterable[str]) -> set[str]:
    """The orders that every date of mere numbers among these texts allows."""
    allowed = set(ORDERS)
    for text in texts:
        plain = _TIME.sub(" ", text[:100].lower())
        if _NUMERIC.search(plain) and re.fullmatch(r"\W*(?:[a-z]+\W+)?[-/\d ]+[a-z ]*", plain):
            allowed &= set(_readings(plain)) or allowed
    return allowed
