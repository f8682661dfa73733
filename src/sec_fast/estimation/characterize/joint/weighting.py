"""How far each point of a region is trusted: noise, a wandering baseline, and misfit."""

from dataclasses import dataclass

import numpy as np

from sec_fast.estimation.characterize.joint.regions import Region
from sec_fast.model.checks import Array

_LEAST_NOISE = 3e-4  # of the height; nothing finer than this matters in a kernel
_SPAN = 5  # points over which residuals are summed, so that correlated ones count as they should
_FASTEST_WANDER = 0.45  # radians a width; anything quicker counts as noise
_WANDERS = np.geomspace(5e-7, 5e-3, 17)
USUAL_WANDER = 8e-5  # about 0.1% of the height over ten widths


@dataclass(frozen=True)
class Weighting:
    """Inverse errors of the points. With `basis` Q, the baseline takes Q Qᵀ of weighted values."""

    weights: Array
    basis: Array

    @classmethod
    def of(cls, region: Region, errors: Array, wander: float, width: float) -> "Weighting":
        weights = region.usable / errors
        line, waves = _baselines(region, width)
        shapes = np.vstack([line, wander * waves]) * weights
        normal = shapes @ shapes.T + np.diag([1e-6] * 2 + [1] * len(waves))
        return cls(weights, np.linalg.solve(np.linalg.cholesky(normal), shapes).T)

    def without_baseline(self, residual: Array) -> Array:
        """The residual that the likeliest baseline leaves; zero at unusable points."""
        weighted = residual * self.weights
        left = weighted - self.basis @ (self.basis.T @ weighted)
        return np.asarray(left / np.where(self.weights > 0, self.weights, 1))


def point_errors(noise: float, peaks: Array, misfits: Array) -> Array:
    """A misfit, a share of its peak's height, reaches into the tails as the root of the peak."""
    reach = peaks.max(axis=1, keepdims=True) * np.abs(peaks)
    return np.asarray(np.sqrt(max(noise, _LEAST_NOISE) ** 2 + misfits**2 @ reach))


def noise_and_misfits(
    region: Region, weighting: Weighting, peaks: Array, own_slopes: Array, residual: Array
) -> tuple[float, Array]:
    """The noise and each peak's misfit, both as the white noise that would do as much harm."""
    if not region.usable.any():
        return region.noise, np.zeros(len(peaks))
    # The fit takes up much of the slow noise. This is the share that it leaves at each point.
    taken = np.vstack([own_slopes * weighting.weights, weighting.basis.T[:5]])
    summed = _moving_sums(np.vstack([np.linalg.qr(taken.T)[0].T, residual]))
    left = np.maximum(1 - (summed[:-1] ** 2).sum(axis=0) / _SPAN, 0.1)
    power, signal = summed[-1] ** 2 / _SPAN, peaks.sum(axis=0)
    quiet = region.usable & (signal <= max(np.median(signal[region.usable]), 0.01))
    typical = np.median(power[quiet]) / 0.455  # the median of chi-square
    variance = float(np.minimum(power[quiet], 12 * typical).sum() / left[quiet].sum())
    heights = np.maximum(peaks.max(axis=1, keepdims=True), 1e-9)
    under = np.abs(peaks) * region.usable
    excess = under @ (power - variance * left) / ((under * heights * peaks) @ left).clip(1e-30)
    return variance**0.5, np.sqrt(np.maximum(excess, 0))


def likeliest_wander(
    region: Region, errors: Array, own_slopes: Array, residual: Array, width: float
) -> float:
    """The size of the baseline's waves, by the evidence of what the peaks cannot take up."""
    weights = region.usable / errors
    line, waves = _baselines(region, width)
    taken = np.vstack([line, own_slopes]) * weights
    taken /= np.linalg.norm(taken, axis=1, keepdims=True) + 1e-300
    both = np.vstack([waves, residual]) * weights
    cross = taken @ both.T
    left = both @ both.T - cross.T @ np.linalg.solve(
        taken @ taken.T + 1e-9 * np.eye(len(taken)), cross
    )
    strengths, modes = np.linalg.eigh(left[:-1, :-1])
    gains = _WANDERS[:, None] ** 2
    growth = 1 + gains * np.maximum(strengths, 0)
    deviance = (np.log(growth) - gains * (left[-1, :-1] @ modes) ** 2 / growth).sum(axis=1)
    deviance += (np.log(_WANDERS / USUAL_WANDER) / 1.5) ** 2
    return float(np.average(_WANDERS, weights=np.exp((deviance.min() - deviance) / 2)))


def _moving_sums(rows: Array) -> Array:
    sums = np.zeros((len(rows), rows.shape[1] + _SPAN))
    sums[:, _SPAN // 2 + 1 : -(_SPAN // 2)] = rows
    sums = sums.cumsum(axis=1)
    return np.asarray(sums[:, _SPAN:] - sums[:, :-_SPAN])


def _baselines(region: Region, width: float) -> tuple[Array, Array]:
    """A line, and the waves of a slope that walks at random, each at its expected size."""
    length = float(np.ptp(region.elution)) / width
    along = np.linspace(0, 1, region.elution.size)
    orders = np.arange(1, max(min(int(_FASTEST_WANDER * length / np.pi), 40), 1) + 1)[:, None]
    waves = np.sin(np.pi * orders * along) * (length / (np.pi * orders)) ** 2 / length**0.5
    return np.array([np.ones(along.size), along - 0.5]), waves
