"""Which inputs are still to do, and filing each outcome with its curves and plot."""

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from sec_fast._atomic import replacing
from sec_fast.archive.folder import FORMAT, FORMAT_NAME, digest, output_name
from sec_fast.archive.inputs import Input
from sec_fast.archive.job import Job, Outcome
from sec_fast.archive.progress import FinishedInput, Progress, Row
from sec_fast.errors import InputError
from sec_fast.io.source import load_bytes


class Ledger:
    def __init__(self, folder: Path, record: Progress, job: Job) -> None:
        self._folder, self._record = folder, record
        self._settings, self._outputs = job.key(), job.outputs

    def is_done(self, path: str) -> bool:
        """Judged by content, since copying an archive keeps or changes its dates at will."""
        entry = self._record.get(path)
        if entry is None or entry.settings != self._settings or not entry.row.get("sha256"):
            return False
        expected = {path: entry.row["sha256"]}
        for kind in self._outputs if entry.row["status"] == "ok" else ():
            expected[str(self._folder / output_name(kind, path))] = entry.outputs.get(kind)
        try:
            return all(digest(load_bytes(file)) == known for file, known in expected.items())
        except InputError:
            return False

    def file(self, outcomes: Sequence[Outcome]) -> None:
        self._record.put([(outcome.path, self._entry(outcome)) for outcome in outcomes])

    def rows(self, inputs: Iterable[Input]) -> Iterator[tuple[Row, bytes]]:
        """Each input's row of the table, and its sketch."""
        for name, path in inputs:
            entry = self._record.get(path)
            assert entry is not None
            row = entry.row | {"file": name, FORMAT_NAME: FORMAT}
            if row["status"] == "ok":
                row |= {kind: output_name(kind, path) for kind in self._outputs}
            yield row, entry.sketch

    def _entry(self, outcome: Outcome) -> FinishedInput:
        path, row, contents, sketch = outcome
        outputs = {}
        if (old := self._record.get(path)) is not None:
            if (old.settings, old.row.get("sha256")) == (self._settings, row.get("sha256")):
                outputs = old.outputs
            for kind in old.outputs.keys() - outputs.keys():  # They show another result.
                (self._folder / output_name(kind, path)).unlink(missing_ok=True)
        for kind, content in contents.items():
            # No wait for the disk: after a power cut, the digest shows what must be redone.
            with replacing(self._folder / output_name(kind, path), sync=False) as temporary:
                temporary.write_bytes(content)
            outputs[kind] = digest(content)
        return FinishedInput(self._settings, row, outputs, sketch)
