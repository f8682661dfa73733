"""The volume and the cell from a narrow peak of unknown shape.

Light scattering shows a peak early for two reasons, the volume and the peak's own spread of mass,
and only details of the shapes tell them apart. So the volume's error comes from the misfit along
that whole valley, not from the curvature at its lowest point.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from sec_fast.errors import Notice
from sec_fast.estimation.dual.fit import fit_notices, independent_share, misfits
from sec_fast.estimation.dual.model import (
    CELL,
    COLUMN,
    CURVE,
    JointModel,
    JointSolution,
    Values,
    centre_and_width,
)
from sec_fast.estimation.dual.peak_basis import Shape
from sec_fast.estimation.dual.transfer import sigma_and_tau, width_errors
from sec_fast.model.broadening import Broadening
from sec_fast.model.calibration import Calibration
from sec_fast.model.checks import Array
from sec_fast.survey.pair import Signals

_ORDERS = (3, 6, 10, 15)
# Shifts by the peak's own spread, in its widths. The last is that of a dispersity near 1.4.
_OWN_SHIFTS = np.array([0.0, 0.02, 0.05, 0.1, 0.16, 0.24, 0.33, 0.44, 0.58])
# No real pair is modelled more closely than this share of its height.
_MODEL_ERROR = 5e-4


@dataclass(frozen=True)
class PeakSpacing:
    """`misfit` is the larger of the two signals' rms residuals, as a share of the height."""

    volume: float
    error: float
    cell: tuple[float, float] | None
    cell_error: tuple[float, float] | None
    misfit: float
    warnings: tuple[Notice, ...]


@dataclass(frozen=True)
class _Search:
    model: JointModel
    sought: tuple[str, ...]
    total_variance: float | None

    def fit(self, shape: Shape, start: Values, volume: float | None = None) -> JointSolution:
        if volume is None:
            return self.model.fit(shape, start, (*self.sought, "delay 1"), self.total_variance)
        return self.model.fit(shape, {**start, "delay 1": volume}, self.sought, self.total_variance)

    def deviance(self, fit: JointSolution) -> float:
        return sum(r.size * float(np.log(np.mean(r**2) + _MODEL_ERROR**2)) for r in fit.residuals)


def spacing_of_peak(
    signals: Signals,
    calibration: Calibration | None,
    broadening: Broadening | None,
    *,
    cell: bool,
    uniform: bool,
) -> PeakSpacing:
    """The calibration, the broadening and a `uniform` peak each narrow the valley."""
    model = JointModel(signals.reference_first, None if uniform else calibration, broadening)
    total = None
    if broadening is not None:
        total = float(np.hypot(broadening.sigma(model.middle), broadening.tau(model.middle))) ** 2
    sought = (
        *(COLUMN if total is None else COLUMN[1:]),
        *(CELL if cell else ()),
        *(CURVE if calibration is None and not uniform else ()),
    )
    search = _Search(model, sought, total)
    other_middle, other_width = centre_and_width(model.traces[1])
    start = model.start(variance=0.5 * min(model.width, other_width) ** 2)
    start["delay 1"] = apart = model.middle - other_middle
    if cell:
        start["cell variance"] = max(model.width**2 - other_width**2, 0.02 * model.width**2)
        start["cell skew"] = 0.3
    best = _enriched(search, start)
    spread = 0.0
    if not uniform:
        direction = np.sign(model.channels[1].exponent - model.channels[0].exponent)
        best, spread = _along_valley(search, best, apart - direction * model.width * _OWN_SHIFTS)
    known = None if "delay 1" in best.free else {"delay 1": spread}
    covariance = model.covariance(best, known, tied=total is not None)
    error = spread
    if known is None:
        at = best.free.index("delay 1")
        error = max(min(float(np.sqrt(covariance[at, at])), model.width / 10), spread)
    found = errors = None
    if cell:
        both = [best.free.index(name) for name in CELL]
        variance, skew = (best.values[name] for name in CELL)
        sigma, tau = map(float, sigma_and_tau(variance, skew))
        found, errors = (sigma, tau), width_errors(variance, skew, covariance[np.ix_(both, both)])
        errors = min(errors[0], model.width), min(errors[1], model.width)
    misfit, notices = max(misfits(model, best)), fit_notices(model, best)
    return PeakSpacing(best.values["delay 1"], error, found, errors, misfit, notices)


def pooled(peaks: Sequence[PeakSpacing]) -> PeakSpacing:
    """The weighted mean of those that fit. Peaks err alike, so many are no surer than the best."""
    peaks = [peak for peak in peaks if not peak.warnings] or peaks
    values, errors = np.array(
        [[(p.volume, *(p.cell or ())), (p.error, *(p.cell_error or ()))] for p in peaks]
    ).transpose(1, 0, 2)
    weights = np.maximum(errors, 1e-12) ** -2
    means = np.average(values, axis=0, weights=weights)
    scatter = np.sqrt(np.average((values - means) ** 2, axis=0, weights=weights))
    (volume, *cell), (error, *cell_error) = (
        means.tolist(),
        np.maximum(errors.min(0), scatter).tolist(),
    )
    worst = max(peaks, key=lambda peak: peak.misfit)
    if cell:
        worst = replace(worst, cell=(cell[0], cell[1]), cell_error=(cell_error[0], cell_error[1]))
    return replace(worst, volume=volume, error=error)


def _enriched(search: _Search, start: Values) -> JointSolution:
    model = search.model
    best = search.fit(Shape(_ORDERS[0]), search.fit(Shape(0), start).values)
    for order in _ORDERS[1:]:
        richer = search.fit(Shape(order), best.values)
        share = independent_share(model.weighted(richer))
        if model.information(richer, share) >= model.information(best, share):
            break
        best = richer
    model.reweigh(best)
    return search.fit(best.shape, best.values)


def _along_valley(
    search: _Search, first: JointSolution, volumes: Array
) -> tuple[JointSolution, float]:
    """The fit at the likeliest volume, and the spread of the volumes that fit as well."""
    fits, before = [first], first.values["delay 1"]
    share = independent_share(search.model.weighted(first))
    for side in (np.sort(volumes[volumes > before]), np.sort(volumes[volumes < before])[::-1]):
        latest = first
        for volume in side.tolist():
            latest = search.fit(first.shape, latest.values, volume)
            fits.append(latest)
            if share * (search.deviance(latest) - min(map(search.deviance, fits))) > 60:
                break
    if (lowest := min(fits, key=search.deviance)) is not first:
        fits.append(lowest := search.fit(first.shape, lowest.values))
    fits.sort(key=lambda fit: fit.values["delay 1"])
    nodes = np.array([fit.values["delay 1"] for fit in fits])
    share = independent_share(search.model.weighted(lowest))
    excess = share * np.array([search.deviance(fit) for fit in fits])
    fine = np.linspace(nodes[0], nodes[-1], 801)
    # The root of the excess is about linear on each side of the minimum.
    weights = np.exp(-(np.interp(fine, nodes, np.sqrt(excess - excess.min())) ** 2) / 2) + 1e-300
    mean = float(np.average(fine, weights=weights))
    spread = float(np.sqrt(np.average((fine - mean) ** 2, weights=weights)))
    if abs(mean - lowest.values["delay 1"]) < spread / 2 or spread < search.model.width / 200:
        return lowest, float(np.hypot(spread, mean - lowest.values["delay 1"]))
    nearest = fits[int(np.abs(nodes - mean).argmin())]
    return search.fit(first.shape, nearest.values, mean), spread
