"""The work on each file. It runs in a worker, and writes nothing."""

import json
import os
import tempfile
import threading
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from sec_fast._blas import blas_threads
from sec_fast._core._kernels import version
from sec_fast._json import to_json
from sec_fast.archive.folder import digest
from sec_fast.errors import InputError, SecFastError
from sec_fast.io.read import Reading
from sec_fast.io.source import load_bytes
from sec_fast.io.writers import curves_csv, distribution_csv
from sec_fast.model.correction import Correction
from sec_fast.model.distribution import AVERAGES, Distribution
from sec_fast.model.run import Run
from sec_fast.recipe import Recipe
from sec_fast.report.plots.correction import plot_correction
from sec_fast.report.plots.style import save_figure

WITH_INTERVALS = ("mn", "mw", "dispersity")

_SKETCH_POINTS = 200
_SKETCH_STEPS = np.linspace(0, 1, _SKETCH_POINTS)
_DRAWING = threading.Lock()  # Matplotlib's text layout is not safe in threads.


class Task(NamedTuple):
    path: str
    content: bytes | None = None
    """Sent along to workers that may not see the file."""


class Outcome(NamedTuple):
    path: str
    row: dict[str, Any]
    """Without "sha256" if the failure may pass, so that the next run tries again."""
    outputs: dict[str, bytes]
    sketch: bytes


@dataclass(frozen=True)
class Job:
    recipe: Recipe
    reading: Reading
    intervals: bool = False
    curves: bool = False
    plots: bool = False

    @property
    def outputs(self) -> list[str]:
        return ["chromatogram_file", "distribution_file"] * self.curves + ["plot_file"] * self.plots

    def record(self) -> dict[str, Any]:
        """All that a row depends on, besides its file."""
        settings = self.recipe.record()
        for commentary in ("provenance", "warnings") if settings["instrument"] else ():
            del settings["instrument"][commentary]
        return {
            "version": version(),
            "settings": settings,
            "reading": asdict(self.reading),
            "intervals": self.intervals,
        }

    def key(self) -> str:
        return digest(json.dumps(json.loads(to_json(self.record())), sort_keys=True).encode())

    def run(self, tasks: list[Task]) -> list[Outcome]:
        with blas_threads().limit(limits=1):
            return [self._attempt(task) for task in tasks]

    def _attempt(self, task: Task) -> Outcome:
        row: dict[str, Any] = {}
        try:
            content = load_bytes(task.path) if task.content is None else task.content
            row["sha256"] = digest(content)
            run = self.reading.parse(content, task.path)
            row |= _description(run)
            correction = self.recipe.apply(run)
            figures, outputs = self._figures(correction), self._outputs(correction, task.path)
            return Outcome(task.path, row | figures, outputs, _sketch(correction))
        except Exception as error:  # Whatever happens to one file, the others go on.
            return failure(task.path, error, row)

    def _figures(self, correction: Correction) -> dict[str, Any]:
        corrected, uncorrected = _distributions(correction)
        row = {
            "status": "ok",
            "message": " ".join(map(str, correction.warnings)),
            "warnings": " ".join(dict.fromkeys(notice.code for notice in correction.warnings)),
            "unit": correction.measured.unit,
            "limit_low": correction.limits[0],
            "limit_high": correction.limits[1],
            "outside_calibration": corrected.outside_calibration,
            "misfit": correction.misfit,
        }
        for name in AVERAGES:
            row[name] = getattr(corrected, name)
            row[f"{name}_uncorrected"] = getattr(uncorrected, name)
        for name in WITH_INTERVALS if self.intervals else ():
            row[f"{name}_low"], row[f"{name}_high"] = correction.interval(name)
        return row

    def _outputs(self, correction: Correction, path: str) -> dict[str, bytes]:
        outputs = {}
        if self.curves:
            outputs["chromatogram_file"] = curves_csv(correction, intervals=self.intervals).encode()
            outputs["distribution_file"] = distribution_csv(correction).encode()
        if self.plots:
            with _DRAWING, tempfile.TemporaryDirectory() as folder:
                picture = Path(folder, "plot.png")
                save_figure(plot_correction(correction, os.path.basename(path)), picture)
                outputs["plot_file"] = picture.read_bytes()
        return outputs


def failure(path: str, error: BaseException, row: dict[str, Any]) -> Outcome:
    if isinstance(error, InputError):
        message = str(InputError(error.cause, line=error.line))
    elif isinstance(error, SecFastError):
        message = str(error)
    else:
        cause = f"unexpected {type(error).__name__}: {error}"
        message = "out of memory" if isinstance(error, MemoryError) else cause
        row = row | {"sha256": None}
    return Outcome(path, row | {"status": "failed", "message": message}, {}, b"")


def _description(run: Run) -> dict[str, Any]:
    return {
        "sample": run.metadata.get("sample"),
        "file_format": run.metadata["format"],
        "channel": run.concentration.name,
    }


def _distributions(correction: Correction) -> tuple[Distribution, Distribution]:
    assert correction.corrected is not None and correction.uncorrected is not None
    return correction.corrected, correction.uncorrected


def _sketch(correction: Correction) -> bytes:
    """For the summary, as float32: the range of log M, then both densities at even steps in it."""
    corrected, uncorrected = _distributions(correction)
    low, high = uncorrected.log_m[0], uncorrected.log_m[-1]
    log_m = low + (high - low) * _SKETCH_STEPS
    densities = [np.interp(log_m, d.log_m, d.dw_dlogm, 0, 0) for d in (corrected, uncorrected)]
    return np.concatenate([(low, high), *densities]).astype("<f4").tobytes()
