"""The work on each file. It runs in a worker, and writes nothing."""

import io
import os
import threading
import time
import warnings
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from datetime import datetime
from functools import cached_property
from typing import Any, NamedTuple

from sec_fast._blas import blas_threads
from sec_fast._core._kernels import version
from sec_fast.archive.figures import UNCORRECTED, Result, figures_of, intervals_of
from sec_fast.archive.folder import digest
from sec_fast.archive.progress import Row
from sec_fast.archive.settings.instruments import NamedInstrument, Schedule
from sec_fast.archive.settings.keys import key_of, without_commentary
from sec_fast.archive.settings.overrides import Override
from sec_fast.errors import InputError, SecFastError
from sec_fast.io.read import Reading
from sec_fast.io.source import load_bytes
from sec_fast.io.writers import curves_csv, distribution_csv
from sec_fast.model.run import Run
from sec_fast.recipe import Recipe
from sec_fast.report.sketch import sketch_of

_DRAWING = threading.Lock()  # Matplotlib's text layout is not safe in threads.


class Task(NamedTuple):
    name: str
    path: str
    override: Override | None = None
    content: bytes | None = None
    """Sent along to workers that may not see the file."""
    sketched: bool = True
    """Whether a page may draw it."""


class Outcome(NamedTuple):
    name: str
    row: Row
    """Without "sha256" if the failure may pass, so that the next run tries again."""
    outputs: dict[str, bytes]
    sketch: bytes
    seconds: float = 0.0


@dataclass(frozen=True)
class Job:
    recipe: Recipe
    reading: Reading
    intervals: bool = False
    curves: bool = False
    plots: bool = False
    review: bool = False
    schedule: Schedule | None = None
    intervals_in_summary: bool = False

    @property
    def outputs(self) -> list[str]:
        return ["chromatogram_file", "distribution_file"] * self.curves + ["plot_file"] * self.plots

    @property
    def finds_intervals(self) -> bool:
        return self.intervals or self.intervals_in_summary

    @property
    def interval_suffixes(self) -> list[str]:
        """With no broadening, the intervals are of the uncorrected averages."""
        return [""] if self.recipe.corrects or self.schedule else ["", UNCORRECTED]

    def record(self) -> dict[str, Any]:
        """The settings that all rows share."""
        settings = self.recipe.record()
        if settings["instrument"]:
            settings["instrument"] = without_commentary(settings["instrument"])
        return {
            "version": version(),
            "settings": settings,
            "reading": asdict(self.reading),
            "intervals": self.intervals,
        }

    def key(self, override: Override | None, date: str | None) -> str:
        """The digest of all that a row depends on, besides its file."""
        own = [override.key] if override is not None and override.is_set else []
        if chosen := self.instrument_for(override, date):
            own.append(chosen.key)
        elif self.schedule is not None:
            own.append("no instrument")
        return digest(" ".join([self._shared_key, *own]).encode()) if own else self._shared_key

    def instrument_for(self, override: Override | None, date: str | None) -> NamedInstrument | None:
        """A run's own instrument, if it has one."""
        if override is not None and override.instrument is not None:
            return override.instrument
        if self.schedule is None or date is None:
            return None
        return self.schedule.at(datetime.fromisoformat(date))

    def run(self, tasks: list[Task]) -> list[Outcome]:
        outcomes = []
        with blas_threads().limit(limits=1):
            for task in tasks:
                start = time.perf_counter()
                outcome = self._attempt(task)
                outcomes.append(outcome._replace(seconds=time.perf_counter() - start))
        return outcomes

    @cached_property
    def _shared_key(self) -> str:
        return key_of(self.record())

    def _attempt(self, task: Task) -> Outcome:
        row: Row = {}
        run = None
        try:
            content = load_bytes(task.path) if task.content is None else task.content
            row["sha256"] = digest(content)
            reading = task.override.reading(self.reading) if task.override else self.reading
            run = reading.parse(content, task.path)
            row |= _description(run)
            result = self._apply(run, task.override, row.get("date"))
            figures = figures_of(result, self.recipe.below)
            if self.finds_intervals:
                figures["intervals"] = intervals_of(result)
            outputs = self._outputs(result, task.path)
            sketch = sketch_of(result, trace=self.review) if task.sketched else b""
            return Outcome(task.name, row | figures, outputs, sketch)
        except Exception as error:  # Whatever happens to one file, the others go on.
            outcome = failure(task.name, error, row)
        if self.review and run is not None:  # Its limits can then be set by hand.
            with suppress(Exception):
                return outcome._replace(sketch=sketch_of(run.concentration, trace=True))
        return outcome

    def _apply(self, run: Run, override: Override | None, date: str | None) -> Result:
        recipe = self.recipe
        if chosen := self.instrument_for(override, date):
            recipe = replace(recipe, instrument=chosen.instrument)
        elif self.schedule is not None:
            raise _no_instrument(run)
        return (override.recipe(recipe, run) if override else recipe).apply(run)

    def _outputs(self, result: Result, path: str) -> dict[str, bytes]:
        outputs = {}
        if self.curves:
            outputs["chromatogram_file"] = curves_csv(result, intervals=self.intervals).encode()
            outputs["distribution_file"] = distribution_csv(result).encode()
        if self.plots:
            from sec_fast.report.plots.result import plot_result

            with _DRAWING, io.BytesIO() as picture, warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Glyph .* missing from")
                plot_result(result, os.path.basename(path)).savefig(picture, format="png")
                outputs["plot_file"] = picture.getvalue()
        return outputs


def failure(name: str, error: BaseException, row: Row) -> Outcome:
    if isinstance(error, InputError):
        message = str(InputError(error.cause, line=error.line))
    elif isinstance(error, SecFastError):
        message = str(error)
    else:
        cause = f"unexpected {type(error).__name__}: {error}"
        message = "out of memory" if isinstance(error, MemoryError) else cause
        row = row | {"sha256": None}
    return Outcome(name, row | {"status": "failed", "message": message}, {}, b"")


def _description(run: Run) -> Row:
    trace = run.concentration
    row = {
        "sample": run.metadata.get("sample"),
        "file_format": run.metadata["format"],
        "channel": trace.name,
        "unit": trace.unit,
    }
    with suppress(InputError):
        row["date"] = run.acquired.replace(tzinfo=None).isoformat(" ", "seconds")
    return row


def _no_instrument(run: Run) -> InputError:
    try:
        cause = f"it was acquired on {run.acquired:%Y-%m-%d}, before the first instrument's date"
    except InputError as error:
        cause = error.cause
    return InputError(f"no instrument can be picked: {cause}. An override can name one")
