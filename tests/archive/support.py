"""What the tests of batches share."""

import csv
from concurrent.futures import Executor, Future
from pathlib import Path

import numpy as np

import sec_fast as sf
from validation.archive import ELUTION, INSTRUMENT

COUNT = 120


class Inline(Executor):
    """Runs each task at once, unless `upset` raises for the names of its files."""

    def __init__(self, upset=lambda names: None):
        self.upset = upset

    def submit(self, function, *arguments):
        future = Future()
        try:
            self.upset([Path(task.path).name for tasks in arguments for task in tasks])
            future.set_result(function(*arguments))
        except Exception as error:
            future.set_exception(error)
        return future


def batch(paths="in", instrument=INSTRUMENT, output="out", **options):
    return sf.batch(paths, instrument, output, executor=Inline(), **options)


def rows(folder="out", table="results.csv"):
    with open(Path(folder, table), encoding="utf-8", newline="") as stream:
        return list(csv.DictReader(stream))


def is_as_unbroken(folder, output):
    return all(
        (folder / output / name).read_bytes() == (folder / name).read_bytes()
        for name in ("results.csv", "peaks.csv", "summary.html")
    )


def peak(centre, width=0.3):
    """Of unit area, as the instrument shows a log-normal polymer."""
    return sf.emg(ELUTION - centre, np.hypot(width, 0.12), 0.15)


def write_run(path, signal, header="", names="RI"):
    noise = np.random.default_rng(1).normal(0, 1e-3, ELUTION.size)
    table = np.column_stack([ELUTION, *(np.atleast_2d(signal) + noise)])
    np.savetxt(path, table, "%.6f", ",", header=f"{header}Volume (mL),{names}", comments="")
