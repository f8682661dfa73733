"""Least squares on whole peaks: true peaks seen through the EMG, on a straight baseline."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.optimize import least_squares

from sec_fast.errors import EstimationError
from sec_fast.estimation.covariance import sandwich
from sec_fast.estimation.local_broadening import LocalBroadening
from sec_fast.estimation.single.true_peak import TruePeak
from sec_fast.model.checks import Array
from sec_fast.model.emg import emg_slopes
from sec_fast.survey.stretch import Stretch

_MAX_SKEW = 0.997  # of (tau / total width)³, which keeps sigma above 4.5% of tau
_MIN_SKEW = 1e-7  # any nearer to zero, and the slope in it would lose its digits
_MIN_WIDTH = 0.02  # of the total width, as a share of the peak's standard deviation
_Z95 = 1.96


@dataclass(frozen=True)
class Component:
    """A known true peak whose position, ln(total width) and (tau / total width)³ are sought.

    The curve is smooth in that skew through tau = 0, where its slope in tau vanishes.
    """

    peak: TruePeak
    start: tuple[float, float, float]
    lower: tuple[float, float, float]
    upper: tuple[float, float, float]
    scale: float  # a change of position that matters; the shape parameters are of order 1

    def curves(self, stretch: Stretch, parameters: Array) -> Array:
        """The peak of unit area, by quadrature of Tung's equation (2005, Eq. 8), and its slopes."""
        position, log_width, skew = parameters.tolist()
        width = math.exp(log_width)
        sigma, tau = _split(width, math.copysign(max(abs(skew), _MIN_SKEW), skew))
        blurred = math.sqrt(sigma**2 + stretch.blur)
        offsets, weights = self.peak.nodes(blurred)
        distances = (stretch.elution - position)[:, None] - offsets
        curve, by_x, by_sigma, by_tau = emg_slopes(distances, blurred, tau) @ weights
        by_width = by_sigma * sigma**2 / blurred + by_tau * tau
        by_skew = (by_tau - by_sigma * tau / blurred) * width**3 / (3 * tau**2)
        return np.array([curve, -by_x, by_width, by_skew])


@dataclass(frozen=True)
class PeakSolution:
    """Fitted components: one row of `parameters`, `covariances` and `peaks` each."""

    stretch: Stretch
    parameters: Array
    covariances: Array
    peaks: Array
    baseline: Array

    @property
    def model(self) -> Array:
        """The fitted signal."""
        return np.asarray(self.peaks.sum(axis=0) + self.baseline)

    def misfit(self, index: int) -> tuple[float, float]:
        """The rms residual under one peak, and the part that is not noise, over its height."""
        return misfit_under(self.peaks[index], self.stretch.signal - self.model)

    def broadening(self, index: int) -> LocalBroadening:
        """Sigma and tau of one component."""
        position, log_width, skew = self.parameters[index]
        covariance = self.covariances[index]
        width = math.exp(log_width)
        width_error, skew_error = np.sqrt(np.diag(covariance)[1:]) + 1e-12
        coupling = float(np.clip(covariance[1, 2] / (width_error * skew_error), -1, 1))
        # tau is a cube root, steep at zero: take each slope across the whole 95% interval.
        shares = np.array(_split(1.0, skew))
        ends = np.clip(skew + _Z95 * skew_error * np.array([-1, 1]), -1, 1)
        ends = np.append(ends, np.clip(0, *ends))  # sigma is highest at zero skew
        changes = np.array([_split(1.0, end) for end in ends]) - shares
        changes *= np.sign(ends - skew)[:, None]
        by_skew = changes[np.abs(changes).argmax(axis=0), [0, 1]] / _Z95
        slopes = width * np.column_stack([shares * width_error, by_skew])
        both = slopes @ np.array([[1, coupling], [coupling, 1]]) @ slopes.T
        errors = np.sqrt(np.abs(np.diag(both))) + 1e-12 * width
        sigma, tau = (float(v) for v in width * shares)
        sigma_error, tau_error = errors.tolist()
        correlation = float(np.clip(both[0, 1] / errors.prod(), -1, 1))
        return LocalBroadening(float(position), sigma, tau, sigma_error, tau_error, correlation)


def misfit_under(peak: Array, residual: Array) -> tuple[float, float]:
    """The rms residual under a peak, and the part of it that is not noise, over its height."""
    height = max(float(peak.max()), 1e-12 * float(np.abs(residual).max()), 1e-300)
    under = np.flatnonzero(peak >= min(0.02 * peak.max(), peak.max()))
    near = residual[max(under[0] - 2, 0) : under[-1] + 3] / height
    total = float(np.mean(near**2))
    noise = float(np.mean(np.diff(near, 2) ** 2)) / 6 if near.size > 2 else 0.0
    # Noise alone leaves a chance excess, which the factor allows for.
    return math.sqrt(total), math.sqrt(max(total - 1.5 * noise, 0))


