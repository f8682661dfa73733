"""Maps of J for measured pairs of signals, each sized as the "svd" method sizes it."""

import math
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from sec_fast.errors import Notice
from sec_fast.estimation.objective.cells import PAPER_CUTOFF
from sec_fast.estimation.objective.dense import Prediction
from sec_fast.estimation.objective.emg_search import fit_warnings
from sec_fast.estimation.objective.sizing import Sized, search_in_two_steps
from sec_fast.estimation.objective.surface import band_holding, mass_weight, objective_grid
from sec_fast.model.checks import Array
from sec_fast.model.chromatogram import Chromatogram, derived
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


@dataclass(frozen=True, eq=False)
class Subject:
    """A pair that is aligned for the middle one of `volumes`, and the system with its least J."""

    pair: Pair
    volumes: Array
    sized: Sized

    @classmethod
    def of(cls, pair: Pair, volumes: Array, ranks: Sequence[int]) -> "Subject":
        return cls(pair, volumes, search_in_two_steps(pair, ranks[middle_of(ranks)]))


def sweep_all(
    subjects: Sequence[Subject],
    sigmas: Array | None,
    taus: Array | None,
    ranks: Sequence[int],
    *,
    workers: int = 1,
    progress: Callable[[int], object] | None = None,
) -> list[Sweep]:
    """Each map is what its subject gives alone. Missing axes surround the minima of them all."""
    around = _axes_around([subject.sized for subject in subjects])
    axes = around[0] if sigmas is None else sigmas, around[1] if taus is None else taus
    sweeps = [_unfilled(subject, *axes, ranks) for subject in subjects]
    stacks: dict[Hashable, list[int]] = {}
    for index, (subject, sweep) in enumerate(zip(subjects, sweeps, strict=True)):
        stacks.setdefault(_shared_matrices(subject.pair, sweep), []).append(index)
    for members in stacks.values():
        pair, stack = subjects[members[0]].pair, [sweeps[index] for index in members]
        for index, grid in zip(members, _grids(pair, stack, workers, progress), strict=True):
            filled = replace(sweeps[index], grid=grid)
            sweeps[index] = replace(filled, warnings=filled.warnings + _grid_warnings(filled))
    return sweeps


def _axes_around(minima: Sequence[Sized]) -> tuple[Array, Array]:
    taus = np.array([found.tau for found in minima])
    widths = np.hypot([found.sigma for found in minima], taus)
    low, high = (taus - 0.5 * widths).min(initial=0), (taus + 0.7 * widths).max(initial=0)
    sigmas = np.linspace(0.1 * widths.min(), 1.5 * widths.max(), DEFAULT_COUNT)
    return sigmas, np.linspace(low, high, DEFAULT_COUNT)


def _unfilled(subject: Subject, sigmas: Array, taus: Array, ranks: Sequence[int]) -> Sweep:
    pair, sized, system = subject.pair, subject.sized, subject.sized.system
    # More zeros on either side make room for the widest kernel; the corrected range stays.
    needed = band_holding(sigmas, taus, system.step, PAPER_CUTOFF, 2 * system.first.size)
    band = max(needed[0], system.band[0]), max(needed[1], system.band[1])
    padding = band[0] - system.band[0], band[1] - system.band[1]
    axis = sized.elution[0] + system.step * np.arange(-padding[0], sized.elution.size + padding[1])
    first, second = (
        Chromatogram(axis, np.pad(signal, padding), channel.detector, pair.unit)
        for signal, channel in ((system.first, pair.first), (system.second, pair.second))
    )
    warnings = pair.warnings + fit_warnings(
        pair, sized, Prediction(system, sized.kernel()).residual
    )
    return Sweep(np.empty(0), ranks, subject.volumes, sigmas, taus, first, second, band, warnings)


def _delays(sweep: Sweep) -> Array:
    return sweep.volumes - float(sweep.volumes[middle_of(sweep.volumes)])


def _shared_matrices(pair: Pair, sweep: Sweep) -> Hashable:
    """Equal for two pairs that differ in nothing but their signals."""
    axis, (before, after) = sweep.first.elution, sweep.band
    power = pair.second.exponent - pair.first.exponent
    weight = mass_weight(pair.calibration, axis[before : axis.size - after], power)
    step = float(axis[-1] - axis[0]) / (axis.size - 1)
    figures = np.concatenate([[math.log(step)], weight, _delays(sweep) / step])
    return sweep.first.detector, sweep.second.detector, power, sweep.band, *figures.round(11)


def _grids(
    pair: Pair, stack: Sequence[Sweep], workers: int, progress: Callable[[int], object] | None
) -> Array:
    leader = stack[0]
    viscometers = [c.exponent for c in (pair.first, pair.second) if c.detector == "SV"]
    return objective_grid(
        [derived(leader.first, sweep.first.signal) for sweep in stack],
        [derived(leader.second, sweep.second.signal) for sweep in stack],
        pair.calibration,
        leader.sigmas,
        leader.taus,
        rank=leader.ranks,
        band=leader.band,
        alpha=viscometers[0] if viscometers else None,
        workers=workers,
        interdetector=_delays(leader),
        progress=progress,
    )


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
