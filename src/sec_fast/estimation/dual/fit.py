"""The default of estimate_dual: noise-weighted least squares on all signals at once."""

from dataclasses import dataclass, replace

import numpy as np

from sec_fast.errors import EstimationError, Notice
from sec_fast.estimation.dual.model import (
    JointModel,
    JointSolution,
    Values,
    cell_values,
    true_dispersity,
    true_mean,
)
from sec_fast.estimation.dual.peak_basis import Shape
from sec_fast.model.broadening import Broadening
from sec_fast.model.checks import Array
from sec_fast.model.estimate import Estimate
from sec_fast.survey.pair import Pair

# Order 3 is always fitted, or the skew of the standard would be taken for that of the column.
_ORDERS = (3, 4, 6, 8, 10, 12, 15, 18, 21, 24)
# Rms residuals over the height. Good real pairs leave 0.4 to 1%, and 5% if the cell is ignored.
_EXACT_FIT, _GOOD_FIT = 0.002, 0.012


@dataclass(frozen=True)
class Widths:
    """Sigma and tau as the concentration detector sees them, with their standard errors."""

    sigma: float
    tau: float
    sigma_error: float
    tau_error: float
    correlation: float


def estimate_fit(pair: Pair, interdetector_error: float, trend: Broadening | None) -> Estimate:
    model = JointModel(pair.reference_first, pair.calibration, trend)
    solution = fit_any_peak(model, model.start(**cell_values(pair.cell)))
    widths = widths_of(model, solution, {"delay 1": interdetector_error})
    errors = np.array([widths.sigma_error, widths.tau_error])
    covariance = np.outer(errors, errors) * [[1, widths.correlation], [widths.correlation, 1]]
    return Estimate(
        sigma=widths.sigma,
        tau=widths.tau,
        sigma_error=widths.sigma_error,
        tau_error=widths.tau_error,
        elution=true_mean(solution),
        broadening=Broadening(
            widths.sigma,
            widths.tau,
            unit=pair.unit,
            covariance=covariance,
            slow=trend.slow if trend else None,
            remainder=trend.remainder_at(model.middle) if trend else None,
        ),
        dispersity=max(true_dispersity(solution, pair.calibration), 1.0),
        method="fit",
        warnings=(
            *(fit_notices(model, solution) or _roughness(model, solution)),
            *_width_notices(widths),
        ),
    )


def fit_any_peak(model: JointModel, start: Values) -> JointSolution:
    """The fit with no assumed shape, in as many terms as the data support."""
    rough = model.fit(Shape(0), start)
    best = _enriched(model, rough, patience=2)
    if best.shape.order > _ORDERS[0] or misses_noise(model, best):
        sides = [model.fit(Shape(0, shoulder=True), _split(model, start, s)) for s in (-1, 1)]
        nearer = min(sides, key=lambda fit: float(np.linalg.norm(model.weighted(fit))))
        if _is_better(model, shouldered := _enriched(model, nearer, patience=1), best):
            best = shouldered
    model.reweigh(best)
    return model.fit(best.shape, best.values)


def _enriched(model: JointModel, rough: JointSolution, patience: int) -> JointSolution:
    """Add Hermite functions until `patience` sizes in a row bring nothing."""
    best = latest = model.fit(replace(rough.shape, order=_ORDERS[0]), rough.values)
    failures = 0
    for order in _ORDERS[1:]:
        latest = model.fit(replace(rough.shape, order=order), latest.values)
        if _is_better(model, latest, best):
            best, failures = latest, 0
        elif (failures := failures + 1) == patience:
            break
    return best


def _is_better(model: JointModel, fit: JointSolution, other: JointSolution) -> bool:
    independent = max(independent_share(model.weighted(each)) for each in (fit, other))
    return model.information(fit, independent) < model.information(other, independent)


def _split(model: JointModel, start: Values, side: int) -> Values:
    """A start with a shoulder before the peak (`side` -1) or after it."""
    reach, width = side * model.width, 0.45 * model.width
    places = {"centre": model.middle - 0.3 * reach, "centre 2": model.middle + 1.3 * reach}
    return {**start, **places, "variance": 0.4 * model.width**2, "width": width, "width 2": width}


def independent_share(residual: Array) -> float:
    """The share of samples that count as independent, from the correlation of neighbours."""
    correlation = float(residual[1:] @ residual[:-1] / (residual @ residual + 1e-300))
    return min(max((1 - correlation) / (1 + correlation), 0.1), 1.0)


