"""A map of J for two measured signals, sized as the "svd" method sizes them."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from sec_fast.errors import Notice
from sec_fast.estimation.objective.cells import PAPER_CUTOFF
from sec_fast.estimation.objective.dense import Prediction
from sec_fast.estimation.objective.emg_search import fit_warnings
from sec_fast.estimation.objective.sizing import search_in_two_steps
from sec_fast.estimation.objective.surface import band_holding, objective_grid
from sec_fast.model.checks import Array
from sec_fast.model.chromatogram import Chromatogram
from sec_fast.survey.pair import Pair

DEFAULT_COUNT = 101


@dataclass(frozen=True, eq=False)
class Sweep:
    """`grid` has the axes (ranks, volumes, sigmas, taus), each ascending. `first` and `second` are
    the signals behind it, aligned for the middle volume."""

    grid: Array
    ranks: Sequence[int]
    volumes: Array
    sigmas: Array
    taus: Array
    first: Chromatogram
    second: Chromatogram
    band: tuple[int, int]
    warnings: tuple[Notice, ...]

    @property
    def middle(self) -> tuple[int, int]:
        return middle_of(self.ranks), middle_of(self.volumes)

    def least(self, rank: int, volume: int) -> tuple[float, float, float]:
        """(sigma, tau, J) at the minimum of the map with these indices."""
        plane = self.grid[rank, volume]
        i, j = np.unravel_index(plane.argmin(), plane.shape)
        return float(self.sigmas[i]), float(self.taus[j]), float(plane[i, j])

    def edges(self, rank: int, volume: int) -> dict[str, float]:
        """The coordinates of that minimum which lie on the grid's edge."""
        sigma, tau, _ = self.least(rank, volume)
        return {
            name: best
            for name, values, best in (("sigma", self.sigmas, sigma), ("tau", self.taus, tau))
            if values.size > 1 and best in (values[0], values[-1])
        }


def middle_of(values: Sequence[int] | Array) -> int:
    return (len(values) - 1) // 2


def sweep_pair(
    pair: Pair,
    sigmas: Array | None,
    taus: Array | None,
    ranks: Sequence[int],
    volumes: Array,
    *,
    workers: int = 1,
    progress: Callable[[int], object] | None = None,
) -> Sweep:
    """`pair` is aligned for the middle one of `volumes`. Missing axes surround J's minimum."""
    sized = search_in_two_steps(pair, ranks[middle_of(ranks)])
    system, width = sized.system, math.hypot(sized.sigma, sized.tau)
    if sigmas is None:
        sigmas = np.linspace(0.1 * width, 1.5 * width, DEFAULT_COUNT)
    if taus is None:
        low, high = min(sized.tau - 0.5 * width, 0), max(sized.tau + 0.7 * width, 0)
        taus = np.linspace(low, high, DEFAULT_COUNT)
    # More zeros on either side make room for the widest kernel; the corrected range stays.
    needed = band_holding(sigmas, taus, system.step, PAPER_CUTOFF, 2 * system.first.size)
    band = max(needed[0], system.band[0]), max(needed[1], system.band[1])
    padding = band[0] - system.band[0], band[1] - system.band[1]
    axis = sized.elution[0] + system.step * np.arange(-padding[0], sized.elution.size + padding[1])
    first, second = (
        Chromatogram(axis, np.pad(signal, padding), channel.detector, pair.unit)
        for signal, channel in ((system.first, pair.first), (system.second, pair.second))
    )
    viscometers = [c.exponent for c in (pair.first, pair.second) if c.detector == "SV"]
    grid = objective_grid(
        first,
        second,
        pair.calibration,
        sigmas,
        taus,
        rank=ranks,
        band=band,
        alpha=viscometers[0] if viscometers else None,
        workers=workers,
        interdetector=volumes - volumes[middle_of(volumes)],
        progress=progress,
    )
    warnings = fit_warnings(pair, sized, Prediction(system, sized.kernel()).residual)
    sweep = Sweep(grid, ranks, volumes, sigmas, taus, first, second, band, pair.warnings + warnings)
    return replace(sweep, warnings=sweep.warnings + _grid_warnings(sweep))


def _grid_warnings(sweep: Sweep) -> tuple[Notice, ...]:
    notices = [
        Notice(
            "minimum-at-edge",
            f"J is least at the edge of the grid ({name} = {best:.4g}), so this is no estimate. "
            f"Widen --{name}, and check the inter-detector volume.",
        )
        for name, best in sweep.edges(*sweep.middle).items()
    ]
    if sweep.volumes.size > 1:
        message = (
            "A change of the inter-detector volume and one of sigma explain the signals equally "
            "well, so do not choose the volume by the least J. `sec-fast characterize` measures it."
        )
        notices.append(Notice("volume-not-identified", message))
    return tuple(notices)
