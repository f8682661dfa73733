"""Reading a row of a batch's table."""

import re
from collections.abc import Mapping
from typing import Any

from sec_fast.errors import Notice

Row = Mapping[str, Any]
_SHARE, _UNCORRECTED = "share_below_", "_uncorrected"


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
    corrected = row.get("mn") is not None
    return {
        key.removeprefix(_SHARE).removesuffix(_UNCORRECTED): share
        for key, share in row.items()
        if key.startswith(_SHARE) and key.endswith(_UNCORRECTED) != corrected and share is not None
    }
