"""Worker processes on this machine.

Unlike a ProcessPoolExecutor, one death costs only that worker's task, the workers end with a
parent that is killed, and the calling script needs no `if __name__ == "__main__"`.
"""

import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import suppress
from typing import Any

from sec_fast.errors import SecFastError

_READY = b"sec-fast worker ready\n"
# Ctrl-C reaches the whole process group, and only the parent should answer it. What is imported
# is never garbage, so the collector is kept from going through it.
_PROGRAM = (
    "import signal; signal.signal(signal.SIGINT, signal.SIG_IGN); "
    "import gc, pickle, sys; gc.disable(); sys.path[:] = pickle.load(sys.stdin.buffer); "
    "import sec_fast.archive.job; gc.freeze(); gc.enable(); "
    f"from {__name__} import serve; serve()"
)
_ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)
_STARTS = 3


class WorkerDied(Exception):
    pass


def available_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


class LocalWorkers(Executor):
    """Each thread of a pool hands its tasks to a process of its own, started on first use."""

    def __init__(self, count: int) -> None:
        self._threads = ThreadPoolExecutor(count)
        self._processes: dict[int, subprocess.Popen[bytes]] = {}
        self._lock = threading.Lock()
        self._closed = False

    def submit(self, fn: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        return self._threads.submit(self._call, (fn, args, kwargs))

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        """Stop at once: workers write nothing, so there is nothing for them to finish."""
        with self._lock:
            self._closed = True
            for process in list(self._processes.values()):
                process.kill()
        self._threads.shutdown(cancel_futures=True)
        for thread in list(self._processes):
            self._bury(thread)

    def _call(self, task: object) -> Any:
        thread = threading.get_ident()
        process = self._processes.get(thread) or self._start(thread)
        assert process.stdin and process.stdout
        try:
            pickle.dump(task, process.stdin)
            process.stdin.flush()
            return pickle.load(process.stdout)
        except (OSError, EOFError, pickle.UnpicklingError):
            code = self._bury(thread)
            raise WorkerDied(f"signal {-code}" if code < 0 else f"exit code {code}") from None

    def _start(self, thread: int) -> subprocess.Popen[bytes]:
        for _ in range(_STARTS):
            with self._lock:
                if self._closed:
                    break
                process = self._processes[thread] = subprocess.Popen(
                    [sys.executable, "-P", "-c", _PROGRAM],
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    env=os.environ | _ONE_THREAD,
                )
            assert process.stdin and process.stdout
            with suppress(OSError):
                pickle.dump(sys.path, process.stdin)
                process.stdin.flush()
                # Start-up hooks may print first.
                if any(line.endswith(_READY) for line in process.stdout):
                    return process
            self._bury(thread)
        raise SecFastError(f"worker processes do not start with {sys.executable}")

    def _bury(self, thread: int) -> int:
        process = self._processes.pop(thread)
        with suppress(OSError), process:
            process.kill()
        return process.wait()


def serve() -> None:
    """Run tasks from standard input until the parent closes it or is gone."""
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # Whatever a library prints must not mix with the answers.
    with suppress(EOFError, BrokenPipeError, pickle.UnpicklingError):
        answers.write(_READY)
        while True:
            answers.flush()
            function, args, kwargs = pickle.load(sys.stdin.buffer)
            pickle.dump(function(*args, **kwargs), answers)
    os._exit(0)
