"""A broadening function of any shape (Yossen, Vega and Meira 2006, Eqs. 11 and 12).

The paper penalises the kernel's own second differences, which flattens its top. Here the penalty
is on those of its departure from the best EMG, so what the data cannot tell stays EMG-like.
"""

import numpy as np
from scipy.linalg import null_space, solve_triangular
from scipy.optimize import nnls

from sec_fast.errors import EstimationError
from sec_fast.estimation.objective.cells import PAPER_RANK, System
from sec_fast.estimation.objective.dense import Prediction
from sec_fast.estimation.objective.emg_search import relative_noise, report
from sec_fast.estimation.objective.sizing import search_in_two_steps
from sec_fast.model.broadening import Broadening
from sec_fast.model.checks import Array
from sec_fast.model.estimate import Estimate
from sec_fast.survey.pair import Pair

_MOST_STEPS = 15
# Candidate weights, as multiples of the data's largest curvature. Smaller ones would take the
# error of truncating the SVD for shape.
_WEIGHTS = np.logspace(-6, 3, 37)


def estimate_free(pair: Pair, rank: int = PAPER_RANK) -> Estimate:
    """`sigma` and `tau` are the best EMG's; `broadening` holds the shape."""
    sized = search_in_two_steps(pair, rank)
    system = sized.system
    kernel = fit_shape(
        system, sized.kernel(), relative_noise(pair), _independent_points(pair, system)
    )
    broadening = Broadening.from_kernel(system.offsets, kernel / system.step, pair.unit)
    return report(pair, sized, kernel, broadening, "free")


def fit_shape(system: System, reference: Array, noises: tuple[float, float], count: float) -> Array:
    """Gauss-Newton steps from `reference` that keep it non-negative, of area 1 and of mean 0."""
    taps = reference.size
    curvature = 2 * np.eye(taps) - np.eye(taps, k=1) - np.eye(taps, k=-1)  # Eq. 11b
    pinned = np.array([np.ones(taps), system.offsets / np.ptp(system.offsets)])
    allowed = null_space(pinned)
    # Departures that keep the area and the mean, scaled to a penalty of 1 each.
    departures = allowed @ np.linalg.inv(np.linalg.qr(curvature @ allowed, mode="r"))
    kernel, prediction = reference, Prediction(system, reference)
    whitening = _whitening(system, prediction, noises)
    for done in range(_MOST_STEPS):
        residual, jacobian = whitening @ prediction.residual, whitening @ prediction.jacobian()
        unexplained = jacobian @ (kernel - reference) - residual
        chosen, largest = _weight_by_evidence(jacobian @ departures, unexplained, count)
        # A small weight at once would ask for a step far past where the Jacobian holds.
        weight = max(chosen, 1e-3 / 4**done)
        penalty = np.sqrt(weight * largest) * curvature
        rows = np.vstack([jacobian, penalty])
        stiffness = 1e4 * np.abs(rows).max()
        wanted = np.r_[jacobian @ kernel - residual, penalty @ reference, stiffness, 0]
        try:
            step = (
                nnls(np.vstack([rows, stiffness * pinned]), wanted, maxiter=30 * taps)[0] - kernel
            )
        except RuntimeError:
            raise EstimationError('the data do not settle a free shape; use method "fit"') from None
        cost = residual @ residual + np.sum((penalty @ (kernel - reference)) ** 2)
        while np.linalg.norm(step) > 1e-4 * np.linalg.norm(kernel):
            trial = Prediction(system, kernel + step)
            errors = np.r_[whitening @ trial.residual, penalty @ (kernel + step - reference)]
            if errors @ errors < cost:
                kernel, prediction = kernel + step, trial
                break
            step /= 3
        else:
            if weight == chosen:
                break
    return kernel / float(kernel.sum())


def _independent_points(pair: Pair, system: System) -> float:
    """A detector's filter correlates neighbouring points, so that they count as fewer."""
    prepared, run = pair.second.prepared, 6
    merged = max(round(system.step / prepared.step), 1)
    single, slow = prepared.noise_of_means(merged), prepared.slow_noise(run * merged)
    inflation = np.clip(run * (slow / single) ** 2, 1, run) if single and slow else 1
    return float(np.count_nonzero(system.second) / inflation)


def _whitening(system: System, prediction: Prediction, noises: tuple[float, float]) -> Array:
    """Noise in `first` reaches the residual as smooth waves, which would pass for shape."""
    first, second = (max(noise, 1e-4) for noise in noises)
    height = np.abs(system.second).max() / np.abs(system.second).sum()
    passed = prediction.transfer() * (first * np.abs(system.first).max() / (second * height))
    identity = np.eye(len(passed))
    return solve_triangular(np.linalg.cholesky(identity + passed @ passed.T), identity, lower=True)


def _weight_by_evidence(design: Array, data: Array, count: float) -> tuple[float, float]:
    """The weight under which `data` is most probable, whatever the noise level, and its unit."""
    basis, values, _ = np.linalg.svd(design, full_matrices=False)
    loads = basis.T @ data
    weights = values[0] ** 2 * _WEIGHTS
    spread = 1 + values**2 / weights[:, None]
    misfit = (loads**2 / spread).sum(axis=1) + np.sum((data - basis @ loads) ** 2)
    best = np.argmin(count * np.log(misfit) + np.log(spread).sum(axis=1))
    return float(_WEIGHTS[best]), float(values[0] ** 2)
