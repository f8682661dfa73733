"""Which inputs are still to do, and filing each outcome with its curves and plot."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from pathlib import Path

from sec_fast._atomic import replacing
from sec_fast.archive.folder import FORMAT, FORMAT_NAME, digest, last_part, output_name
from sec_fast.archive.job import Job, Outcome, Task
from sec_fast.archive.progress import FinishedInput, Progress, Row
from sec_fast.errors import InputError
from sec_fast.io.source import load_bytes
from sec_fast.report.sketch import has_trace


class Ledger:
    def __init__(self, folder: Path, record: Progress, job: Job, tasks: Sequence[Task]) -> None:
        self._folder, self._record, self._job = folder, record, job
        self._tasks = {task.name: task for task in tasks}
        # What earlier runs did under other names: by the file's own name, then by its content.
        self._strays: dict[str, dict[str, list[str]]] = {}
        for name in sorted(record.names - self._tasks.keys()):
            if (entry := record.get(name)) is not None:
                namesakes = self._strays.setdefault(last_part(name), defaultdict(list))
                namesakes[entry.row.get("sha256") or ""].append(name)

    def is_done(self, task: Task) -> bool:
        """Judged by content, since copying an archive keeps or changes its dates at will."""
        entry = self._record.get(task.name)
        strays = self._strays.get(last_part(task.name), {})
        if (entry is None and not strays) or (content := _digest_of(task.path)) is None:
            return False
        if entry is None and strays.get(content):
            entry = self._adopt(strays[content].pop(), task.name)
        return (
            entry is not None
            and entry.row.get("sha256") == content
            and entry.settings == self._job.key(task.override, entry.row.get("date"))
            and self._is_complete(task.name, entry)
        )

    def file(self, outcomes: Sequence[Outcome]) -> None:
        self._record.put({outcome.name: self._entry(outcome) for outcome in outcomes})

    def rows(self) -> Iterator[tuple[Row, bytes]]:
        """Each input's row of the table, and its sketch."""
        job = self._job
        for name, _, override, *_ in self._tasks.values():
            entry = self._record.get(name)
            assert entry is not None
            row, intervals = entry.row, entry.row.pop("intervals", {})
            row |= {"file": name, FORMAT_NAME: FORMAT}
            if chosen := job.instrument_for(override, row.get("date")):
                row["instrument"] = chosen.name
            if override is not None:
                row["by_hand"] = override.description
            if row["status"] == "ok":
                row |= {kind: output_name(kind, name) for kind in job.outputs}
                row |= intervals if job.finds_intervals else {}
                if override is not None and override.accepted:
                    row["needs_review"] = False
            yield row, entry.sketch

    def _is_complete(self, name: str, entry: FinishedInput) -> bool:
        """Whether it has all that is asked for besides its figures."""
        job, row = self._job, entry.row
        if job.review and "channel" in row and not has_trace(entry.sketch):
            return False
        if row["status"] != "ok":
            return True
        if job.intervals_in_summary and not entry.sketch:  # It was one of many, and now of few.
            return False
        return (not job.finds_intervals or "intervals" in row) and all(
            _digest_of(str(self._output(kind, name))) == entry.outputs.get(kind, "")
            for kind in job.outputs
        )

    def _adopt(self, old: str, new: str) -> FinishedInput | None:
        """Follow a file that was moved, or is named another way, with its curves and plot."""
        entry = self._record.get(old)
        for kind in entry.outputs if entry else ():
            with suppress(FileNotFoundError):
                self._output(kind, old).replace(self._output(kind, new))
        self._record.rename(old, new)
        return entry

    def _entry(self, outcome: Outcome) -> FinishedInput:
        name, row = outcome.name, outcome.row
        settings = self._job.key(self._tasks[name].override, row.get("date"))
        kept: Mapping[str, str] = {}
        if (old := self._record.get(name)) is not None:
            if (old.settings, old.row.get("sha256")) == (settings, row.get("sha256")):
                kept = old.outputs
            for kind in old.outputs.keys() - kept.keys():  # They show another result.
                self._output(kind, name).unlink(missing_ok=True)
        outputs = dict(kept)
        for kind, content in outcome.outputs.items():
            # No wait for the disk: after a power cut, the digest shows what must be redone.
            with replacing(self._output(kind, name), sync=False) as temporary:
                temporary.write_bytes(content)
            outputs[kind] = digest(content)
        return FinishedInput(settings, row, outputs, outcome.sketch)

    def _output(self, kind: str, name: str) -> Path:
        return self._folder / output_name(kind, name)


def _digest_of(path: str) -> str | None:
    try:
        return digest(load_bytes(path))
    except InputError:
        return None
