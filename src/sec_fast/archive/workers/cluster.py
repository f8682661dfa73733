"""Workers of a Dask scheduler."""

import logging
from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager

from sec_fast.errors import InputError, SecFastError


@contextmanager
def dask_workers(address: str) -> Iterator[tuple[Executor, int]]:
    """An executor on the cluster, and how many tasks the cluster now runs at once."""
    try:
        from distributed import Client
    except ImportError:
        raise SecFastError("a scheduler needs Dask: pip install distributed") from None
    with _quiet("distributed"), _quiet("distributed.client"):
        try:
            client = Client(address, set_as_default=False)
        except ValueError as error:
            raise InputError(f"{address!r} is not a scheduler's address: {error}") from None
        except OSError as error:
            raise SecFastError(f"no Dask scheduler answers at {address}: {error}") from None
        with client:
            yield client.get_executor(pure=False), sum(client.nthreads().values())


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
