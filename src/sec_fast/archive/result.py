"""What a batch returns."""

from dataclasses import dataclass, field
from pathlib import Path

from sec_fast.archive.progress import Row
from sec_fast.errors import Notice

_MOST_LISTED = 10_000


@dataclass(frozen=True)
class BatchResult:
    """How many inputs are `ok` or `failed`, and how many of all those were `reused`.

    `needs_review` counts the ok ones that may be far off. `table`, `summary`, `peaks` and `review`
    are the paths of what was written. `failures` holds the file and the cause of the first 10,000
    that failed, and `flagged` the file and the codes of the first 10,000 that need review.
    """

    ok: int
    failed: int
    reused: int
    table: Path
    summary: Path
    failures: tuple[tuple[str, str], ...] = field(repr=False)
    warnings: tuple[Notice, ...] = ()
    needs_review: int = 0
    flagged: tuple[tuple[str, str], ...] = field(default=(), repr=False)
    peaks: Path | None = field(default=None, repr=False)
    review: Path | None = None


class Tally:
    """Counts the rows as they go by, in memory that does not grow with them."""

    def __init__(self) -> None:
        self.ok = self.failed = self.needs_review = 0
        self.failures: list[tuple[str, str]] = []
        self.flagged: list[tuple[str, str]] = []

    def add(self, row: Row) -> None:
        if row["status"] != "ok":
            self.failed += 1
            if self.failed <= _MOST_LISTED:
                self.failures.append((row["file"], row["message"]))
            return
        self.ok += 1
        if row["needs_review"]:
            self.needs_review += 1
            if self.needs_review <= _MOST_LISTED:
                serious = [c for c in row["warnings"].split() if Notice(c, "").needs_review]
                self.flagged.append((row["file"], " ".join(serious)))
