"""Waiting for the workers' answers, but never in silence and never for ever."""

import queue
import sys
from collections.abc import Callable, Sequence
from concurrent.futures import BrokenExecutor, Executor, Future
from dataclasses import dataclass, field
from typing import Any, Generic, NamedTuple, TypeVar

from tqdm import tqdm

from sec_fast.errors import SecFastError

Label = TypeVar("Label")

WAIT = 120.0
RESUME = "What is finished is kept; run the batch again to go on."
# Seconds of silence before the first reminder. Local processes lose no answer, but start slowly.
_FIRST_REMINDER = {True: 10.0, False: 30.0}
_TICK = 0.25


class Pool(NamedTuple):
    executor: Executor
    slots: int
    """How many tasks can run at once."""
    remote: bool = True
    """The workers may not see the files, and an answer may be lost on its way."""
    trouble: Callable[[], str | None] = lambda: None
    """Why no answer can come, if that is known."""


@dataclass(eq=False)
class _Request(Generic[Label]):
    label: Label
    files: Sequence[str]
    call: tuple[Any, ...]
    copies: list[Future[Any]] = field(default_factory=list)


class Requests(Generic[Label]):
    """Calls that were sent and have no answer yet.

    Dask leaves a future unresolved if fetching its result fails. Workers write nothing, so after
    a silence every open call is sent again, and the first answer to each counts.
    """

    def __init__(self, pool: Pool, wait: float) -> None:
        self._pool, self._wait = pool, wait
        self._open: dict[_Request[Label], None] = {}
        self._answers: queue.SimpleQueue[tuple[_Request[Label], Future[Any]]] = queue.SimpleQueue()

    def __len__(self) -> int:
        return len(self._open)

    def send(self, label: Label, files: Sequence[str], *call: Any) -> None:
        request = _Request(label, files, call)
        self._open[request] = None
        self._submit(request)

    def next_answer(self) -> tuple[Label, Future[Any]]:
        reminder = min(_FIRST_REMINDER[self._pool.remote], self._wait / 4)
        tick = min(_TICK, reminder)
        # Counted, not read off a clock: the time that a laptop sleeps is no silence of the workers.
        silence = 0.0
        while silence < self._wait:
            try:
                request, future = self._answers.get(timeout=tick)
            except queue.Empty:
                silence += tick
                if reminder <= silence < self._wait:
                    self._remind(silence)
                    reminder *= 3
                continue
            if request in self._open:
                self._close(request)
                return request.label, future
        raise SecFastError(
            f"stopped after {self._wait:g} s with no answer: {self._cause(self._pool.trouble())}. "
            f"{RESUME} To wait longer, give --wait."
        )

    def cancel(self) -> None:
        for request in list(self._open):
            self._close(request)

    def _submit(self, request: _Request[Label]) -> None:
        try:
            future = self._pool.executor.submit(*request.call)
        except BrokenExecutor:
            raise
        except Exception as error:
            raise SecFastError(f"the workers take no more work ({error}). {RESUME}") from None
        request.copies.append(future)
        future.add_done_callback(lambda done: self._answers.put((request, done)))

    def _close(self, request: _Request[Label]) -> None:
        del self._open[request]
        while request.copies:  # Emptied, as each copy's callback holds the request and its files.
            request.copies.pop().cancel()

    def _remind(self, silence: float) -> None:
        trouble = self._pool.trouble()
        again = self._pool.remote and trouble is None
        tqdm.write(
            f"No answer for {silence:.3g} s: {self._cause(trouble)}. "
            f"{'Asking again' if again else 'Still waiting'}; the batch stops at {self._wait:g} s.",
            sys.stderr,
        )
        for request in list(self._open) if again else ():
            self._submit(request)

    def _cause(self, trouble: str | None) -> str:
        if trouble is not None:
            return trouble
        files = [file for request in self._open for file in request.files]
        if not files:
            return "waiting for a worker to take a trial task"
        more = f" and {len(files) - 1:,} more" if len(files) > 1 else ""
        return f"waiting for the workers' results for {files[0]!r}{more}"