def widths_of(model: JointModel, solution: JointSolution, known: Values | None = None) -> Widths:
    """The widths of a fit, given the standard errors of the parameters it took as `known`."""
    values = solution.values
    # The peak may have more structure than the noise lets the fit see, so the errors allow for
    # the next size of basis.
    order = next((o for o in _ORDERS if o > solution.shape.order), solution.shape.order)
    richer = model.solve(replace(solution.shape, order=order), values)
    covariance = model.covariance(replace(richer, free=solution.free), known)
    # Sigma and tau are far from linear in the cumulants near zero, so they are followed round the
    # ellipse of two standard errors.
    spread, axes = np.linalg.eigh(covariance[:2, :2])
    angles = np.linspace(0, 2 * np.pi, 48, endpoint=False)
    ellipse = 2 * axes * np.sqrt(np.maximum(spread, 0)) @ [np.cos(angles), np.sin(angles)]
    by_variance, by_skew = np.pad(ellipse, ((0, 0), (1, 0)))
    own, skew = values["variance"], values["skew"]
    # The variance and tau³ of the column and the cell add. The volume moves only the first.
    cube = own**1.5 * (skew + by_skew + 1.5 * skew * by_variance / own)
    taus = np.cbrt(cube + values["cell skew"] * values["cell variance"] ** 1.5)
    squares = own + by_variance + values["cell variance"] - taus**2
    both = np.array([np.sqrt(np.maximum(squares, 1e-12 * model.width**2)), taus])
    moves = both[:, 1:] - both[:, :1]
    errors = np.maximum(np.abs(moves).max(axis=1) / 2, 1e-9 * model.width)
    correlation = moves[0] @ moves[1] / (np.linalg.norm(moves, axis=1).prod() + 1e-300)
    (sigma, tau), (sigma_error, tau_error) = both[:, 0].tolist(), errors.tolist()
    at_bound = values["variance"] < 2e-4 * model.width**2 or abs(values["skew"]) > 0.999
    # Noise alone can push a fit to the bound, but then it is imprecise and still fits.
    if at_bound and (sigma_error < 0.1 * model.width or misses_noise(model, solution)):
        raise EstimationError(
            "the two signals leave no room for a positive sigma: they lie further apart than the "
            "calibration's slope allows, or differ in shape. Check the inter-detector volume "
            "(interdetector=, --interdetector), the calibration, and that the sample is one "
            "narrow standard"
        )
    return Widths(sigma, tau, sigma_error, tau_error, float(np.clip(correlation, -0.99, 0.99)))


def misfits(model: JointModel, solution: JointSolution) -> list[float]:
    """Each detector's rms residual across its peak, as a share of the height."""
    return [
        float(np.sqrt(np.mean(residual[trace.signal > 0.05] ** 2)))
        for residual, trace in zip(solution.residuals, model.traces, strict=True)
    ]


def misses_noise(model: JointModel, solution: JointSolution) -> bool:
    """Whether a better model could be told from this one."""
    return bool(_residuals_above(_EXACT_FIT, model, solution))


def _residuals_above(level: float, model: JointModel, solution: JointSolution) -> str:
    return " and ".join(
        f"{misfit:.1%} of the {channel.detector} peak's height (noise {trace.noise:.2%})"
        for misfit, trace, channel in zip(
            misfits(model, solution), model.traces, model.channels, strict=True
        )
        if misfit > max(2.5 * trace.noise, level)
    )


def _roughness(model: JointModel, solution: JointSolution) -> tuple[Notice, ...]:
    if not (left := _residuals_above(_EXACT_FIT, model, solution)):
        return ()
    message = (
        f"The fit leaves {left}. That is usual for real detectors, but sigma and tau may be "
        "further off than their errors say."
    )
    return (Notice("inexact-fit", message),)


def fit_notices(model: JointModel, solution: JointSolution) -> tuple[Notice, ...]:
    if not (poor := _residuals_above(_GOOD_FIT, model, solution)):
        return ()
    message = (
        f"The model does not fit: it leaves {poor}, so do not rely on sigma, tau "
        "or their errors. Look for aggregates, spikes, overlapping peaks, a wrong inter-detector "
        "volume, or extra broadening in the downstream cell (cell=, --cell)."
    )
    return (Notice("poor-fit", message),)


def _width_notices(widths: Widths) -> tuple[Notice, ...]:
    notices = []
    if widths.sigma_error > 0.2 * widths.sigma or widths.tau_error > 0.5 * np.hypot(
        widths.sigma, widths.tau
    ):
        message = (
            "These data hardly determine sigma and tau. Use a narrower standard or a stronger "
            "signal, or measure the inter-detector volume more closely."
        )
        notices.append(Notice("imprecise", message))
    if widths.tau < -2 * widths.tau_error:
        message = (
            "Tau is negative. Unless the column is overloaded, the concentration detector's cell "
            "broadens the peak further: measure that with estimate_interdetector(cell=True)."
        )
        notices.append(Notice("negative-tau", message))
    return tuple(notices)
