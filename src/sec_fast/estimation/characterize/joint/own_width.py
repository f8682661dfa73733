"""How much of the standards' Gaussian variance is the column's, and how much their own.

One detector sees only the sum. But the column's part changes smoothly with elution, while each
standard exceeds its ideal width by an amount of its own. Standards that agree are thus ideal.
Where they scatter, their excess is taken as log-normal, of unknown median and spread, so that even
the narrowest has some. Sigma(V) is averaged over all that, by importance sampling.
"""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import NDArray

from sec_fast.model.checks import Array

# Each is (value, prior chance). The excess is in ln Đ.
_SCATTERS = ((0.004, 0.55), (0.02, 0.37), (0.07, 0.08))  # of the column's variance about its curve
_IDEAL_SHARES = ((0.0, 0.75), (0.4, 0.04), (0.75, 0.09), (0.97, 0.12))
_SPREADS = ((0.45, 0.35), (0.7, 0.4), (1.05, 0.25))  # of ln(excess)
_MEDIANS = np.geomspace(0.004, 0.16, 9)
_USUAL_MEDIAN = 0.02, 1.0  # and the standard deviation of its log
_EXCESSES = np.geomspace(4e-4, 0.8, 28)
_TRENDS = np.array([0.08, 0.02])  # usual slope and bend of sigma over half the range, relative
# Too large a sigma makes false peaks, and too small a one only leaves some broadening. So the
# estimate lies a little below the median. A mean would follow any slight chance of wide standards.
_SHARES = 0.2, 0.55
_TABLE = np.linspace(-6, 9, 256)  # asinh of a variance over _FINE
_FINE = 0.01
_BROAD, _NEAR, _AGAIN = 700, 150, 700  # numbers of samples


@dataclass(frozen=True)
class Widths:
    """Each standard's Gaussian variance, in units that make a narrow peak's about 1.

    `terms` holds the polynomials of sigma at each, and `per_excess` the variance that one unit of
    ln Đ adds. `kernel` is roughly the kernel's whole variance.
    """

    terms: Array
    variance: Array
    error: Array
    per_excess: Array
    kernel: float


@dataclass(frozen=True)
class Ideal:
    """The ln Đ that the standards would have at best, and its error."""

    log_dispersity: Array
    error: Array


@dataclass(frozen=True)
class Sigma:
    """The coefficients of `terms`, their covariance, and the chance that each Ideal holds."""

    coefficients: Array
    covariance: Array
    chances: Array


def column_sigma(widths: Widths, ideals: Sequence[Ideal]) -> Sigma:
    """Sigma(V), and the posterior's spread about it."""
    top = 1.3 * float(np.sqrt(np.median(widths.variance)))
    posteriors = [_Posterior(widths, ideal, top) for ideal in ideals]
    samples, logs = zip(*(posterior.sampled() for posterior in posteriors), strict=True)
    highest = max(log.max() for log in logs)
    weights = [np.exp(log - highest) for log in logs]
    chances = np.array([weight.sum() for weight in weights])
    every, weight = np.vstack(samples), np.concatenate(weights)
    weight /= weight.sum()
    middle = _cautious(every, weight)
    # Averages of molar mass follow the variance, so the error is that of sigma squared.
    off = (every * every[:, :1] / middle[0] - middle) * [0.5, 1, 1]
    # A long, thin tail of the posterior should not widen a 95% interval.
    sizes = np.abs(off[:, 0])
    order = np.argsort(sizes)
    most = np.interp(0.9, np.cumsum(weight[order]), sizes[order])
    off *= np.minimum(most / np.maximum(sizes, 1e-300), 1)[:, None]
    covariance = (off.T * weight) @ off
    return Sigma(middle, covariance, chances / chances.sum())


