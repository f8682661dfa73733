"""Workers of a Dask scheduler."""

import logging
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import Any

from sec_fast.archive.workers.waiting import Pool
from sec_fast.errors import InputError, SecFastError

# A cluster may grow while the batch runs, or have no worker yet.
_FEWEST_SLOTS = 16
_SECONDS_TO_ANSWER = 5
_LOGGERS = ("distributed", "distributed.client", "tornado.application")


@contextmanager
def dask_workers(address: str) -> Iterator[Pool]:
    try:
        from distributed import Client
    except ImportError:
        raise SecFastError("a scheduler needs Dask: pip install distributed") from None
    with ExitStack() as stack:
        for name in _LOGGERS:
            stack.enter_context(_quiet(name))
        try:
            client = Client(address, set_as_default=False)
        except ValueError as error:
            raise InputError(f"{address!r} is not a scheduler's address: {error}") from None
        except OSError as error:
            raise SecFastError(f"no Dask scheduler answers at {address}: {error}") from None
        stack.callback(_close, client)

        def trouble() -> str | None:
            if (threads := _threads(client)) is None:
                return f"the scheduler at {address} does not answer"
            return None if threads else f"the scheduler at {address} has no workers"

        slots = max(_threads(client) or 0, _FEWEST_SLOTS)
        yield Pool(client.get_executor(pure=False), slots, trouble=trouble)


def _threads(client: Any) -> int | None:
    """How many tasks the cluster now runs at once, or None if the scheduler is silent."""
    try:
        return int(sum(client.nthreads(callback_timeout=_SECONDS_TO_ANSWER).values()))
    except Exception:
        return None


def _close(client: Any) -> None:
    with suppress(Exception):  # A lost scheduler must not hide the reason for stopping.
        client.close(timeout=_SECONDS_TO_ANSWER)


@contextmanager
def _quiet(name: str) -> Iterator[None]:
    """Dask logs a traceback for each lost connection, which the batch reports in its own words."""
    logger = logging.getLogger(name)
    level = logger.level
    logger.setLevel(logging.CRITICAL)
    try:
        yield
    finally:
        logger.setLevel(level)
