"""The review page's contents: one file with its script, its runs and their sketches."""

import base64
import hashlib
import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from sec_fast._atomic import write_text
from sec_fast.report.pages import Mark, render, source
from sec_fast.report.rows import Row, name_of, notices_of
from sec_fast.report.sketch import for_page
from sec_fast.survey.window import MIN_POINTS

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


@dataclass
class _Sketches:
    """Those of the first runs of a group, as many as one page could hold."""

    kept: list[bytes] = field(default_factory=list)
    size: int = 0

    def add(self, sketch: bytes) -> None:
        self.size += len(sketch)
        if self.size <= MOST_SKETCH_BYTES:
            self.kept.append(sketch)


@dataclass
class _Group:
    runs: list[dict[str, Any]] = field(default_factory=list)
    small: _Sketches = field(default_factory=_Sketches)
    full: _Sketches = field(default_factory=_Sketches)


class ReviewPage:
    """Gathers runs as the rows go by, and keeps no more of each state than a page could hold."""

    def __init__(self) -> None:
        self._groups = {state: _Group() for state in _STATES}
        self._total = 0

    def add(self, row: Row, sketch: bytes) -> None:
        state = _state(row)
        group = self._groups[state]
        self._total += 1
        if len(group.runs) < MOST_RUNS:
            small, full = for_page(sketch)
            group.runs.append(_listed(row, state))
            group.small.add(small)
            group.full.add(full)

    def write(self, path: Path, overrides: Sequence[Mapping[str, str]] = (), *, mark: Mark) -> None:
        """`overrides` are the rows in force, as text. The page saves them again with its own."""
        runs = [run for group in self._groups.values() for run in group.runs][:MOST_RUNS]
        batch = {
            "runs": runs,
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
            sketches=b"\n".join(map(base64.b64encode, self._sketches(len(runs)))).decode(),
            script=script,
            script_digest=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        )
        write_text(path, page)

    def _sketches(self, count: int) -> list[bytes]:
        """Each group's runs get a small trace, then a full one, while there is room."""
        chosen, room, first = [b""] * count, MOST_SKETCH_BYTES, 0
        for group in self._groups.values():
            for offered in (group.small, group.full):
                for place, sketch in zip(range(first, count), offered.kept, strict=False):
                    if sketch and (more := len(sketch) - len(chosen[place])) <= room:
                        chosen[place], room = sketch, room - more
            first += len(group.runs)
        return chosen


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
