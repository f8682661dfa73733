"""The source, the tests and the manual all follow the one table of warning codes."""

import ast
from pathlib import Path

import pytest

from sec_fast.warning_codes import REMARKS, REVIEW
from validation import warning_page

ROOT = Path(__file__).parents[1]
CODES = REVIEW.keys() | REMARKS.keys()


def nodes_in(folder):
    files = [
        p for p in (ROOT / folder).rglob("*.py") if "warning_codes" not in str(p.relative_to(ROOT))
    ]
    return [node for path in files for node in ast.walk(ast.parse(path.read_bytes()))]


def texts(nodes):
    return {n.value for n in nodes if isinstance(n, ast.Constant) and isinstance(n.value, str)}


@pytest.fixture(scope="module")
def source():
    return nodes_in("src")


def test_no_code_is_both_a_flag_and_a_remark():
    assert not REVIEW.keys() & REMARKS.keys()


def test_the_source_raises_the_tables_codes_and_no_others(source):
    calls = (n for n in source if isinstance(n, ast.Call) and getattr(n.func, "id", "") == "Notice")
    assert not texts(call.args[0] for call in calls if call.args) - CODES
    assert not CODES - texts(source)


def test_every_code_has_a_test():
    named = {word.strip("[]") for text in texts(nodes_in("tests")) for word in text.split()}
    assert not CODES - named


def test_the_manual_has_the_table():
    assert warning_page.PAGE.read_text(encoding="utf-8") == warning_page.text()
