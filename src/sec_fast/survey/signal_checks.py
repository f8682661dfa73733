"""Signs that the detector did not record the polymer's concentration faithfully."""

import re
from collections.abc import Callable
from typing import Any

import numpy as np

from sec_fast._core._points import outline, points_between
from sec_fast.errors import InputError, Notice
from sec_fast.model.checks import Array, Limits
from sec_fast.model.chromatogram import Chromatogram, derived
from sec_fast.survey.noise import point_noise
from sec_fast.survey.resample import on_own_axis
from sec_fast.survey.steps import Survey

_AEROSOL = re.compile(
    r"(?<![a-z])(elsd?|n?qad|cad)(?![a-z])|evapora|aerosol|corona|sedex|varex", re.IGNORECASE
)
# Over half height. With fewer, the apex and the width of a peak are lost between the readings.
_FEWEST_POINTS = 4
_GAP = 2.5  # usual steps
# A Gaussian has a sixth of its half-height width within 2% of its top.
_NEAR_TOP, _FLAT_TOP = 0.02, 0.3


def check_signal(
    chromatogram: Chromatogram, trace: Survey, kernel_width: Callable[[float], Any] | None = None
) -> tuple[Notice, ...]:
    """What is wrong with the signal between the limits, once the survey has bridged its spikes."""
    if any(notice.code == "spikes-removed" for notice in trace.warnings):
        chromatogram = derived(chromatogram, on_own_axis(chromatogram, trace.elution, trace.raw))
    return check_between(chromatogram, trace.limits, trace.polarity, kernel_width)


def check_between(
    chromatogram: Chromatogram,
    limits: Limits,
    polarity: int,
    kernel_width: Callable[[float], Any] | None = None,
) -> tuple[Notice, ...]:
    """The same for any stretch, such as one standard's peak."""
    inside = points_between(chromatogram.elution, limits, 0)
    # One more reading on each side shows a gap that a limit falls into.
    inside = slice(max(inside.start - 1, 0), inside.stop + 1)
    x, y = chromatogram.elution[inside], chromatogram.signal[inside]
    if x.size < 3:
        return ()
    top, foot, height, across, near_top, ties, longest = outline(x, y, polarity, _NEAR_TOP)
    notices = [_non_linear(chromatogram.name)]
    if height > 0:
        notices.append(_undersampled(x, across))
        if longest >= _GAP:
            notices.append(_gap(x, polarity * y, foot, height, across, kernel_width))
        if ties >= 3 or near_top > _FLAT_TOP * across:
            notices.append(_saturation(x, polarity * y, top, height, across))
    return tuple(filter(None, notices))


def refuse_if_undersampled(chromatogram: Chromatogram) -> None:
    """For a trace in which no peak was found: say so if one lies between too few readings."""
    x, y = chromatogram.elution, chromatogram.signal
    net = np.abs(y - np.median(y))
    top = int(net.argmax())
    across = int(np.count_nonzero(net > net[top] / 2))
    # A spike in a trace that is sampled well is not a peak.
    coarse = x.size < 250 and np.count_nonzero(net > 0.02 * net[top]) > 1
    if coarse and across < _FEWEST_POINTS and net[top] > 30 * np.median(net):
        raise InputError(
            f"the trace is undersampled: the peak at {x[top]:.4g} has {_count(across)} above half "
            f"its height, {np.median(np.diff(x)):.3g} apart; export it at a higher rate"
        )


def _count(points: int) -> str:
    return "1 reading" if points == 1 else f"{points} readings"


def _non_linear(name: str) -> Notice | None:
    if not _AEROSOL.search(name):
        return None
    return Notice(
        "non-linear-detector",
        f"{name!r} is an evaporative or aerosol detector, whose signal is not proportional to "
        "concentration. With a usual exponent of 1.5, Đ − 1 is a third too low. Use a "
        "refractometer, or linearise the signal first.",
    )


def _undersampled(x: Array, across: int) -> Notice | None:
    if across >= _FEWEST_POINTS:
        return None
    return Notice(
        "undersampled",
        f"The trace is undersampled: the peak has {_count(across)} above half its height, "
        f"{np.median(np.diff(x)):.3g} apart. Mp and Đ may be far off; export it at a higher rate.",
    )


def _gap(
    x: Array,
    y: Array,
    foot: float,
    height: float,
    across: int,
    kernel_width: Callable[[float], Any] | None,
) -> Notice | None:
    """Missing rows. The column smooths the signal, so a gap well under its width loses nothing."""
    steps = x[1:] - x[:-1]
    usual = float(np.median(steps))
    detail = across * usual / 6 if kernel_width is None else float(kernel_width(x[y.argmax()]))
    under_signal = np.maximum(y[1:], y[:-1]) > foot + 0.01 * height
    lost = steps * ((steps > max(_GAP * usual, detail)) & (under_signal | (steps > 6 * detail)))
    if not lost.any():
        return None
    at = int(lost.argmax())
    return Notice(
        "gap-in-trace",
        f"About {round(lost[at] / usual) - 1} readings are missing from {x[at]:.4g} to "
        f"{x[at + 1]:.4g}, within the peak. They are interpolated, so its shape and Đ may be far "
        "off; export the run again.",
    )


def _saturation(x: Array, y: Array, top: int, height: float, across: int) -> Notice | None:
    near_top = np.flatnonzero(y >= y[top] - _NEAR_TOP * height)
    if near_top.size < 3:
        return None
    flat = _repeats_of_top(y, near_top, top, height)
    if flat is None and near_top.size > _FLAT_TOP * across:
        flat = _noisy_plateau(y, top, height)
    if flat is None:
        return None
    return Notice(
        "saturated",
        f"The signal is flat from {x[flat[0]]:.4g} to {x[flat[1]]:.4g}, as a saturated detector's "
        "is. The top of the peak is lost, so Đ is too high and correction makes false peaks; "
        "inject less.",
    )


def _repeats_of_top(y: Array, near_top: Any, top: int, height: float) -> tuple[int, int] | None:
    """One value again and again, more often than rounding a smooth top would give it."""
    ties = near_top[y[near_top] == y[top]]
    if ties.size < 3:
        return None
    tied = max(np.split(ties, np.flatnonzero(np.diff(ties) > 1) + 1), key=len)
    changes = np.abs(np.diff(y))
    flank = (y[1:] < y[top] - 0.2 * height) & (y[1:] > y[top] - 0.8 * height)
    # A detector that is read faster than it updates repeats every value.
    held = int(flank.sum()) / max(int(np.count_nonzero(changes[flank])), 1)
    if tied.size < 3 * round(held):
        return None
    # A parabola that hides within one quantum has dropped by nine at three times the distance.
    first, last = int(tied[0]), int(tied[-1])
    beyond = y[[max(first - tied.size, 0), min(last + tied.size, y.size - 1)]]
    quantum = float(changes[changes > 0].min())
    return (first, last) if y[top] - beyond.max() > 25 * quantum else None


def _noisy_plateau(y: Array, top: int, height: float) -> tuple[int, int] | None:
    """A level top with sharp corners, as when noise is added after the signal is cut off."""
    shallow = max(5 * point_noise(y), 3e-4 * height)
    deep = min(16 * shallow, 0.5 * height)
    if deep < 6 * shallow:
        return None
    level = np.flatnonzero(y > y[top] - shallow)
    widening = np.count_nonzero(y > y[top] - deep) / level.size
    # The flattest smooth top, of two equal modes, widens as the fourth root of the depth.
    if level.size < 6 or widening > (deep / shallow) ** (1 / 8):
        return None
    return int(level[0]), int(level[-1])
