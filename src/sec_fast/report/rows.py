"""Reading a row of a batch's table."""

import re
from collections.abc import Mapping
from typing import Any

from sec_fast.errors import Notice

Row = Mapping[str, Any]


def notices_of(row: Row) -> list[Notice]:
    """The warnings, which the row's message holds as "text [code]"; the serious ones first."""
    codes = (row.get("warnings") or "").split()
    if not codes:
        return []
    parts = re.split(rf" \[({'|'.join(map(re.escape, codes))})\] ?", row.get("message") or "")
    notices = [Notice(code, text) for text, code in zip(parts[::2], parts[1::2], strict=False)]
    return sorted(notices, key=lambda notice: not notice.needs_review)


def name_of(row: Row) -> str:
    """The sample's name, or else the file's."""
    return str(row.get("sample") or re.split(r"[/\\]", row["file"])[-1])


def shares_of(row: Row) -> dict[str, float | str]:
    """The share under each stated mass, or "not measured"; corrected, if the run was."""
    ending = "" if row.get("mn") else "_uncorrected"
    named = (re.fullmatch(rf"share_below_([^_]+){ending}", key) for key in row)
    return {match[1]: row[match[0]] for match in named if match and row[match[0]] is not None}