class _Posterior:
    def __init__(self, widths: Widths, ideal: Ideal, top: float) -> None:
        self.terms, self.top = widths.terms, top
        self.room = widths.variance - ideal.log_dispersity * widths.per_excess
        error = np.hypot(widths.error, ideal.error * widths.per_excess)
        self.blurs = np.array([np.hypot(error, size * widths.kernel) for size, _ in _SCATTERS])
        self.tables = _log_likelihoods(self.blurs, widths.per_excess)

    def log_density(self, samples: Array) -> Array:
        sigma = samples @ self.terms.T
        place = (np.arcsinh((self.room - sigma**2) / _FINE) - _TABLE[0]) / (_TABLE[1] - _TABLE[0])
        rows = np.rint(place).clip(0, _TABLE.size - 1).astype(np.intp)
        total = np.tile(_populations()[1], (len(samples), 1))
        for table, row in zip(self.tables, rows.T, strict=True):
            total += table[row]
        best = total.max(axis=1)
        log = best + np.log(np.exp(np.maximum(total - best[:, None], -60)).sum(axis=1))
        lowest = samples[:, 0] - np.abs(samples[:, 1]) - np.abs(samples[:, 2])
        return np.where(lowest > 0.15 * samples[:, 0], log + self._log_prior(samples), -1e30)

    def sampled(self) -> tuple[Array, Array]:
        """Samples and the logs of their weights, from the prior and from near the modes."""
        level, trends, normal = _draws()
        broad = self.top * level[:, None] * np.column_stack([np.ones(_BROAD), trends * _TRENDS])
        proposals = [(*mode, _NEAR) for mode in self._modes()]
        samples = np.vstack([broad, *(m + normal[:n] @ root.T for m, root, n in proposals)])
        logs = self.log_density(samples)
        weights = logs - self._log_proposal(samples, proposals)
        mean, covariance = _moments(samples, np.exp(0.7 * (weights - weights.max())))
        root: Array = np.asarray(
            np.linalg.cholesky(1.5 * covariance + 1e-6 * self.top**2 * np.eye(3))
        )
        more = mean + normal @ root.T
        samples, logs = np.vstack([samples, more]), np.append(logs, self.log_density(more))
        return samples, logs - self._log_proposal(samples, [*proposals, (mean, root, _AGAIN)])

    def _log_prior(self, samples: Array) -> Array:
        """Flat in the level; Student's t of 3 degrees in the slope and bend."""
        level = samples[:, :1].clip(1e-9)
        scales = level * _TRENDS
        each = np.log(0.3676 / scales) - 2 * np.log1p((samples[:, 1:] / scales) ** 2 / 3)
        allowed = (level[:, 0] > 0.05 * self.top) & (level[:, 0] <= self.top)
        return np.where(allowed, each.sum(axis=1) - np.log(0.95 * self.top), -1e30)

    def _log_proposal(self, samples: Array, proposals: list[tuple[Array, Array, int]]) -> Array:
        density = _BROAD * np.exp(self._log_prior(samples))
        for mean, root, count in proposals:
            distance = (((samples - mean) @ np.linalg.inv(root).T) ** 2).sum(axis=1)
            density += count * np.exp(-distance / 2) / (2 * np.pi) ** 1.5 / np.diag(root).prod()
        return np.asarray(np.log(density + 1e-300))

    def _modes(self) -> list[tuple[Array, Array]]:
        """Curves through standards that agree: peaks of the posterior too sharp to hit by luck."""
        sigma = np.sqrt(np.maximum(self.room, 0.01 * self.top**2))
        scales = np.append(10, 3 * _TRENDS) * sigma.min()
        lowest = np.argsort(sigma)[:12]
        sets = list(itertools.combinations(lowest, min(3, lowest.size)))
        member = np.zeros((len(sets) + 1, sigma.size))
        np.put_along_axis(member[1:], np.array(sets), 1.0, axis=1)
        member[0] = 1
        modes = []
        for blur in self.blurs[:2]:
            error, near = blur / (2 * sigma), member
            for _ in range(3):
                weighted = (near / error**2)[:, :, None] * self.terms
                spread = np.linalg.inv(self.terms.T @ weighted + np.diag(scales**-2))
                curves = (spread @ (sigma @ weighted)[:, :, None])[:, :, 0]
                near = (1 + ((sigma - curves @ self.terms.T) / (3 * error)) ** 4) ** -1
            best = int(np.argmax(self.log_density(curves)))
            modes.append((curves[best], 1.5 * np.linalg.cholesky(spread[best])))
        return modes


def _log_likelihoods(blurs: Array, per_excess: Array) -> Array:
    """For each standard, variance above its ideal, and hypothesis on scatter and population."""
    single = np.float32
    above = (_FINE * np.sinh(_TABLE)).astype(single)[:, None]
    centres = (per_excess[:, None, None] * np.append(0, _EXCESSES)).astype(single)
    tables = []
    for blur in blurs.astype(single):
        # Student's t of 5 degrees about each excess, wide enough to fill the gap to the next.
        scale = np.hypot(blur[:, None, None], single(0.14) * centres)
        bell = 1 / (1 + np.minimum(((above - centres) / scale) ** 2, 1e9) / 5)
        tables.append((bell * bell * bell * (single(0.38) / scale)) @ _populations()[0])
    # Now and then a standard is far narrower than it can be, as when its mass is misread.
    odd = single(2e-3) / (1 + above**2)
    return np.asarray(np.log(np.concatenate(tables, axis=2) + odd * (above < 0) + single(1e-12)))


@cache
def _populations() -> tuple[NDArray[np.float32], NDArray[np.float32]]:
    """The chance of no excess and of each one, a column a population; each hypothesis's prior."""
    columns, priors = [], []
    odds = np.exp(-0.5 * (np.log(_MEDIANS / _USUAL_MEDIAN[0]) / _USUAL_MEDIAN[1]) ** 2)
    for (ideal, first), (spread, second), (median, third) in itertools.product(
        _IDEAL_SHARES, _SPREADS, zip(_MEDIANS, odds / odds.sum(), strict=True)
    ):
        if ideal and spread != _SPREADS[1][0]:
            continue  # beside ideal standards, the others' spread does not bear on sigma
        chances = np.exp(-0.5 * (np.log(_EXCESSES / median) / spread) ** 2)
        chances = 0.98 * chances / chances.sum() + 0.02 * (_EXCESSES > 0.01) / 16
        columns.append(np.append(ideal, (1 - ideal) * chances))
        priors.append(first * (1 if ideal else second) * third)
    logs = np.log(np.outer([chance for _, chance in _SCATTERS], priors)).ravel()
    return np.array(columns, dtype=np.float32).T, logs.astype(np.float32)


@cache
def _draws() -> tuple[Array, Array, Array]:
    """The same every time, so that results repeat."""
    generator = np.random.default_rng(0)
    normal = generator.standard_normal((_AGAIN // 2, 3))
    mirrored = np.stack([normal, -normal], axis=1).reshape(-1, 3)
    return np.linspace(0.0507, 0.9993, _BROAD), generator.standard_t(3, (_BROAD, 2)), mirrored


def _cautious(samples: Array, weights: Array) -> Array:
    """The mean of the curves whose level lies within `_SHARES` of the posterior."""
    order = np.argsort(samples[:, 0])
    kept = np.diff(np.append(0, np.cumsum(weights[order])).clip(*_SHARES))
    return np.asarray(kept @ samples[order] / kept.sum())


def _moments(samples: Array, weights: Array) -> tuple[Array, Array]:
    weights = weights / weights.sum()
    mean = weights @ samples
    return mean, ((samples - mean).T * weights) @ (samples - mean)
