"""The objective J of Yossen, Vega and Meira (2006) over a grid of sigma and tau."""

import math
import os
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from sec_fast.errors import InputError
from sec_fast.estimation.objective import cells
from sec_fast.model import checks
from sec_fast.model.axis import required_step
from sec_fast.model.calibration import Calibration, require_falling
from sec_fast.model.checks import Array
from sec_fast.model.chromatogram import CONCENTRATION_DETECTORS, Chromatogram, mass_exponent
from sec_fast.model.emg import emg
from sec_fast.model.units import on_axis_of


def objective_grid(
    first: Chromatogram | Sequence[Chromatogram],
    second: Chromatogram | Sequence[Chromatogram],
    calibration: Calibration,
    sigmas: ArrayLike,
    taus: ArrayLike,
    *,
    rank: int | Sequence[int] = 10,
    band: tuple[int, int] | None = None,
    cutoff: float = 0.01,
    alpha: float | None = None,
    workers: int = 1,
    interdetector: ArrayLike = 0.0,
    progress: Callable[[int], object] | None = None,
) -> Array:
    """How badly `first` predicts `second` through each EMG, as an array (sigmas, taus).

    `first` is corrected by the SVD of G truncated at `rank`, weighted by the calibration's molar
    mass and broadened again. J is the squared distance from `second`, both scaled to a 1-norm of 1.
    The signals are used as given: on one even axis, free of baseline, and cut to the peak.

    `band=(c, d)` is the kernel's reach in points before and after its mean. By default it holds the
    grid's widest kernels, but takes at most half the points. Taps under `cutoff` times the highest
    are zero. `alpha` is the Mark-Houwink exponent, for a viscometer.

    `interdetector` is how much later the concentration detector (or, with none, `first`) sees the
    sample; the other signal is delayed by that much. A list for `rank` or `interdetector` adds a
    leading axis, so that with both the shape is (ranks, volumes, sigmas, taus).

    `first` and `second` may be lists of many pairs from the same two detectors, all on one axis.
    That puts an axis of pairs ahead of the others, and is far quicker than a loop.

    `workers` is the number of threads, or -1 for one on each processor; the result does not depend
    on it. `progress` is called with the number of cells in each finished piece.
    """
    stacked = (-1,) if isinstance(first, list | tuple) else ()
    firsts, seconds = _as_lists(first, second)
    step = _shared_step(firsts, seconds)
    first, second = firsts[0], seconds[0]
    checks.instance_of(calibration, Calibration, "calibration")
    power = mass_exponent(second.detector, alpha) - mass_exponent(first.detector, alpha)
    if power == 0:
        raise InputError(
            f"{first.detector} and {second.detector} respond alike to molar mass, so J says "
            "nothing of the broadening; label one chromatogram LS, SV or OS (detector=)"
        )
    widths, tails = _axis(sigmas, "sigmas"), _axis(taus, "taus")
    checks.positive(widths.min(), "sigma")
    delays = _axis(interdetector, "interdetector")
    if np.abs(delays).max() >= step * len(first):
        raise InputError("the inter-detector volume is longer than the chromatograms")
    _axis(rank, "rank")
    ranks = [checks.whole_number(r, "rank") for r in np.ravel(rank).tolist()]
    shape = len(firsts), len(ranks), delays.size, widths.size, tails.size
    require_within_limit(math.prod(shape))
    cutoff = checks.number(cutoff, "cutoff")
    if not 0 <= cutoff < 1:
        raise InputError(f"cutoff must be at least 0 and below 1, not {cutoff:g}")
    if band is None:
        band = band_holding(widths, tails, step, cutoff, (len(first) - 1) // 2)
    band = _checked_band(band, len(first), max(ranks))
    size = max(cells.workspace_bytes(len(first), band, r, len(firsts)) for r in ranks)
    threads = min(_thread_count(workers), math.ceil(math.prod(shape[1:]) / 8))
    labelled = next((trace for trace in firsts + seconds if trace.unit), first)
    calibration = on_axis_of(labelled, calibration)
    weight = mass_weight(calibration, first.elution[band[0] : len(first) - band[1]], power)
    out = np.empty(shape)
    a, b = (np.array([trace.signal for trace in traces]) for traces in (firsts, seconds))

    def work() -> Iterator[cells.Piece]:
        for j, delay in enumerate(delays):
            if second.detector in CONCENTRATION_DETECTORS:
                signals = _delayed(a, delay / step), b
            else:
                signals = a, _delayed(b, delay / step)
            for i, r in enumerate(ranks):
                system = cells.System(*signals, weight, step, band, r, cutoff)
                yield from cells.pieces(system, widths, tails, out[:, i, j])

    cells.compute(work(), size, threads, progress)
    return out.reshape(stacked + np.shape(rank) + np.shape(interdetector) + shape[3:])


def require_within_limit(count: int) -> None:
    if count > checks.MAX_CELLS:
        raise InputError(f"the sweep has {count:,} cells, over the limit of 100 million")


def mass_weight(calibration: Calibration, elution: Array, power: float) -> Array:
    """M**power, scaled to a highest value of 1."""
    require_falling(calibration, elution)
    exponent = power * calibration.log_molar_mass(elution)
    return np.asarray(10.0 ** (exponent - exponent.max()))


def band_holding(
    sigmas: ArrayLike, taus: ArrayLike, step: float, cutoff: float, most: int
) -> tuple[int, int]:
    """The band that holds these kernels down to the cutoff, shrunk to c + d <= `most`."""
    k = np.arange(-most, most + 1)
    before = after = 0
    # Each side's reach grows with sigma and is largest at an extreme tau.
    for tau in (np.min(taus), np.max(taus)):
        density = emg(k * step, float(np.max(sigmas)), float(tau))
        held = k[density >= max(cutoff, 1e-10) * density.max()]
        before, after = max(before, -int(held[0])), max(after, int(held[-1]))
    if before + after > most:
        before = round(most * before / (before + after))
        after = most - before
    return before, after


def _as_lists(first: Any, second: Any) -> tuple[list[Chromatogram], list[Chromatogram]]:
    listed = [isinstance(side, list | tuple) for side in (first, second)]
    if not any(listed):
        first, second = [first], [second]
    elif not all(listed) or len(first) != len(second) or not first:
        raise InputError("first and second must be two chromatograms, or two lists of one length")
    return list(first), list(second)


def _shared_step(firsts: list[Chromatogram], seconds: list[Chromatogram]) -> float:
    step, units = 0.0, dict[str, str]()
    for side, traces in (("first", firsts), ("second", seconds)):
        for index, trace in enumerate(traces):
            name = f"{side}[{index}]" if len(traces) > 1 else side
            checks.instance_of(trace, Chromatogram, name)
            step = step or required_step(trace.elution)
            _require_alike(trace, name, firsts[0].elution, traces[0].detector, step)
            if trace.unit:
                units.setdefault(trace.unit, name)
    if len(units) > 1:
        raise InputError("mixed units: " + " but ".join(f"{n} is in {u}" for u, n in units.items()))
    return step


def _require_alike(trace: Chromatogram, name: str, axis: Array, detector: str, step: float) -> None:
    if not trace.signal.any():
        raise InputError(f"the chromatogram {name} ({trace.detector}) is zero everywhere")
    if trace.detector != detector:
        raise InputError(
            f"each list must be of one detector, but {name} is {trace.detector}, not {detector}"
        )
    if len(trace) != axis.size or np.abs(trace.elution - axis).max() > 1e-3 * step:
        raise InputError(
            f"the chromatograms must be on the same axis, and {name} is not; resample it, or use "
            "estimate_dual or `sec-fast sweep`, which take each detector on its own"
        )


def _axis(values: Any, name: str) -> Array:
    array = checks.vector(values, name)
    if array.size == 0:
        raise InputError(f"{name} is empty")
    return array


def _checked_band(band: Any, points: int, rank: int) -> tuple[int, int]:
    checks.two_numbers(band, "band")
    before, after = (checks.whole_number(side, "band", minimum=0) for side in band)
    if points - before - after < rank:
        raise InputError(
            f"too few points: band ({before}, {after}) leaves {max(points - before - after, 0)} "
            f"of {points} for the corrected peak, fewer than the rank ({rank})"
        )
    return before, after


def _thread_count(workers: int) -> int:
    if isinstance(workers, int) and workers == -1:
        usable = getattr(os, "sched_getaffinity", None)
        return len(usable(0)) if usable else os.cpu_count() or 1
    return checks.whole_number(workers, "workers")


def _delayed(signal: Array, steps: float) -> Array:
    """Shift by Fourier phase. Interpolation would smooth the noise most at half steps, and J would
    then dip there."""
    if steps == 0:
        return signal
    points = signal.shape[-1]
    length = 2 * points + 1
    phase = np.exp(-2j * np.pi * steps * np.fft.rfftfreq(length))
    return np.fft.irfft(np.fft.rfft(signal, length) * phase, length)[..., :points].copy()
