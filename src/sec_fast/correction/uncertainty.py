"""Standard errors of a correction, by correcting simulated repeats of the measurement."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from sec_fast._core._traces import apex
from sec_fast.correction.solvers.inverse import Inverse
from sec_fast.model.axis import within_limits
from sec_fast.model.broadening import Broadening
from sec_fast.model.calibration import Calibration
from sec_fast.model.checks import Array, Limits
from sec_fast.model.correction import Spread
from sec_fast.model.distribution import AVERAGES
from sec_fast.survey.baseline import Line

_REPEATS = 160
# A tail is lost from sight at about this many standard errors of its mean.
_TAIL_UNDER_NOISE = 2.0


@dataclass(frozen=True)
class Repeats:
    """Each repeat has new noise, a new baseline error and a broadening drawn from its covariance.

    Errors are measured from the solution that made the data, so they include the smoothing's bias.
    """

    inverse: Inverse
    broadening: Broadening
    calibration: Calibration | None
    baseline: Line
    limits: Limits
    elution: Array

    def __call__(self) -> Spread:
        return self.spread(self.inverse.solve_again(self.simulated(seed=1)))

    def simulated(self, seed: int) -> Array:
        """One row of data a repeat. The seed sets the noise, but not the broadenings."""
        inverse, grid = self.inverse, self.inverse.grid
        generator, shared = np.random.default_rng(seed), np.random.default_rng(1000)
        x = grid.elution
        inside = within_limits(x, self.limits)
        errors = generator.standard_normal((_REPEATS, x.size))
        for shape, span in zip(self._baseline_shapes(x), self.baseline.spans, strict=True):
            errors += generator.standard_normal((_REPEATS, 1)) * shape * np.sqrt(grid.step / span)
        data = inverse.fitted + inverse.noise * errors * inside
        for change in self._broadening_changes():
            data += shared.standard_normal((_REPEATS, 1)) * change
        return data

    def spread(self, solutions: Array, ln_m_changes: Array | None = None) -> Spread:
        """`ln_m_changes` is how each repeat's own calibration differs, where it has one."""
        inverse, x = self.inverse, self.inverse.grid.elution
        generator = np.random.default_rng(0)
        inside = within_limits(x, self.limits)
        curve = inverse.scale * np.sqrt(np.mean((solutions - inverse.solution) ** 2, axis=0))
        averages: dict[str, float] = {}
        if self.calibration is not None:
            both = np.vstack([inverse.solution, solutions])[:, inside]
            end, length = _slow_tail(both[0])
            unseen = _TAIL_UNDER_NOISE * inverse.noise * np.sqrt(length)
            both[1:, end] += unseen * generator.standard_normal(_REPEATS)
            peak = _tallest_peak(both[0])
            logs = _log_averages(x[inside], both, peak, self.calibration)
            if ln_m_changes is not None:
                changes = ln_m_changes[:, inside]
                logs[:, 1:] = _log_averages(x[inside], both[1:], peak, self.calibration, changes)
            spreads = np.sqrt(np.mean((logs[:, 1:] - logs[:, :1]) ** 2, axis=1))
            averages = dict(zip(AVERAGES, spreads.tolist(), strict=True))
        return Spread(averages, np.interp(self.elution, x, curve * inside, left=0, right=0))

    def _baseline_shapes(self, x: Array) -> tuple[Array, Array]:
        first, second = self.baseline.anchors
        rising = (x - first) / (second - first)
        return 1 - rising, rising

    def _broadening_changes(self) -> Iterator[Array]:
        """The change in the data along each independent direction of the covariance."""
        b = self.broadening
        if b.covariance is None:
            return
        scales = np.sqrt(np.diag(b.covariance))
        scales[scales == 0] = 1
        variances, directions = np.linalg.eigh(b.covariance / np.outer(scales, scales))
        split = b.sigma_coefficients.size
        x = self.inverse.grid.elution
        # A small step keeps sigma positive, and the response is linear.
        length = 0.1 * min(1.0, float((b.sigma(x) / np.maximum(b.sigma_error(x), 1e-300)).min()))
        reference = self.inverse.fitted_with(b)
        for variance, direction in zip(variances, directions.T, strict=True):
            if variance > 0:
                step = length * np.sqrt(variance) * direction * scales
                sigma, tau = b.sigma_coefficients + step[:split], b.tau_coefficients + step[split:]
                other = Broadening(
                    sigma, tau, b.origin, (x[0], x[-1]) if b.limits is None else b.limits
                )
                yield (self.inverse.fitted_with(other) - reference) / length


def _slow_tail(solution: Array) -> tuple[int, int]:
    """Where the solution ends, and about how many points a slow tail runs on under the noise."""
    if solution.max() <= 0:
        return 0, 0
    upper, lower, seen = (np.flatnonzero(solution > s * solution.max()) for s in (0.3, 0.03, 0))
    return int(seen[-1]), max(int((lower[-1] - upper[-1]) - (upper[0] - lower[0])), 0)


def _tallest_peak(solution: Array) -> slice:
    """The peak whose top is Mp. Repeats keep to it, though in some another may be the taller."""
    top = int(solution.argmax())
    beside = np.flatnonzero(solution < 0.75 * solution[top])
    front, back = beside[beside < top], beside[beside > top]
    start, stop = int(front.max(initial=0)), int(back.min(initial=solution.size - 1))
    while start > 0 and solution[start - 1] <= solution[start]:
        start -= 1
    while stop < solution.size - 1 and solution[stop + 1] <= solution[stop]:
        stop += 1
    return slice(start, stop + 1)


def _log_averages(
    elution: Array,
    signals: Array,
    peak: slice,
    calibration: Calibration,
    ln_m_changes: Array | float = 0.0,
) -> Array:
    ln_m = np.atleast_2d(np.log(10) * calibration.log_molar_mass(elution) + ln_m_changes)
    powers = np.exp(ln_m * np.arange(-1, 3)[:, None, None])
    # Signed sums can fail for a truncated SVD's ripples; the distribution then drops them too.
    sums = np.vecdot(powers, signals)
    sums = np.where((sums > 0).all(axis=0), sums, np.vecdot(powers, np.maximum(signals, 0)))
    mn, mw, mz = np.diff(np.log(np.maximum(sums, 1e-300)), axis=0)
    rows = zip(signals, np.broadcast_to(ln_m, signals.shape), strict=True)
    mp = [np.interp(apex(elution[peak], signal[peak]), elution, curve) for signal, curve in rows]
    return np.array([mn, mw, mz, mp, mw - mn])
