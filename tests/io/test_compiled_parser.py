"""The C parser against Python's float() and str.split()."""

import math
import random
import re
from decimal import Decimal, localcontext

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sec_fast._core._text import Lines

CELLS = (
    st.text("0123456789.eE+- ", max_size=26)
    | st.from_regex(r" ?-?[0-9]{0,5}\.?[0-9]{0,5}", fullmatch=True)
    | st.builds(format, st.floats(), st.sampled_from(["", ".3f", ".7e", ".15g", ".18e"]))
)


def by_python(cell):
    if not cell.strip():
        return math.nan
    try:
        return float(cell) if math.isfinite(float(cell)) else math.inf
    except ValueError:
        return math.inf


def assert_parsed_alike(table, decimal=".", end="\n"):
    text = end.join(";".join(row) for row in table).replace(".", decimal)
    values, too_wide = Lines(text.encode()).columns(";", decimal, len(table[0]))
    expected = np.array([[*map(by_python, row)] for row in table])
    values[np.isinf(values)] = np.inf  # Either sign marks a cell that is no finite number.
    np.testing.assert_array_equal(values.T, expected)
    np.testing.assert_array_equal(
        np.signbit(values.T) & (values.T == 0), np.signbit(expected) & (expected == 0)
    )
    assert too_wide is None


@settings(max_examples=200)
@given(
    shapes=st.lists(st.tuples(CELLS, CELLS, st.integers(1, 12)), min_size=1, max_size=3),
    decimal=st.sampled_from(".,"),
    end=st.sampled_from(["\n", "\r\n", "\r"]),
)
def test_any_cells(shapes, decimal, end):
    """Rows that differ only in their digits take their own route, so each shape is repeated."""
    rng = random.Random(0)
    table = [
        [re.sub(r"\d", lambda _: str(rng.randrange(10)), cell) for cell in cells]
        for *cells, count in [("0000", "000", 1), *shapes]
        for _ in range(count)
    ]
    assert_parsed_alike(table, decimal, end)


@pytest.mark.parametrize("decimals", range(9))
@pytest.mark.parametrize("width", [0, 12])
def test_fixed_decimals(decimals, width):
    x = np.arange(3000) / 7
    table = np.column_stack([x, 10 ** (x / 100) * np.sin(x / 9)])
    assert_parsed_alike([[f"{value:{width}.{decimals}f}" for value in row] for row in table])


def test_line_ends_that_change_within_rows_alike():
    values, _ = Lines(b"1.5;2.5\r" * 20 + b"\n1.5;2.5" * 20).columns(";", ".", 2)
    np.testing.assert_array_equal(values.T, [[1.5, 2.5]] * 40)


@pytest.mark.parametrize("most", [4, 5, 12, 25])
def test_numbers_of_every_length(most):
    rng = random.Random(most)

    def digits(least):
        return "".join(rng.choices("0123456789", k=rng.randint(least, most)))

    def cell():
        fraction = f".{digits(0)}" if rng.random() < 0.9 else ""
        exponent = f"e{rng.randint(-60, 40)}" if most > 5 and rng.random() < 0.5 else ""
        return rng.choice(["", "-"]) + digits(1) + fraction + exponent

    assert_parsed_alike([[cell(), cell()] for _ in range(3000)])


def test_numbers_close_to_halfway_between_two_doubles():
    rng, table = random.Random(0), []
    with localcontext(prec=200):
        for _ in range(2000):
            low = rng.uniform(1, 10) * 10.0 ** rng.randint(-25, 40)
            middle = (Decimal(low) + Decimal(math.nextafter(low, math.inf))) / 2
            table.append([f"{middle:.16e}", f"{middle:.17e}", f"{middle:.18e}", f"{middle:e}"])
    assert_parsed_alike(table)


@given(st.lists(st.sampled_from(["\n", "\r", "\r\n", "1", "é", "x" * 61]), max_size=150))
def test_lines(pieces):
    text = "".join(pieces)
    lines = Lines(text.encode())
    assert [lines[k] for k in range(len(lines))] == re.split(r"\r?\r?\n|\r", text)


def test_lines_in_every_variant(run_tests_in_variant):
    run_tests_in_variant(f"{__file__}::test_lines")
