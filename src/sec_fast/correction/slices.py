"""From the slices of a signal to their Distribution."""

import math
from typing import Any, NamedTuple

import numpy as np

from sec_fast._core import _solver
from sec_fast.errors import InputError, Notice
from sec_fast.model.calibration import Calibration, require_falling
from sec_fast.model.checks import Array, read_only
from sec_fast.model.deferred import Later, built
from sec_fast.model.distribution import Distribution, Reach

# Beyond the last standard, the calibration's slope is taken to be known to this share.
SLOPE_DOUBT = 0.15
MOST_LOG_M = 30.0
_FAR = 0.08  # in ln M, for one standard error
_CUT = 0.01  # of the height: a limit at which the signal is higher cuts the sample
_NOT_SHOWN: dict[str, Any] = {"raw": None, "baseline": None, "_errors": {}}


class Slices(NamedTuple):
    """An upright, baseline-free concentration signal on an even axis, with its log10 M."""

    elution: Array
    signal: Array
    log_m: Array
    calibration: Calibration


def sliced(elution: Array, signal: Array, calibration: Calibration) -> Slices:
    return Slices(elution, signal, calibration.log_molar_mass(elution), calibration)


def distribution_of(
    slices: Slices, warnings: tuple[Notice, ...] = (), **shown: Any
) -> Distribution:
    """Its own notices follow `warnings`. `shown` has the fields that tell of the run."""
    elution, signal, log_m, calibration = slices
    found = _solver.averages(signal, log_m)
    if found is None:
        require_falling(calibration, elution)
    if found is None or log_m.item(0) > MOST_LOG_M or log_m.item(-1) < -MOST_LOG_M:
        raise InputError(
            f"the calibration gives log M from {log_m[0]:.3g} to {log_m[-1]:.3g} across the peak; "
            "check its unit and the order of its coefficients (constant first)"
        )
    total, mn, mw, mz, clipped, negative = found
    if total <= 0:
        raise InputError("no peak: the signal has no positive area between the limits")
    if clipped:
        signal = np.maximum(signal, 0.0)
        slices = Slices(elution, signal, log_m, calibration)
        warnings += (_NEGATIVE_SLICES,) if negative < 0.15 else _noisy_extremes(negative)
    outside, notices = _outside(slices, total, mn, mw)
    if not 50 < mw < 1e9:
        message = f"Mw comes out as {mw:.3g} g/mol. Check the calibration, its unit and the limits."
        notices += (Notice("implausible-mass", message),)
    if "limits" not in shown:
        shown["limits"] = elution.item(0), elution.item(-1)
    curves = Later(_curves, slices, total)
    return built(
        Distribution,
        mn=mn,
        mw=mw,
        mz=mz,
        mp=10 ** _solver.log_mass_at_apex(elution, signal, log_m),
        dispersity=mw / mn,
        log_m=Later(_row, curves, 0),
        _shares=Later(_row, curves, 1),
        dw_dlogm=Later(_row, curves, 2),
        cumulative=Later(_row, curves, 3),
        outside_calibration=outside,
        calibration=calibration,
        warnings=warnings + notices,
        _reach=Later(_reach, slices),
        **_NOT_SHOWN | shown,
    )


def _curves(slices: Slices, total: float) -> Array:
    elution, signal, log_m, calibration = slices
    step = (elution.item(-1) - elution.item(0)) / (elution.size - 1)
    return read_only(_solver.distribution(signal, log_m, calibration.slope(elution), total, step))


def _row(curves: Later[Array], index: int) -> Array:
    row: Array = curves()[index]
    return row


def _reach(slices: Slices) -> Reach:
    elution, signal, log_m, calibration = slices
    least, most = 10 ** log_m.item(-1), 10 ** log_m.item(0)
    front, back = _solver.end_levels(signal, max(signal.size // 100, 1))
    uncut = least if back > _CUT else 0.0, most if front > _CUT else math.inf
    if calibration.limits is not None and calibration.limits[1] < elution[-1]:
        # Rounding must not hide the mass of the last standard itself.
        least = float(calibration.molar_mass(calibration.limits[1])) * (1 - 1e-9)
    return Reach(least, uncut)


def _outside(
    slices: Slices, total: float, mn: float, mw: float
) -> tuple[float, tuple[Notice, ...]]:
    """The share beyond the calibration, and how much that matters."""
    elution, signal, log_m, calibration = slices
    if calibration.limits is None:
        return 0.0, ()
    low, high = calibration.limits
    if elution.item(0) >= low and elution.item(-1) <= high:
        return 0.0, ()
    ends = np.array([low, math.nextafter(high, math.inf)])
    start, stop = elution.searchsorted(ends).tolist()
    highest, lowest = calibration.log_molar_mass(ends).tolist()
    share, by_number, by_weight = _solver.beyond(signal, log_m, start, stop, total, highest, lowest)
    share = min(max(share, 0.0), 1.0)
    if share < 1e-5:
        return share, ()
    slope = math.log(10) * SLOPE_DOUBT
    doubts = {"Mn": slope * by_number * mn, "Mw": slope * by_weight / mw}
    name = max(doubts, key=doubts.__getitem__)
    amount = f"{share:.1%}" if share >= 0.001 else "Under 0.1%"
    where = (
        f"{amount} of the sample lies outside the calibration ({low:.4g} to {high:.4g} "
        f"{calibration.unit}), where it follows its end tangent."
    )
    notices = []
    if share > 0.001:
        notices.append(Notice("outside-calibration", f"{where} Add standards to cover it."))
    if doubts[name] > _FAR:
        message = (
            f"{name} rests on masses far beyond the last standard, and could be off by "
            f"{math.expm1(2 * doubts[name]):.0%}. Add standards, or keep the limits within "
            f"{low:.4g} to {high:.4g} {calibration.unit}."
        )
        notices.append(Notice("far-outside-calibration", message))
    return share, tuple(notices)


_NEGATIVE_SLICES = Notice(
    "negative-slices",
    "Signal below the baseline would distort the averages, so those slices count as zero. "
    "Check the baseline, or narrow the limits.",
)


def _noisy_extremes(negative: float) -> tuple[Notice, ...]:
    size = f"{negative:.0%}" if negative < 1 else "all"
    message = (
        f"Signal below the baseline would cancel {size} of the sum behind Mn or Mw, so noise or "
        "the baseline at extreme masses sets that average. Narrow the limits."
    )
    return _NEGATIVE_SLICES, Notice("noisy-extremes", message)
