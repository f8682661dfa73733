"""What a module `rows_*.py` gives to `python -m benchmarks`.

Its `ROWS` maps short names to functions of no arguments. Each returns a `Comparison`, a
`Scaling` or a `Delay`, or a list of them. Their order is that of the tables.
"""

import os
import tracemalloc
from dataclasses import dataclass
from pathlib import Path

from benchmarks.timing import best_times


@dataclass(frozen=True)
class Comparison:
    """Seconds of sec_fast and of the fastest peer, and what ours asks of the processor."""

    work: str
    seconds: float
    peer: str
    peer_seconds: float
    must_reach: float | None = None
    aim: float | None = None
    flops: float = 0
    bytes_read: float = 0


@dataclass(frozen=True)
class Scaling:
    """Time and peak memory as multiples of those of a smaller job, and the most they may be."""

    work: str
    time: float
    memory: float | None = None
    at_most: float | None = 12


@dataclass(frozen=True)
class Delay:
    """A fixed cost, which has no peer."""

    work: str
    seconds: float
    at_most: float | None = None


class Unavailable(Exception):
    """The row cannot be measured here, for the reason given."""


def compare(work, ours, peers, rounds=20, **more):
    """Time `ours` in turn with each of the named `peers`, and keep the fastest of those."""
    best = best_times({None: ours, **peers}, rounds)
    peer = min(peers, key=best.get)
    return Comparison(work, best[None], peer, best[peer], **more)


def tenfold(work, small, large, rounds=3):
    """Memory is what Python and NumPy allocate; the C core's is sized by the same grids."""
    # Ten small calls make one timing: a shorter one would find more quiet moments on a shared core.
    best = best_times({"small": lambda: [small() for _ in range(10)], "large": large}, rounds)
    time = 10 * best["large"] / best["small"]
    return Scaling(work, time, _peak_bytes(large) / _peak_bytes(small))


def real_export(name):
    """A file in the folder that SEC_FAST_DATA names."""
    path = Path(os.environ.get("SEC_FAST_DATA", "."), name)
    if not path.exists():
        raise Unavailable(f"set SEC_FAST_DATA to a folder with {name}")
    return path


def _peak_bytes(call):
    tracemalloc.start()
    call()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak
