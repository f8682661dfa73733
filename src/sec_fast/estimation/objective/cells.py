"""J for the cells of a grid: the work in pieces, and the threads that share them."""

import math
import threading
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from sec_fast._core import _objective
from sec_fast.errors import InputError
from sec_fast.model.checks import MAX_MATRIX_BYTES, Array

PAPER_RANK, PAPER_CUTOFF = 10, 0.01

_LANES = 8
# Cells times points in one piece: milliseconds of work, so Ctrl-C and progress are prompt.
_PIECE = 2**17
# Points of all the pairs in one piece. Fewer would repeat the decompositions too often.
_STACKED_POINTS, _FEWEST_STACKED = 2**17, 128


@dataclass(frozen=True)
class System:
    """`second` is predicted as G diag(weight) G⁺ `first`, G having this band (2006, Eq. 12b).

    For a grid, the two may hold several pairs, one a row.
    """

    first: Array
    second: Array
    weight: Array
    step: float
    band: tuple[int, int]
    rank: int = PAPER_RANK
    cutoff: float = PAPER_CUTOFF

    @property
    def offsets(self) -> Array:
        return self.step * np.arange(-self.band[0], self.band[1] + 1.0)


Piece = tuple[System, Array, Array, Array]


def workspace_bytes(points: int, band: tuple[int, int], rank: int, pairs: int = 1) -> int:
    size = _objective.workspace_bytes(points, *band, rank, min(pairs, _most_stacked(points)))
    if size > MAX_MATRIX_BYTES:
        raise InputError(
            f"rank {rank} on {points:,} points needs {size / 2**30:.1f} GiB, over the limit of "
            "4 GiB; use fewer points or a lower rank"
        )
    return size


def _most_stacked(points: int) -> int:
    return max(_STACKED_POINTS // points, _FEWEST_STACKED)


def pieces(system: System, sigmas: Array, taus: Array, out: Array) -> Iterator[Piece]:
    """Blocks of `out`, which is (pairs, sigmas, taus).

    Their cells depend on neither the threads nor the other pairs, so neither do Lanczos' steps.
    """
    first, second = np.atleast_2d(system.first, system.second)
    pairs, points = first.shape
    cost = points * max(system.rank / PAPER_RANK, 1) ** 3
    cells = _LANES * max(int(_PIECE / cost) // _LANES, 1)
    rows = max(cells // taus.size, 1)
    together = math.ceil(pairs / math.ceil(pairs / _most_stacked(points)))
    for p in range(0, pairs, together):
        part = replace(system, first=first[p : p + together], second=second[p : p + together])
        for i in range(0, sigmas.size, rows):
            for j in range(0, taus.size, cells):
                block = np.s_[p : p + together, i : i + rows, j : j + cells]
                yield part, sigmas[block[1]], taus[block[2]], out[block]


def grid_of(system: System, sigmas: Array, taus: Array) -> Array:
    out = np.empty((sigmas.size, taus.size))
    size = workspace_bytes(system.first.size, system.band, system.rank)
    compute(pieces(system, sigmas, taus, out[None]), size)
    return out


def compute(
    work: Iterable[Piece],
    size: int,
    workers: int = 1,
    progress: Callable[[int], object] | None = None,
) -> None:
    """Fill each piece, on this thread and `workers - 1` more, with `size` bytes for each."""
    remaining, lock = iter(work), threading.Lock()
    failures: list[BaseException] = []

    def drain() -> None:
        try:
            workspace = np.empty(size, np.uint8)
            while not failures:
                with lock:
                    piece = next(remaining, None)
                if piece is None:
                    return
                count = _fill(piece, workspace)
                if progress is not None:
                    with lock:
                        progress(count)
        except BaseException as failure:  # Ctrl-C too: the other threads stop after their piece
            failures.append(failure)

    threads = [threading.Thread(target=drain) for _ in range(workers - 1)]
    try:
        for thread in threads:
            thread.start()
        drain()
    except BaseException as failure:
        failures.append(failure)
    for thread in threads:
        if thread.is_alive():
            thread.join()
    if failures:
        raise failures[0]


def _fill(piece: Piece, workspace: NDArray[np.uint8]) -> int:
    s, sigmas, taus, out = piece
    block = np.empty(out.shape)
    settings = s.step, *s.band, s.cutoff, s.rank
    _objective.objective(s.first, s.second, s.weight, *settings, sigmas, taus, block, workspace)
    out[...] = block
    return out.size
