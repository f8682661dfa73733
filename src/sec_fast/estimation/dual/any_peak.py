"""The volume and the cell from a narrow peak of unknown shape.

Light scattering shows a peak early for two reasons, the volume and the peak's own spread of mass,
and only details of the shapes tell them apart. So the volume's error comes from the misfit along
that whole valley, not from the curvature at its lowest point.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from sec_fast.errors import Notice
from sec_fast.estimation.dual.fit import fit_notices, independent_share, misfits, misses_noise
from sec_fast.estimation.dual.model import (
    CELL,
    COLUMN,
    CURVE,
    JointModel,
    JointSolution,
    Values,
    centre_and_width,
)
from sec_fast.estimation.dual.peak_basis import LN10, Shape
from sec_fast.estimation.dual.transfer import sigma_and_tau, width_errors
from sec_fast.model.broadening import Broadening
from sec_fast.model.calibration import Calibration
from sec_fast.model.checks import Array, Limits
from sec_fast.survey.pair import Signals

_ORDERS, _BUMPS = (3, 6, 10), (24, 36, 52, 72)
# In widths of the peak: the steps along the valley, and the most that its own spread shifts it.
_STEPS, _LARGEST_SHIFT = np.array([0.015, 0.04, 0.08, 0.14, 0.22, 0.32, 0.45, 0.6]), 0.6
_USUAL_SHIFT = 0.2  # the scale of that shift's prior: a dispersity of 1.05 to 1.1
_KNOWN_TO = 0.03  # a calibration's slope, or a kernel's variance
_USEFUL = 0.05  # of the peak's width; a larger error leaves Đ - 1 of such a peak half unknown
# No real pair is modelled more closely than this share of its height.
_MODEL_ERROR = 5e-4
_ROUGH = Notice(
    "interdetector-rough",
    "This volume lets the two signals fit, but one peak hardly tells it from the peak's own spread "
    "of mass, so dispersities that rest on it are rough. Give an instrument, use a uniform sample "
    "(--dispersity 1), or use Poisson standards (--repeat-unit).",
)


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
        start["cell variance"] = min(start["cell variance"], 0.4 * (total or np.inf))
        start["cell skew"] = 0.3
    best = _enriched(search, start, signals.limits)
    spreads = np.zeros(3)
    if not uniform:
        direction = np.sign(model.channels[1].exponent - model.channels[0].exponent)
        best, spreads = _along_valley(search, best, apart, direction * model.width)
    covariance = model.covariance(best, tied=total is not None)
    error, found, errors = float(spreads[0]), None, None
    if uniform:
        error = float(np.sqrt(covariance.diagonal()[best.free.index("delay 1")]))
    if cell:
        both = [best.free.index(name) for name in CELL]
        variance, skew = (best.values[name] for name in CELL)
        local = width_errors(variance, skew, covariance[np.ix_(both, both)])
        sigma_error, tau_error = np.minimum(np.hypot(local, spreads[1:]), model.width).tolist()
        found, errors = _figures(best)[1:], (sigma_error, tau_error)
    if total is not None and not uniform and calibration is not None:
        # The peak's own shift then follows from these two, which are not exact either.
        slope = LN10 * float(calibration.slope(model.middle))
        error = float(np.hypot(error, _KNOWN_TO * slope * max(total, model.width**2 - total)))
    misfit, notices = max(misfits(model, best)), fit_notices(model, best)
    # What the model misses of the signals could hide a shift of about twice that share of a width.
    error = float(np.hypot(error, 2 * misfit * model.width))
    if error > _USEFUL * model.width and not notices:
        notices = (_ROUGH,)
    return PeakSpacing(best.values["delay 1"], error, found, errors, misfit, notices)


def pooled(peaks: Sequence[PeakSpacing]) -> PeakSpacing:
    """The weighted mean of those that fit. Peaks err alike, so many are no surer than the best."""
    peaks = [peak for peak in peaks if peak.warnings in ((), (_ROUGH,))] or peaks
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
    best = replace(min(peaks, key=lambda p: p.error), misfit=max(p.misfit for p in peaks))
    if cell:
        best = replace(best, cell=(cell[0], cell[1]), cell_error=(cell_error[0], cell_error[1]))
    return replace(best, volume=volume, error=error)


def _figures(fit: JointSolution) -> tuple[float, float, float]:
    sigma, tau = sigma_and_tau(*(fit.values[name] for name in CELL))
    return fit.values["delay 1"], float(sigma), float(tau)


def _enriched(search: _Search, start: Values, limits: Limits) -> JointSolution:
    """Hermite functions if a few of them fit within the noise, and else a row of bumps."""
    model = search.model
    rough = search.fit(Shape(0), start)
    best = _climbed(search, [Shape(order) for order in _ORDERS], rough.values)
    if best.shape.order > _ORDERS[1] or misses_noise(model, best):
        # Bumps need no help from the column to make a smooth peak.
        start = {
            **start,
            "variance": 0.02 * model.width**2,
            "slope": 0.1 * ("slope" in search.sought),
        }
        start["delay 1"] -= 0.1 * model.width
        best = _climbed(search, [Shape(bumps=(count, *limits)) for count in _BUMPS], start)
    model.reweigh(best)
    return search.fit(best.shape, best.values)


def _climbed(search: _Search, shapes: list[Shape], start: Values) -> JointSolution:
    """One size beyond the last that helps, so that no lack of terms passes for information."""
    model, fit = search.model, search.fit(shapes[0], start)
    for shape in shapes[1:]:
        poorer, fit = fit, search.fit(shape, fit.values)
        share = independent_share(model.weighted(fit))
        if model.information(fit, share) >= model.information(poorer, share):
            break
    return fit


def _along_valley(
    search: _Search, first: JointSolution, apart: float, width: float
) -> tuple[JointSolution, Array]:
    """The fit at the likeliest volume, and the spread of the volume and the cell's sigma and tau.

    The peaks lie `apart`, and their spread of mass adds to that in the direction of `width`.
    """
    share = independent_share(search.model.weighted(first))
    fits, before = [first], first.values["delay 1"]
    ends = apart, apart - _LARGEST_SHIFT * width, before - 0.1 * width, before + 0.015 * width
    for sign in (1, -1):
        side = np.unique((before + sign * abs(width) * _STEPS).clip(min(ends), max(ends)))[::sign]
        latest = first
        for volume in side.tolist():
            fits.append(latest := search.fit(first.shape, latest.values, volume))
            if share * (search.deviance(latest) - min(map(search.deviance, fits))) > 60:
                break
    if (lowest := min(fits, key=search.deviance)) is not first:
        fits.append(lowest := search.fit(first.shape, lowest.values))
    fits.sort(key=_figures)
    figures = np.array([_figures(fit) for fit in fits]).T
    excess = np.array([search.deviance(fit) for fit in fits]) - min(map(search.deviance, fits))
    excess *= independent_share(search.model.weighted(lowest))
    fine = np.linspace(figures[0, 0], figures[0, -1], 2001)
    # The root of the excess is about linear on each side of the minimum.
    costs = np.interp(fine, figures[0], np.sqrt(excess)) ** 2 / 2
    costs += np.abs((apart - fine) / width) / _USUAL_SHIFT
    weights = np.exp(costs.min() - costs)
    curves = np.array([np.interp(fine, figures[0], row) for row in figures])
    means = np.average(curves, axis=1, weights=weights)
    spreads = np.sqrt(np.average((curves - means[:, None]) ** 2, axis=1, weights=weights))
    nearest = fits[int(np.abs(figures[0] - means[0]).argmin())]
    return search.fit(first.shape, nearest.values, float(means[0])), spreads
