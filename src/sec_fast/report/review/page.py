"""The review page's contents: one file with its script, its runs and their sketches."""

import base64
import hashlib
import json
from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from sec_fast._atomic import write_text
from sec_fast.report.pages import Mark, render, source
from sec_fast.report.rows import Row, name_of, notices_of
from sec_fast.report.sketch import has_trace
from sec_fast.survey.search import MIN_POINTS

MOST_RUNS, MOST_SKETCH_BYTES = 50_000, 45_000_000
"""With the list, that is a page of about 60 MB."""

# In the order in which runs are listed, and are given room.
_STATES = ("flagged", "failed", "by hand", "ok")
# They share one scope, and each may use those before it.
_SCRIPTS = (
    *("elements", "numbers", "sketch", "averages", "overrides", "session", "chart"),
    *("trace_view", "trace_gestures", "distribution_view", "run_view", "run_list", "main"),
)
_FIGURES = [
    f"{name}{kind}{end}"
    for name in ("mn", "mw", "dispersity")
    for kind in ("", "_uncorrected")
    for end in ("", "_low", "_high")
]
_DETAILS = ("unit", "channel", "date", "instrument", "by_hand")


class ReviewPage:
    """Gathers runs as the rows go by, and keeps no more of each state than a page could hold."""

    def __init__(self) -> None:
        self._runs: dict[str, list[tuple[dict[str, Any], bytes]]] = {s: [] for s in _STATES}
        self._bytes: Counter[str] = Counter()
        self._total = 0

    def add(self, row: Row, sketch: bytes) -> None:
        state = _state(row)
        self._total += 1
        if len(self._runs[state]) < MOST_RUNS:
            self._bytes[state] += len(sketch)
            kept = has_trace(sketch) and self._bytes[state] <= MOST_SKETCH_BYTES
            self._runs[state].append((_listed(row, state), sketch if kept else b""))

    def write(self, path: Path, overrides: Sequence[Mapping[str, str]] = (), *, mark: Mark) -> None:
        """`overrides` are the rows in force, as text. The page saves them again with its own."""
        listed = [entry for state in _STATES for entry in self._runs[state]][:MOST_RUNS]
        sketches, room = [], MOST_SKETCH_BYTES
        for _, sketch in listed:
            room -= len(sketch)
            sketches.append(base64.b64encode(sketch) if room >= 0 else b"")
        batch = {
            "runs": [run for run, _ in listed],
            "total": self._total,
            "overrides": [dict(row) for row in overrides],
            "fewestPoints": MIN_POINTS,
        }
        script = "\n".join(source(f"review/{name}.js") for name in _SCRIPTS)
        page = render(
            "review/page.html",
            mark=mark,
            # With no "<" left, nothing from a file can end the element that holds it.
            batch=json.dumps(batch, separators=(",", ":")).replace("<", r"\u003c"),
            sketches=b"\n".join(sketches).decode(),
            script=script,
            script_digest=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        )
        write_text(path, page)


def _state(row: Row) -> str:
    if row["status"] != "ok":
        return "failed"
    return "flagged" if row.get("needs_review") else "by hand" if row.get("by_hand") else "ok"


def _listed(row: Row, state: str) -> dict[str, Any]:
    notices = [(n.message, n.code, n.needs_review) for n in notices_of(row)]
    return {
        "file": row["file"].encode(errors="backslashreplace").decode(),  # As the table spells it.
        "name": name_of(row),
        "state": state,
        "notices": [(row.get("message") or "", "", True)] if state == "failed" else notices,
        **{key: row[key] for key in _DETAILS if row.get(key)},
        **{key: float(f"{row[key]:.8g}") for key in _FIGURES if row.get(key) is not None},
    }
