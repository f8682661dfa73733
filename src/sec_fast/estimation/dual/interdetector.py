"""The volume between two detectors, and the broadening that the downstream cell adds."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import TypeVar

from sec_fast._blas import on_one_thread
from sec_fast.errors import InputError, Notice, SecFastError
from sec_fast.estimation.dual.anchor import anchor
from sec_fast.estimation.dual.any_peak import PeakSpacing, pooled, spacing_of_peak
from sec_fast.estimation.dual.volume_limits import breadth_notices, volume_limits
from sec_fast.model import checks
from sec_fast.model.broadening import Broadening
from sec_fast.model.calibration import Calibration
from sec_fast.model.checks import Limits
from sec_fast.model.chromatogram import Chromatogram
from sec_fast.model.units import on_axis_of
from sec_fast.survey.pair import Pair, Signals, prepare_pair, prepare_signals, reference_of
from sec_fast.survey.steps import Baseline

Found = TypeVar("Found")
Two = tuple[Chromatogram, Chromatogram]


@dataclass(frozen=True, kw_only=True, repr=False)
class Interdetector:
    """How much later the concentration detector sees the sample, in `unit`.

    With `method` "limits", `volume` is the `midpoint` of `lower` and `upper`, the tightest of the
    standards' `limits` (2012, Table 1). With "poisson" it is anchored on the standards whose
    indices are in `poisson`. With "fit" it is fitted to peaks of any shape, which leaves `misfit`
    of their height, and the limits lie two errors to each side. `error` is a standard error.
    `cell` is the downstream cell's (sigma, tau) if that was fitted, with its `cell_error`.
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
    cell_error: tuple[float, float] | None = None
    misfit: float | None = None
    method: str = "limits"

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
    pairs: Iterable[Two],
    calibration: Calibration | None = None,
    *,
    repeat_unit: float | None = None,
    cell: bool = False,
    alpha: float | None = None,
    limits: Limits | None = None,
    baseline: Baseline = "auto",
    broadening: Broadening | None = None,
    uniform: bool = False,
) -> Interdetector:
    """The inter-detector volume from narrow peaks, each a pair of chromatograms.

    `cell=True` also fits the extra broadening of the concentration detector. With `repeat_unit`,
    the standards that prove to be Poisson fix the volume sharply. With a calibration alone it is
    the midpoint of the 2012 paper's limits, which is too rough to measure sigma by.

    Otherwise it is fitted to the peaks' shapes. That is sharp for a `uniform` sample such as a
    protein, or given both the calibration and the `broadening`. The error says how sharp.
    """
    if calibration is not None:
        checks.instance_of(calibration, Calibration, "calibration")
    if broadening is not None:
        checks.instance_of(broadening, Broadening, "broadening")
    if repeat_unit is not None:
        repeat_unit = checks.positive(repeat_unit, "repeat_unit")
        if calibration is None or uniform:
            raise InputError("repeat_unit needs a calibration, and excludes uniform")
    given = _as_pairs(pairs)
    notices: list[Notice] = []

    def prepared(first: Chromatogram, second: Chromatogram) -> Signals:
        if calibration is None:
            return prepare_signals(first, second, None, 0.0, None, alpha, limits, baseline)
        return prepare_pair(
            first, second, calibration, alpha=alpha, limits=limits, baseline=baseline
        )

    def fitted(index: int) -> tuple[Signals, PeakSpacing]:
        signals = prepared(*given[index])
        curve = signals.calibration if isinstance(signals, Pair) else None
        kernel = broadening and on_axis_of(reference_of(*given[index]), broadening)
        notices.extend(signals.warnings)
        return signals, spacing_of_peak(signals, curve, kernel, cell=bool(cell), uniform=uniform)

    def bounded(index: int) -> tuple[Pair, Limits]:
        pair = prepared(*given[index])
        assert isinstance(pair, Pair)
        notices.extend(pair.warnings)
        return pair, volume_limits(pair)

    if repeat_unit is None and (cell or uniform or broadening or calibration is None):
        result = _from_peaks(_each(fitted, len(given), notices), len(given))
    else:
        found = _each(bounded, len(given), notices)
        result = _from_standards(found, len(given), repeat_unit, cell=bool(cell))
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


def _each(work: Callable[[int], Found], count: int, notices: list[Notice]) -> dict[int, Found]:
    """By index, for the pairs on which `work` succeeds. There must be one."""
    found = {}
    for index in range(count):
        try:
            found[index] = work(index)
        except SecFastError as error:
            if index == count - 1 and not found:
                raise
            notices.append(Notice("standard-left-out", f"Pair {index + 1} is left out: {error}."))
    return found


def _from_standards(
    found: dict[int, tuple[Pair, Limits]], count: int, repeat_unit: float | None, *, cell: bool
) -> Interdetector:
    pairs = {index: pair for index, (pair, _) in found.items()}
    bounds = {index: limits for index, (_, limits) in found.items()}
    unit = _shared_unit(pairs.values())
    anchored = None if repeat_unit is None else anchor(pairs, repeat_unit, cell=cell)
    if anchored is not None and anchored.cell is not None:
        # The limits hold for two signals of one broadening.
        pairs = {
            index: replace(pair, cell=anchored.cell).matched() for index, pair in pairs.items()
        }
        for index, pair in pairs.items():
            with suppress(SecFastError):
                bounds[index] = volume_limits(pair)
    result = from_limits([bounds.get(index) for index in range(count)], unit)
    notices = [notice for index, pair in pairs.items() for notice in breadth_notices(pair, index)]
    notices += result.warnings
    if anchored is not None:
        result = replace(result, **vars(anchored), method="poisson")
        notices += anchored.warnings
    return replace(result, warnings=tuple(notices))


def _from_peaks(found: dict[int, tuple[Signals, PeakSpacing]], count: int) -> Interdetector:
    def reach(peak: PeakSpacing) -> Limits:
        return peak.volume - 2 * peak.error, peak.volume + 2 * peak.error

    whole = pooled([peak for _, peak in found.values()])
    return Interdetector(
        **vars(whole),
        lower=reach(whole)[0],
        upper=reach(whole)[1],
        unit=_shared_unit(signals for signals, _ in found.values()),
        limits=tuple(reach(found[i][1]) if i in found else None for i in range(count)),
        method="fit",
    )


def _as_pairs(pairs: Iterable[Two]) -> list[Two]:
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


def _shared_unit(prepared: Iterable[Signals]) -> str:
    units = {signals.unit for signals in prepared}
    if len(units) > 1:
        raise InputError("mixed units: some pairs are in mL and others in min; use to_unit")
    return units.pop()
