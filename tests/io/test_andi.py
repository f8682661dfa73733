"""ANDI files with null values, fill values and left-over text."""

from datetime import datetime

import numpy as np
import pytest

import sec_fast as sf
from tests.io.formats_cases import SIGNAL, TIME, andi
from tests.io.reading import codes, read

NULL, FILL = -9999, 9.969209968386869e36


def replaced(where, value):
    signal = SIGNAL.copy()
    signal[where] = value
    return signal


@pytest.mark.parametrize("delay", [NULL, FILL, None])
def test_delay_that_was_never_set(delay):
    np.testing.assert_allclose(read(andi(delay=delay)).concentration.elution, TIME - 5, atol=1e-9)


@pytest.mark.parametrize("placeholder", [0, FILL, NULL])
def test_times_that_are_only_a_placeholder(placeholder):
    run = read(andi(times=placeholder, flag="Y"))
    np.testing.assert_allclose(run.concentration.elution, TIME)
    assert codes(run) == []


def test_uneven_points_need_their_times():
    uneven = TIME + 0.01 * np.sin(TIME)
    np.testing.assert_allclose(read(andi(60 * uneven, flag="N")).concentration.elution, uneven)
    assert codes(read(andi(flag="N"))) == ["times-missing"]


@pytest.mark.parametrize("value", [NULL, FILL])
def test_missing_points(value):
    bridged = read(andi(signal=replaced(90, value)))
    assert bridged.concentration.signal[90] == pytest.approx(SIGNAL[[89, 91]].mean())
    shortened = read(andi(signal=replaced(slice(-3, None), value)))
    np.testing.assert_array_equal(shortened.concentration.signal, SIGNAL[:-3])
    assert codes(bridged) == codes(shortened) == ["missing-points"]
    with pytest.raises(sf.InputError, match=r"10 points in a row .* after 9\.45 min"):
        read(andi(signal=replaced(slice(90, 100), value)))


def test_text():
    run = read(
        andi(
            retention_unit=b"seconds\0minutes",
            sample_name="5 µm\0old name".encode(),
            detector_name="Channel A",
            detector_units="mAU",
            injection_date_time_stamp="20220211134342+0100",
        )
    )
    assert (run.metadata["sample"], run.concentration.detector) == ("5 µm", "UV")
    assert (run.concentration.elution[0], run.acquired) == (5, datetime(2022, 2, 11, 13, 43, 42))


def test_run_that_ends_before_its_stated_length():
    assert codes(read(andi(length=1020))) == []
    (notice,) = read(andi(length=1590)).warnings
    assert (notice.code, notice.needs_review) == ("run-incomplete", True)
    assert "64%" in notice.message
