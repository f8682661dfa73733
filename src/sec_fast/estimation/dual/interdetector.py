"""The volume between two detectors, and the broadening that the downstream cell adds."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.ndimage import gaussian_filter1d
from scipy.optimize import brentq

from sec_fast._blas import on_one_thread
from sec_fast._core._solver import apex
from sec_fast.errors import EstimationError, InputError, Notice, SecFastError
from sec_fast.estimation.dual.anchor import anchor
from sec_fast.estimation.dual.model import LN10, centre_and_width
from sec_fast.model import checks
from sec_fast.model.calibration import Calibration
from sec_fast.model.checks import Limits
from sec_fast.model.chromatogram import Chromatogram
from sec_fast.survey.pair import Pair, prepare_pair, reference_of
from sec_fast.survey.pair_channel import BinnedChannel
from sec_fast.survey.steps import Baseline

_WIDEST_DISPERSITY = 1.25  # as measured, the broadening included


@dataclass(frozen=True, kw_only=True, repr=False)
class Interdetector:
    """How much later the concentration detector sees the sample, in `unit`.

    `lower` and `upper` are the tightest of the standards' `limits` (2012, Table 1). `volume` is
    their `midpoint`, unless it is anchored on the standards whose indices are in `poisson`.
    `error` is its standard error, and `cell` the downstream cell's (sigma, tau) if that was fitted.
    """

    volume: float
    error: float
    lower: float
    upper: float
    unit: str
    limits: tuple[Limits | None, ...]
    poisson: tuple[int, ...] = ()
    cell: tuple[float, float] | None = None
    warnings: tuple[Notice, ...] = ()

    @property
    def midpoint(self) -> float:
        return (self.lower + self.upper) / 2

    def __repr__(self) -> str:
        cell = "" if self.cell is None else f", cell=({self.cell[0]:.3g}, {self.cell[1]:.3g})"
        return (
            f"Interdetector(volume={self.volume:.4f} ± {self.error:.2g} {self.unit}, "
            f"lower={self.lower:.4f}, upper={self.upper:.4f}, poisson={self.poisson}{cell}, "
            f"warnings={[notice.code for notice in self.warnings]})"
        )


@on_one_thread
def estimate_interdetector(
    pairs: Iterable[tuple[Chromatogram, Chromatogram]],
    calibration: Calibration,
    *,
    repeat_unit: float | None = None,
    cell: bool = False,
    alpha: float | None = None,
    limits: Limits | None = None,
    baseline: Baseline = "auto",
) -> Interdetector:
    """The inter-detector volume from narrow standards, each a pair of chromatograms.

    Without `repeat_unit` it is the midpoint of the 2012 paper's limits, which is too rough to
    measure sigma by. With it, the standards that prove to be Poisson fix it sharply, and
    `cell=True` also fits the extra broadening of the concentration detector.
    """
    checks.instance_of(calibration, Calibration, "calibration")
    if repeat_unit is not None:
        repeat_unit = checks.positive(repeat_unit, "repeat_unit")
    elif cell:
        raise InputError("the cell is fitted on Poisson standards, so it needs repeat_unit")
    given = _as_pairs(pairs)
    prepared: dict[int, Pair] = {}
    bounds: dict[int, Limits] = {}
    notices: list[Notice] = []
    for index, (first, second) in enumerate(given):
        try:
            pair = prepare_pair(
                first, second, calibration, alpha=alpha, limits=limits, baseline=baseline
            )
            bounds[index], prepared[index] = volume_limits(pair), pair
            notices += (*pair.warnings, *_breadth_notices(pair, index))
        except SecFastError as error:
            if len(given) == 1 or (index == len(given) - 1 and not prepared):
                raise
            notices.append(Notice("standard-left-out", f"Pair {index + 1} is left out: {error}."))
    result = from_limits([bounds.get(i) for i in range(len(given))], _shared_unit(prepared))
    if repeat_unit is not None:
        found = anchor(prepared, repeat_unit, cell=bool(cell))
        result = replace(
            result,
            volume=found.volume,
            error=found.error,
            poisson=found.poisson,
            cell=found.cell,
            warnings=(*result.warnings, *found.warnings),
        )
    return replace(result, warnings=tuple(dict.fromkeys([*notices, *result.warnings])))


def from_limits(limits: Sequence[Limits | None], unit: str) -> Interdetector:
    """The midpoint between the highest lower limit and the lowest upper one."""
    lower = max(bounds[0] for bounds in limits if bounds)
    upper = min(bounds[1] for bounds in limits if bounds)
    warnings: tuple[Notice, ...] = ()
    if lower > upper:
        message = (
            f"The standards disagree: one puts the volume above {lower:.4f} {unit} and another "
            f"below {upper:.4f}. Check that they ran on one set-up, and look for aggregates."
        )
        warnings = (Notice("limits-cross", message),)
    return Interdetector(
        volume=(lower + upper) / 2,
        # The truth can lie at either limit, and those are then two standard errors away.
        error=abs(upper - lower) / 4,
        lower=lower,
        upper=upper,
        unit=unit,
        limits=tuple(limits),
        warnings=warnings,
    )


def volume_limits(pair: Pair) -> Limits:
    """The shift that gives the signals' ratio the calibration's slope, and that between apexes."""
    reference, other = (channel.binned() for channel in pair.reference_first)
    power = pair.reference_first[1].exponent - pair.reference_first[0].exponent
    x = reference.elution
    width = centre_and_width(reference)[1]
    # Smoothing both alike is only more broadening, and keeps noise from moving the apexes.
    smoothing = width * min(5 * max(reference.noise, other.noise) ** 0.5, 0.6)
    between_apexes = _smoothed_apex(reference, smoothing) - _smoothed_apex(other, smoothing)
    expected = power * LN10 * pair.calibration.log_molar_mass(x)

    def excess_slope(shift: float) -> float:
        moved = np.interp(x - shift, other.elution, other.signal, left=0, right=0)
        # The weights fade out towards the tails, where the ratio is mostly noise.
        weights = np.minimum(moved, reference.signal) - 0.3
        middle = weights > 0
        if middle.sum() < 3:
            raise EstimationError(
                "no shift gives the ratio of the two signals the calibration's slope; check the "
                "calibration, and that the sample is one narrow standard"
            )
        excess = np.log(moved[middle] / reference.signal[middle]) - expected[middle]
        return float(np.polyfit(x[middle], excess, 1, w=np.sqrt(weights[middle]))[0])

    # The slope grows with the shift, so step towards the root until it is passed.
    sign = np.sign(excess_slope(between_apexes)) or 1.0
    step = -sign * width / 8
    far = between_apexes + step
    while excess_slope(far) * sign > 0:
        far += step
    by_slope = float(brentq(excess_slope, far - step, far, xtol=1e-7 * abs(step)))
    return (by_slope, between_apexes) if power > 0 else (between_apexes, by_slope)


def _smoothed_apex(trace: BinnedChannel, smoothing: float) -> float:
    points = smoothing / (trace.step * trace.merged)
    return apex(trace.elution, gaussian_filter1d(trace.signal, points))


def _breadth_notices(pair: Pair, index: int) -> tuple[Notice, ...]:
    """The limits hold for one narrow peak, which has nearly the same shape in both detectors."""
    one, other = (channel.binned() for channel in pair.reference_first)
    (middle, width), other_middle = centre_and_width(one), centre_and_width(other)[0]
    moved = np.interp(one.elution - middle, other.elution - other_middle, other.signal)
    unlike = float(np.sqrt(np.mean((moved - one.signal)[one.signal > 0.1] ** 2)))
    spread = LN10 * float(pair.calibration.slope(middle)) * width
    if spread**2 > np.log(_WIDEST_DISPERSITY):
        fault = "is broad"
    elif unlike > 0.05 + 2 * np.hypot(one.noise, other.noise):
        fault = f"has peaks that differ in shape by {unlike:.0%} of their height"
    else:
        return ()
    message = (
        f"Pair {index + 1} {fault}, so do not rely on its limits for the volume. Use narrow "
        "standards, free of aggregates, and check the calibration."
    )
    return (Notice("standard-not-narrow", message),)


def _as_pairs(
    pairs: Iterable[tuple[Chromatogram, Chromatogram]],
) -> list[tuple[Chromatogram, Chromatogram]]:
    try:
        given = [(first, second) for first, second in pairs]
    except (TypeError, ValueError):
        given = []
    if not given or not all(isinstance(trace, Chromatogram) for pair in given for trace in pair):
        raise InputError("pairs must be a list with two Chromatograms for each standard")
    kinds = {
        (reference_of(*pair).detector, frozenset(trace.detector for trace in pair))
        for pair in given
    }
    if len(kinds) > 1:
        raise InputError("every pair must come from the same two detectors")
    return given


def _shared_unit(prepared: dict[int, Pair]) -> str:
    units = {pair.unit for pair in prepared.values()}
    if len(units) > 1:
        raise InputError("mixed units: some pairs are in mL and others in min; use to_unit")
    return units.pop()
