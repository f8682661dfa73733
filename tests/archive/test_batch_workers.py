"""A batch that is killed or loses workers still gives the table of an unbroken run."""

import os
import signal
import subprocess
import sys
from concurrent.futures import BrokenExecutor, Future
from pathlib import Path

import psutil
import pytest

import sec_fast as sf
from sec_fast.archive.workers.processes import LocalWorkers, WorkerDied
from sec_fast.recipe import Recipe
from tests.archive.support import COUNT, Inline, is_as_unbroken
from validation.archive import INSTRUMENT
from validation.interruptions import run_with_upset


@pytest.mark.skipif(os.name == "nt", reason="needs signals")
@pytest.mark.parametrize(("name", "code"), [("SIGKILL", -9), ("SIGINT", 130)])
def test_stopped_batch_resumes(folder, name, code):
    def stop(process):
        process.send_signal(getattr(signal, name))

    before = signal.signal(signal.SIGINT, signal.SIG_IGN)  # As in a shell's background job.
    try:
        assert run_with_upset(folder, name, COUNT // 4, stop, "--workers", "1") == code
    finally:
        signal.signal(signal.SIGINT, before)
    assert not (folder / name / "results.csv").exists()
    resumed = sf.batch(folder / "archive", INSTRUMENT, folder / name, executor=Inline())
    assert COUNT // 4 <= resumed.reused < COUNT
    assert is_as_unbroken(folder, name)


def test_killed_local_worker_costs_no_row(folder):
    def kill_worker(process):
        psutil.Process(process.pid).children()[0].kill()

    assert run_with_upset(folder, "local", 10, kill_worker, "--workers", "2") == 1
    assert is_as_unbroken(folder, "local")


def test_silent_workers_are_named_then_stop_the_batch(folder, capsys):
    class Forgetful(Inline):
        def submit(self, function, *arguments):
            names = [task.name for tasks in arguments for task in tasks]
            lost = any(name.endswith("run_00040.csv") for name in names)
            return Future() if lost else super().submit(function, *arguments)

    arguments = folder / "archive", INSTRUMENT, folder / "silent"
    with pytest.raises(sf.SecFastError, match=r"after 0.2 s.*results for .*run_000.*--wait"):
        sf.batch(*arguments, executor=Forgetful(), wait=0.2)
    assert "Asking again; the batch stops at 0.2 s" in capsys.readouterr().err
    assert sf.batch(*arguments, executor=Inline()).reused > COUNT // 2
    assert is_as_unbroken(folder, "silent")


def test_file_that_kills_its_workers_fails_one_row_and_is_tried_again(folder, tmp_path):
    def upset(names):
        if "run_00002.csv" in names:
            raise WorkerDied("signal 11")

    paths = folder / "archive" / "run_0001*", folder / "archive" / "run_0000[0-6]*"
    result = sf.batch(paths[::-1], INSTRUMENT, tmp_path, executor=Inline(upset), workers=1)
    ((file, cause),) = result.failures
    assert (Path(file).name, "worker died" in cause, result.ok) == ("run_00002.csv", True, 16)
    again = sf.batch(paths, INSTRUMENT, tmp_path, executor=Inline())
    assert (again.reused, again.failed) == (16, 0)


def test_local_processes_take_over_from_a_broken_executor(folder, tmp_path):
    def upset(names):
        if "run_00005.csv" in names:
            raise BrokenExecutor

    paths = folder / "archive" / "run_0000[0-6]*"
    result = sf.batch(paths, INSTRUMENT, tmp_path, executor=Inline(upset), workers=1)
    assert (result.ok, [notice.code for notice in result.warnings]) == (7, ["executor-broken"])


def test_workers_that_run_nothing_are_one_error(folder, tmp_path):
    def upset(names):
        raise ModuleNotFoundError("sec_fast")

    with pytest.raises(sf.SecFastError, match="workers need sec-fast"):
        sf.batch(folder / "archive", INSTRUMENT, tmp_path, executor=Inline(upset))


def test_unforeseen_error_fails_its_row_for_now(folder, tmp_path, monkeypatch):
    path = folder / "archive" / "run_00000.csv"
    with monkeypatch.context() as patch:
        patch.setattr(Recipe, "apply", lambda *_: 1 / 0)
        result = sf.batch(path, INSTRUMENT, tmp_path, executor=Inline())
    assert "ZeroDivisionError" in result.failures[0][1]
    assert sf.batch(path, INSTRUMENT, tmp_path, executor=Inline()).ok == 1


def test_local_worker_has_one_blas_thread_and_is_replaced(monkeypatch):
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "8")
    with LocalWorkers(1) as workers:
        assert workers.submit(print, "noise", flush=True).result() is None
        with pytest.raises(WorkerDied, match="exit code 3"):
            workers.submit(os._exit, 3).result()
        assert workers.submit(os.getenv, "OPENBLAS_NUM_THREADS").result() == "1"


def test_script_needs_no_main_guard(folder, tmp_path):
    script = tmp_path / "script.py"
    script.write_text("import sys, sec_fast as sf\nprint(sf.batch(*sys.argv[1:]).ok)\n")
    arguments = folder / "archive" / "run_00000.csv", folder / "instrument.json", tmp_path
    assert subprocess.check_output([sys.executable, script, *arguments], text=True) == "1\n"
