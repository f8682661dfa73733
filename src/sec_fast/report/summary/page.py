"""The report's contents. It is one HTML file with no script and nothing to fetch."""

import datetime
from collections import Counter
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from sec_fast._atomic import write_text
from sec_fast.model.instrument import Instrument
from sec_fast.report.pages import Mark, compiled, render
from sec_fast.report.rows import Row, shares_of
from sec_fast.report.summary.entries import AVERAGES, entry_of
from sec_fast.report.summary.figures import Sample, calibration_chart, distribution_charts
from sec_fast.report.summary.method import method_in_words
from sec_fast.warning_codes import REMARKS, REVIEW

_MOST_ROWS = {"flagged": 1000, "failed": 10_000, "ok": 1000}


def prepare() -> None:
    """Compile the templates now, as while waiting for workers, so that writing is quick."""
    for name in ("page.html", "page.css", "chart.html"):
        compiled(f"summary/{name}")


class Summary:
    """Gathers what the page shows as the rows go by, in memory that does not grow with them."""

    def __init__(self) -> None:
        self._counts: Counter[str] = Counter()
        self._rows: dict[str, list[Row]] = {state: [] for state in _MOST_ROWS}
        self._warnings: Counter[str] = Counter()
        self._sample = Sample()

    def add(self, row: Row, sketch: bytes) -> None:
        state = (
            "failed" if row["status"] != "ok" else "flagged" if row.get("needs_review") else "ok"
        )
        self._counts[state] += 1
        if self._counts[state] <= _MOST_ROWS[state]:
            self._rows[state].append(row)
        if state != "failed":
            self._warnings.update((row.get("warnings") or "").split())
            self._sample.add(row, sketch)

    def write(
        self,
        path: Path,
        settings: Mapping[str, Any],
        instruments: Mapping[str, Instrument] | None = None,
        *,
        mark: Mark,
    ) -> None:
        """`settings` holds the "version", the recipe's "settings" and those of the "reading"."""
        runs, recipe = self._sample.chosen(), settings["settings"]
        results = self._rows["flagged"] + self._rows["ok"]
        meanings = REMARKS | REVIEW
        corrected = any(row.get("mn") is not None for row in results)
        kinds = ("", "_uncorrected") if corrected else ("_uncorrected",)
        shares = any(isinstance(s, float) for row in results for s in shares_of(row).values())
        page = render(
            "summary/page.html",
            mark=mark,
            date=datetime.date.today().isoformat(),
            version=settings["version"],
            counts=self._counts,
            rows=self._rows,
            entries={
                state: [entry_of(row, kinds, shares) for row in self._rows[state]]
                for state in ("flagged", "ok")
            },
            averages=AVERAGES,
            kinds=kinds,
            corrected=corrected,
            shares=shares,
            intervals=any(row.get(f"mn{kinds[0]}_low") for row in results),
            warnings=[
                (code, n, meanings.get(code, "")) for code, n in self._warnings.most_common()
            ],
            distributions=distribution_charts(runs),
            calibration=calibration_chart(recipe, instruments or {}, runs),
            method=method_in_words(recipe, settings["reading"], instruments or {}),
        )
        write_text(path, page)
