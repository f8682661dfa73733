"""Handing files to an executor in chunks, and finding the file that a dead worker was on."""

import os
import queue
from collections import deque
from collections.abc import Iterator, Sequence
from concurrent.futures import BrokenExecutor, CancelledError, Executor, Future

from sec_fast._core._kernels import version
from sec_fast.archive.job import Job, Outcome, Task, failure
from sec_fast.archive.workers.processes import LocalWorkers
from sec_fast.errors import InputError, SecFastError
from sec_fast.io.source import load_bytes

# A chunk takes a tenth of a second or so: long beside the cost of sending it, short to lose.
_CHUNK_FILES, _CHUNK_BYTES = 48, 4_000_000
_TRIES_ALONE = 2
_RESUME = "What is finished is kept; run the batch again to go on."


def dispatch(
    job: Job, paths: Sequence[str], executor: Executor, slots: int
) -> Iterator[list[Outcome]]:
    """One outcome for each path, as they finish. `slots` is how many tasks can run at once."""
    remote = not isinstance(executor, LocalWorkers)
    if remote:
        _check_version(executor)
    waiting = deque(paths)
    suspects: deque[tuple[Task, int]] = deque()
    running: dict[Future[list[Outcome]], tuple[list[Task], int]] = {}
    finished: queue.SimpleQueue[Future[list[Outcome]]] = queue.SimpleQueue()
    most = 1 if job.plots else _CHUNK_FILES // (8 if job.intervals else 1)
    try:
        while waiting or suspects or running:
            if len(running) < 2 * slots and (waiting or suspects):
                if suspects:
                    task, tries = suspects.popleft()
                    tasks = [task]
                else:
                    # Chunks shrink towards the end, so that the workers finish together.
                    count = min(most, 1 + len(waiting) // (3 * slots))
                    (tasks, unread), tries = _next_chunk(waiting, count, remote), 0
                    yield unread
                future = _submit(executor, job, tasks)
                running[future] = tasks, tries
                future.add_done_callback(finished.put)
                continue
            future = finished.get()
            tasks, tries = running.pop(future)
            try:
                outcomes = future.result()
            except (BrokenExecutor, SecFastError):
                raise
            except CancelledError:
                raise SecFastError(f"the workers' tasks were cancelled. {_RESUME}") from None
            except Exception as error:
                if tries < _TRIES_ALONE:
                    suspects.extend((task, tries + 1) for task in tasks)
                    continue
                cause = SecFastError(f"the worker died on this file each time: {error}")
                outcomes = [failure(tasks[0].path, cause, {})]
            yield outcomes
    finally:
        for future in running:
            future.cancel()


def _next_chunk(waiting: deque[str], count: int, remote: bool) -> tuple[list[Task], list[Outcome]]:
    """The tasks, and the failures of files that could not be read to be sent."""
    tasks, unread, size = [], [], 0
    for _ in range(count):
        path = waiting.popleft()
        try:
            content = load_bytes(path) if remote else None
        except InputError as error:
            unread.append(failure(path, error, {}))
            continue
        tasks.append(Task(path, content))
        size += _size(path)
        if size > _CHUNK_BYTES:
            break
    return tasks, unread


def _size(path: str) -> int:
    try:
        return os.path.getsize(path)
    except OSError:
        return 0


def _submit(executor: Executor, job: Job, tasks: list[Task]) -> Future[list[Outcome]]:
    try:
        return executor.submit(job.run, tasks)
    except BrokenExecutor:
        raise
    except Exception as error:
        raise SecFastError(f"the workers take no more work ({error}). {_RESUME}") from None


def _check_version(executor: Executor) -> None:
    """Workers that cannot run any file are one error, not a failed row for each."""
    need = f"the workers need sec-fast {version()}"
    for _ in range(1 + _TRIES_ALONE):
        try:
            theirs = executor.submit(_version).result()
        except BrokenExecutor:
            raise
        except Exception as error:
            cause = repr(error)
            continue
        if theirs != version():
            raise SecFastError(f"{need}, not {theirs}")
        return
    raise SecFastError(f"{need}, but a trial task failed: {cause}")


def _version() -> str:
    return version()
