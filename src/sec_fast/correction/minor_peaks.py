"""Whether the lesser peaks of a corrected curve are real."""

import math

import numpy as np

from sec_fast._core._solver import minor_peaks, spreads
from sec_fast.correction.kernel_doubt import kernel_doubts
from sec_fast.correction.solvers.inverse import Inverse
from sec_fast.errors import Notice
from sec_fast.model.checks import Array, Limits

# A maximum counts as a peak if it stands this share of the highest above its valley. Between the
# grid's points it may stand a little higher, so this is just under the 3% that the manual states.
_PROMINENCE = 0.025
_SUPPORTED = 2.5  # standard errors
_SHOULDER = 0.5  # of the highest peak
# On the grid, a doubtful peak stands at most this many of the band's standard errors high.
_IN_BAND = 1.3

Pairs = list[tuple[int, int]]


def doubtful_peaks(inverse: Inverse, span: Limits, misfit: float, *, fits: bool) -> Pairs:
    """Those that stand above their valleys by no more than noise and the kernel explain.

    Unless the kernel `fits` the data, it could explain any.
    """
    inside = inverse.grid.boxes_within(span)
    pairs, contrasts = minor_peaks(inverse.solution, inside.start, inside.stop, _PROMINENCE)
    if not (pairs and fits):
        return pairs
    supported = _supported(inverse, contrasts, misfit)
    return [pair for pair, real in zip(pairs, supported, strict=True) if not real]


def peak_notices(inverse: Inverse, doubtful: Pairs, misfit: float) -> tuple[Notice, ...]:
    if not doubtful:
        return ()
    solution = inverse.solution
    peaks, top = [peak for peak, _ in doubtful], int(solution.argmax())
    tallest = max(peaks, key=solution.__getitem__)
    share = solution[tallest] / solution[top]
    others = f", and {len(peaks) - 1} more," if len(peaks) > 1 else ""
    peak = f"The corrected peak at {inverse.grid.centre(tallest):.4g} ({share:.0%} of the highest)"
    # No tail reaches ahead of the main peak, so what stands clear of zero there is polymer.
    if not others and tallest < top and share < _SHOULDER:
        level = np.zeros((1, solution.size))
        level[0, tallest] = 1
        if _supported(inverse, level, misfit)[0]:
            message = f"{peak} is real, but the valley after it may not be: it could be a shoulder."
            return (Notice("peak-or-shoulder", message),)
    message = (
        f"{peak}{others} may not be real: noise or a small error of the broadening could make it. "
        "Do not read it as a separate mode."
    )
    return (Notice("doubtful-peak", message),)


def variance_of_doubtful(solution: Array, doubtful: Pairs) -> Array:
    """What the band needs, so as to allow a curve without these peaks."""
    variance = np.zeros(solution.size)
    for peak, valley in doubtful:
        under = np.flatnonzero(solution <= solution[valley])
        start, stop = (
            under[under < peak].max(initial=0),
            under[under > peak].min(initial=solution.size),
        )
        variance[start : stop + 1] += ((solution[peak] - solution[valley]) / _IN_BAND) ** 2
    return variance


def _supported(inverse: Inverse, contrasts: Array, misfit: float) -> list[bool]:
    by_data, noise = inverse.sensitivity(contrasts), max(inverse.noise, misfit)
    by_kernel, heights = spreads(by_data, kernel_doubts(inverse)), contrasts.dot(inverse.solution)
    return [
        height >= _SUPPORTED * math.hypot(noise * by_noise, doubt)
        for height, by_noise, doubt in zip(
            heights.tolist(), spreads(by_data), by_kernel, strict=True
        )
    ]
