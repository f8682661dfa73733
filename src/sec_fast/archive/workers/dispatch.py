"""Handing files to an executor in chunks, and finding the file that a dead worker was on."""

from collections import deque
from collections.abc import Iterator, Sequence
from concurrent.futures import BrokenExecutor, CancelledError

from sec_fast._core._kernels import version
from sec_fast.archive.job import Job, Outcome, Task, failure
from sec_fast.archive.workers.waiting import RESUME, Pool, Requests
from sec_fast.errors import InputError, SecFastError
from sec_fast.io.source import load_bytes

# A chunk is long beside the cost of sending it, and short to lose or to wait for.
_CHUNK_SECONDS, _CHUNK_FILES, _CHUNK_BYTES = 0.2, 48, 4_000_000
_TRIES_ALONE = 2


def dispatch(job: Job, tasks: Sequence[Task], pool: Pool, wait: float) -> Iterator[list[Outcome]]:
    """One outcome for each task, as they finish."""
    if pool.remote:
        _check_version(pool, wait)
    waiting = deque(tasks)
    suspects: deque[tuple[Task, int]] = deque()
    running: Requests[tuple[list[Task], int]] = Requests(pool, wait)
    most = 1  # Until it is known how long a file takes.
    try:
        while waiting or suspects or running:
            if len(running) < 2 * pool.slots and (waiting or suspects):
                if suspects:
                    task, tries = suspects.popleft()
                    chunk = [task]
                else:
                    # Chunks shrink towards the end, so that the workers finish together.
                    count = min(most, 1 + len(waiting) // (3 * pool.slots))
                    (chunk, unread), tries = _next_chunk(waiting, count, pool.remote), 0
                    if unread:
                        yield unread
                if chunk:
                    running.send((chunk, tries), [task.name for task in chunk], job.run, chunk)
                continue
            (chunk, tries), future = running.next_answer()
            try:
                outcomes: list[Outcome] = future.result()
            except (BrokenExecutor, SecFastError):
                raise
            except CancelledError:
                raise SecFastError(f"the workers' tasks were cancelled. {RESUME}") from None
            except Exception as error:
                if tries < _TRIES_ALONE:
                    suspects.extend((task, tries + 1) for task in chunk)
                    continue
                cause = SecFastError(f"the worker died on this file each time: {error}")
                outcomes = [failure(chunk[0].name, cause, {})]
            if seconds := sum(outcome.seconds for outcome in outcomes):
                fitting = int(_CHUNK_SECONDS * len(outcomes) / seconds)
                most = max(min(fitting, 2 * most, _CHUNK_FILES), 1)
            yield outcomes
    finally:
        running.cancel()


def _next_chunk(waiting: deque[Task], count: int, remote: bool) -> tuple[list[Task], list[Outcome]]:
    """The tasks, and the failures of files that could not be read to be sent."""
    if not remote:
        return [waiting.popleft() for _ in range(count)], []
    chunk, unread, size = [], [], 0
    for _ in range(count):
        task = waiting.popleft()
        try:
            content = load_bytes(task.path)
        except InputError as error:
            unread.append(failure(task.name, error, {}))
            continue
        chunk.append(task._replace(content=content))
        size += len(content)
        if size > _CHUNK_BYTES:
            break
    return chunk, unread


def _check_version(pool: Pool, wait: float) -> None:
    """Workers that cannot run any file are one error, not a failed row for each."""
    need = f"the workers need sec-fast {version()}"
    trials: Requests[None] = Requests(pool, wait)
    for _ in range(1 + _TRIES_ALONE):
        try:
            trials.send(None, [], _version)
            theirs = trials.next_answer()[1].result()
        except (BrokenExecutor, SecFastError):
            raise
        except Exception as error:
            cause = repr(error)
            continue
        finally:
            trials.cancel()
        if theirs != version():
            raise SecFastError(f"{need}, not {theirs}")
        return
    raise SecFastError(f"{need}, but a trial task failed: {cause}")


def _version() -> str:
    return version()
