"""A molar mass distribution and its averages."""

from dataclasses import dataclass, field

import numpy as np

from sec_fast._core import _traces
from sec_fast.errors import InputError, Notice
from sec_fast.model import checks
from sec_fast.model.calibration import Calibration, require_falling
from sec_fast.model.checks import Array

AVERAGES = ("mn", "mw", "mz", "mp", "dispersity")


@dataclass(frozen=True, eq=False)
class Distribution:
    """The mass distribution over ascending `log_m`, with its averages in g/mol.

    `dw_dlogm` has unit area and `cumulative` rises from 0 to 1. `mp` is the molar mass at the
    chromatogram's apex. `outside_calibration` is the share of the mass beyond the calibration's
    limits.
    """

    mn: float
    mw: float
    mz: float
    mp: float
    dispersity: float
    log_m: Array
    dw_dlogm: Array
    cumulative: Array
    outside_calibration: float
    warnings: tuple[Notice, ...]
    _shares: Array = field(repr=False)

    def mv(self, alpha: float) -> float:
        """The viscosity average for the Mark-Houwink exponent `alpha`."""
        exponent = checks.positive(alpha, "alpha")
        return float((self._shares @ 10 ** (exponent * self.log_m)) ** (1 / exponent))

    def share(self, low: float = 0.0, high: float = np.inf) -> float:
        """The share of the mass between two molar masses."""
        if not 0 <= low <= high:
            raise InputError(f"share needs 0 <= low <= high, not {low:g} and {high:g}")
        with np.errstate(divide="ignore"):
            below = np.interp(np.log10([low, high]), self.log_m, self.cumulative)
        return float(below[1] - below[0])

    def __repr__(self) -> str:
        return (
            f"Distribution(mn={self.mn:.6g}, mw={self.mw:.6g}, mz={self.mz:.6g}, "
            f"mp={self.mp:.6g}, dispersity={self.dispersity:.4f})"
        )


def distribution_of(
    elution: Array, signal: Array, calibration: Calibration, warnings: tuple[Notice, ...] = ()
) -> Distribution:
    """The distribution of an upright, baseline-free concentration signal on an even axis."""
    slope = require_falling(calibration, elution)
    log_m = calibration.log_molar_mass(elution)
    if log_m[0] > 30 or log_m[-1] < -30:
        raise InputError(
            f"the calibration gives log M from {log_m[0]:.3g} to {log_m[-1]:.3g} across the peak; "
            "check its unit and the order of its coefficients (constant first)"
        )
    total = float(signal.sum())
    if total <= 0:
        raise InputError("no peak: the signal has no positive area between the limits")
    step = float(elution[-1] - elution[0]) / (elution.size - 1)
    curves, (mn, mw, mz), clipped = _traces.distribution(signal, log_m, slope, total, step)
    ascending, shares, density, cumulative = checks.read_only(curves)
    if clipped:
        warnings += (_NEGATIVE_SLICES,)
    outside = 0.0
    limits = calibration.limits
    if limits is not None and (elution[0] < limits[0] or elution[-1] > limits[1]):
        beyond = (elution < limits[0]) | (elution > limits[1])
        outside = min(max(float(shares[beyond[::-1]].sum()), 0.0), 1.0)
    return Distribution(
        mn=mn,
        mw=mw,
        mz=mz,
        mp=10 ** float(calibration.log_molar_mass(_traces.apex(elution, signal))),
        dispersity=mw / mn,
        log_m=ascending,
        dw_dlogm=density,
        cumulative=cumulative,
        outside_calibration=outside,
        warnings=warnings + _range_notices(outside, mw, calibration),
        _shares=shares,
    )


_NEGATIVE_SLICES = Notice(
    "negative-slices",
    "Signal below the baseline would distort the averages, so those slices count as zero. "
    "Check the baseline, or narrow the limits.",
)


def _range_notices(outside: float, mw: float, calibration: Calibration) -> tuple[Notice, ...]:
    notices = []
    if outside > 0.001 and calibration.limits is not None:
        low, high = calibration.limits
        message = (
            f"{outside:.1%} of the sample lies outside the calibration ({low:.4g} to {high:.4g} "
            f"{calibration.unit}), where it follows its end tangent. Add standards to cover it."
        )
        notices.append(Notice("outside-calibration", message))
    if not 50 < mw < 1e9:
        message = f"Mw comes out as {mw:.3g} g/mol. Check the calibration, its unit and the limits."
        notices.append(Notice("implausible-mass", message))
    return tuple(notices)
