"""The date of acquisition: day and month are never told apart by a guess."""

from contextlib import suppress
from datetime import datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st

import sec_fast as sf
from sec_fast.io.dates import read_date
from tests.io.formats_cases import rows
from tests.io.reading import read

FORMS = (
    "%Y-%m-%d %H:%M:%S",
    "%Y-%m-%dT%H:%M:%S+01:00",
    "%Y%m%d%H%M%S-0500",
    "%d.%m.%Y %H:%M:%S",
    "%d %B %Y %H:%M:%S",
    "%a %b %d %H:%M:%S %Y",
    "%d-%b-%y, %I:%M:%S %p",
)
OPEN_FORMS = {
    "%m/%d/%Y %I:%M:%S %p EDT": "mdy",
    "%d/%m/%Y %H:%M:%S": "dmy",
    "%A %d-%m-%y %H:%M:%S": "dmy",
}
MOMENTS = st.datetimes(datetime(1995, 1, 1), datetime(2025, 1, 1)).map(
    lambda moment: moment.replace(microsecond=0)
)


def run_with(*header, **options):
    return read(("\n".join(header) + "\ntime,RI\n" + rows("{t},{y}\n")).encode(), **options)


@given(MOMENTS)
def test_date_is_right_or_refused(moment):
    for form in FORMS:
        assert read_date(moment.strftime(form)) == moment
    for form, order in OPEN_FORMS.items():
        assert read_date(moment.strftime(form), order) == moment
        with suppress(sf.InputError):
            assert read_date(moment.strftime(form)) == moment


@pytest.mark.parametrize(
    "text",
    ["Montag 02.03.20 13:05", "2 März 2020 13:05", "2 mars 2020 13:05", "2020/3/2 午後 1:05"],
)
def test_other_languages(text):
    assert read_date(text) == datetime(2020, 3, 2, 13, 5)


def test_open_date_costs_only_the_date_and_names_the_flag():
    run = run_with("Acquired: 3/2/2020")
    with pytest.raises(sf.InputError, match=r"2020-02-03 or 2020-03-02.*--date-order dmy or mdy"):
        _ = run.acquired
    assert run_with("Acquired: 3/2/2020", date_order="dmy").acquired == datetime(2020, 2, 3)


def test_other_fields_settle_the_order_and_give_the_time():
    run = run_with("Injection date: 3/2/2020", "Injection time: 9:30", "Printed: 3/14/2020")
    assert run.acquired == datetime(2020, 3, 2, 9, 30)


@pytest.mark.parametrize(
    ("header", "message"), [("Modified: 2020-03-02", "no date"), ("Date: soon", "not understood")]
)
def test_missing_date(header, message):
    with pytest.raises(sf.InputError, match=message):
        _ = run_with(header).acquired