def unknown_broadening(peak: TruePeak, apex: float, half_widths: Sequence[float]) -> Component:
    """The component for a measured peak with this apex and these half-widths."""
    front, back = half_widths
    deviation = (front + back) / 2.355
    width = math.sqrt(max(deviation**2 - peak.deviation**2, 0.2 * deviation**2))
    # An assumed peak wider than the measured one leaves so flat a minimum that the fit stops early.
    least = (_MIN_WIDTH if peak.deviation < 1.05 * deviation else 0.15) * deviation
    skew = float(np.clip(3 * (back - front) / (back + front), -0.6, 0.6))
    return Component(
        peak,
        (apex + 0.3 * skew * width, math.log(width), skew),
        (apex - 3 * deviation, math.log(least), -_MAX_SKEW),
        (apex + 3 * deviation, math.log(6 * deviation), _MAX_SKEW),
        deviation,
    )


def vanished(component: Component, parameters: Array) -> bool:
    """Whether the fit found no room for any broadening."""
    return bool(parameters[1] < component.lower[1] + 0.7)


def require_points(count: int, needed: int) -> None:
    if count < needed:
        raise EstimationError(
            f"only {count} points lie on the peak, and it takes {needed}; sample faster or "
            "widen the limits"
        )


def solve(
    stretch: Stretch, components: Sequence[Component], *, baseline: bool = True
) -> PeakSolution:
    """Fit all components at once, each with an area of its own."""
    elution, count = stretch.elution, len(components)
    require_points(elution.size, 4 * count + 2 * baseline + 4)
    line = np.column_stack([np.ones_like(elution), elution - elution.mean()])[:, : 2 * baseline]
    line = line / np.abs(line).max(axis=0)
    level = float(stretch.signal.min()) if baseline else 0.0
    height = float(np.ptp(stretch.signal)) or 1.0
    target = (stretch.signal - level) / height
    # The optimiser sees steps from the start in each parameter's own scale, whatever the units.
    origin = np.array([c.start for c in components])
    units = np.array([(c.scale, 1.0, 1.0) for c in components])

    @lru_cache(maxsize=1)  # the optimiser asks for the slopes where it has just had the curve
    def curves(*steps: float) -> Array:
        places = origin + np.reshape(steps, (count, 3)) * units
        pairs = zip(components, places, strict=True)
        return np.array([c.scale * c.curves(stretch, place) for c, place in pairs])

    def design(values: Array) -> Array:
        return np.hstack([curves(*values[: 3 * count])[:, 0].T, line])

    def residual(values: Array) -> Array:
        return design(values) @ values[3 * count :] - target

    def jacobian(values: Array) -> Array:
        factors = values[3 * count : 4 * count, None] * units
        slopes = curves(*values[: 3 * count])[:, 1:] * factors[:, :, None]
        return np.hstack([slopes.reshape(3 * count, -1).T, design(values)])

    amounts = np.linalg.lstsq(design(np.zeros(3 * count)), target, rcond=None)[0]
    amounts[:count] = np.maximum(amounts[:count], 0.05)
    free = np.full(line.shape[1], np.inf)
    lower = ((np.array([c.lower for c in components]) - origin) / units).ravel()
    upper = ((np.array([c.upper for c in components]) - origin) / units).ravel()
    found = least_squares(
        residual,
        np.concatenate([np.zeros(3 * count), amounts]),
        jacobian,
        (
            np.concatenate([lower, np.zeros(count), -free]),
            np.append(upper, np.full(amounts.size, np.inf)),
        ),
        ftol=1e-7,
        xtol=1e-7,
        max_nfev=100,
    )
    covariance = sandwich(np.asarray(found.jac), found.fun)
    blocks = np.array([covariance[3 * i : 3 * i + 3, 3 * i : 3 * i + 3] for i in range(count)])
    parts = design(found.x) * found.x[3 * count :] * height
    return PeakSolution(
        stretch,
        origin + found.x[: 3 * count].reshape(count, 3) * units,
        blocks * units[:, :, None] * units[:, None, :],
        parts[:, :count].T,
        parts[:, count:].sum(axis=1) + level,
    )


def _split(width: float, skew: float) -> tuple[float, float]:
    """Sigma and tau from the total width and (tau / total width)³."""
    share = float(np.cbrt(skew))
    return width * math.sqrt(max(1 - share**2, 0)), width * share
