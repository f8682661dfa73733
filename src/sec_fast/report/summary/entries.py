"""A run's entry in the report's tables, as text."""

from typing import NamedTuple

from sec_fast.report.averages_text import average_text, interval_text
from sec_fast.report.rows import Row, name_of, notices_of, shares_of

AVERAGES = {"mn": "Mn", "mw": "Mw", "dispersity": "Đ"}
Cell = tuple[str, str]
"""A figure, and the small print under it."""


class Entry(NamedTuple):
    name: str
    plot_file: str | None
    details: str
    cells: list[Cell]
    by_hand: str
    codes: str
    message: str
    peaks: list[tuple[str, list[Cell]]]
    reasons: list[str]


def entry_of(row: Row, kinds: tuple[str, ...], with_shares: bool) -> Entry:
    """`kinds` are the endings of the averages' columns."""
    name, peaks = name_of(row), row.get("peaks") or ()
    details = (row["file"], row.get("date"), row.get("instrument"))
    by_hand = " and ".join((row.get("by_hand") or "").split())
    notices = notices_of(row) if row.get("needs_review") else []
    return Entry(
        name=name,
        plot_file=row.get("plot_file"),
        details=" · ".join([text for text in details if text and text != name]),
        cells=_cells(row, kinds, with_shares),
        by_hand=by_hand and f"{by_hand.capitalize()} by hand",
        codes=row.get("warnings") or "",
        message=row.get("message") or "",
        peaks=[
            (f"Peak {number}, {peak['share']:.1%}", _cells(peak, kinds, with_shares))
            for number, peak in enumerate(peaks if len(peaks) > 1 else (), 1)
        ],
        reasons=[notice.message for notice in notices if notice.needs_review],
    )


def _cells(values: Row, kinds: tuple[str, ...], with_shares: bool) -> list[Cell]:
    cells = [_average(values, name, name + kind) for kind in kinds for name in AVERAGES]
    if with_shares:
        shares = [
            f"{mass}: {share}" if isinstance(share, str) else f"{mass}: {share:.1%}"
            for mass, share in shares_of(values).items()
        ]
        cells.append(("", "\n".join(shares)))
    limits = f"{values['limit_low']:.2f}–{values['limit_high']:.2f}"
    return [*cells, (limits, values.get("unit") or "")]


def _average(values: Row, name: str, column: str) -> Cell:
    figure = average_text(values.get(column), name)
    if (low := values.get(f"{column}_low")) is None:
        return figure, ""
    return figure, interval_text((low, values[f"{column}_high"]), name)
