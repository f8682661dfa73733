"""Least squares on whole peaks: true peaks seen through the EMG, on a straight baseline."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import least_squares

from sec_fast.errors import EstimationError
from sec_fast.estimation.covariance import sandwich
from sec_fast.estimation.local_broadening import LocalBroadening
from sec_fast.estimation.single.true_peak import TruePeak
from sec_fast.model.checks import Array
from sec_fast.model.emg import emg
from sec_fast.survey.stretch import Stretch

_MAX_SKEW = 0.997  # of (tau / total width)³, which keeps sigma above 4.5% of tau
_MIN_WIDTH = 0.02  # of the total width, as a share of the peak's standard deviation
_Z95 = 1.96


@dataclass(frozen=True)
class Component:
    """One peak of unit area as a function of its position and two shape parameters."""

    curve: Callable[[Stretch, Array], Array]
    start: tuple[float, float, float]
    lower: tuple[float, float, float]
    upper: tuple[float, float, float]
    scale: float  # a change of position that matters; the shape parameters are of order 1
    skew_doubt: float = math.inf  # how far the last parameter is expected to lie from its start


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
        """Sigma and tau of a component made by `unknown_broadening`."""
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
        own, every = self.peaks[index], np.maximum(self.peaks.sum(axis=0), 1e-300)
        overlap = 1 - float(own @ (own / every) / own.sum()) if own.sum() > 0 else 1.0
        return LocalBroadening(
            float(position), sigma, tau, sigma_error, tau_error, correlation, overlap
        )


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
    """A known true peak whose position, ln(total width) and (tau / total width)³ are sought.

    The curve is smooth in that skew through tau = 0, where its slope in tau vanishes.
    """

    def curve(stretch: Stretch, parameters: Array) -> Array:
        sigma, tau = _split(math.exp(parameters[1]), parameters[2])
        return _broadened(stretch, peak, parameters[0], sigma, tau)

    front, back = half_widths
    deviation = (front + back) / 2.355
    width = math.sqrt(max(deviation**2 - peak.deviation**2, 0.2 * deviation**2))
    # An assumed peak wider than the measured one leaves so flat a minimum that the fit stops early.
    least = (_MIN_WIDTH if peak.deviation < 1.05 * deviation else 0.15) * deviation
    skew = float(np.clip(3 * (back - front) / (back + front), -0.6, 0.6))
    return Component(
        curve,
        (apex + 0.3 * skew * width, math.log(width), skew),
        (apex - 3 * deviation, math.log(least), -_MAX_SKEW),
        (apex + 3 * deviation, math.log(6 * deviation), _MAX_SKEW),
        deviation,
    )


def unknown_polymer(
    peak: TruePeak, position: float, kernel: Sequence[float], width: float, *, rigid: bool
) -> Component:
    """A known broadening and a true peak whose position, ln(spread) and skew are sought.

    `kernel` is sigma, tau and the slope of their variance. `width` is the measured one at half
    height. A `rigid` peak keeps the shape it is given.
    """
    deviation = width / 2.355
    sigma, tau, trend = kernel
    reach = max(deviation, math.hypot(sigma, tau))

    def curve(stretch: Stretch, parameters: Array) -> Array:
        free = peak
        if not rigid:
            free = replace(peak, spread=math.exp(parameters[1]), skew=parameters[2], poisson=None)
        return _broadened(stretch, free, parameters[0], *with_trend(sigma, tau, trend, free))

    own = math.sqrt(max(deviation**2 - sigma**2 - tau**2 / 2, 0.05 * deviation**2))
    spread = math.log(own / abs(peak.slope))
    return Component(
        curve,
        (position, spread, 0.1),
        (position - 3 * reach, spread - 4, -0.2),
        (position + 3 * reach, spread + 2.5, 0.6),
        deviation,
        skew_doubt=0.15,  # from log-normal to Schulz-Zimm; it tells only where peaks overlap
    )


def with_trend(sigma: float, tau: float, trend: float, peak: TruePeak) -> tuple[float, float]:
    """The uniform EMG that acts on `peak` like one whose variance has the slope `trend`.

    Such a slope adds to the third moment and leaves the variance alone.
    """
    skewed = float(np.cbrt(tau**3 + 1.5 * trend * peak.deviation**2))
    return math.sqrt(max(sigma**2 + tau**2 - skewed**2, sigma**2 / 4)), skewed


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
    # What is expected of a skew counts as one more point, as noisy as the others.
    noise = float(np.std(np.diff(target, 4))) / math.sqrt(70)
    priors = np.eye(4 * count + line.shape[1])[2 : 3 * count : 3]
    priors *= [[noise / c.skew_doubt] for c in components]
    priors = priors[[math.isfinite(c.skew_doubt) for c in components]]

    def shape(index: int, step: Array) -> Array:
        component = components[index]
        return component.curve(stretch, origin[index] + step * units[index]) * component.scale

    def design(values: Array) -> Array:
        steps = values[: 3 * count].reshape(count, 3)
        return np.column_stack([*(shape(i, step) for i, step in enumerate(steps)), line])

    def residual(values: Array) -> Array:
        return np.append(design(values) @ values[3 * count :] - target, priors @ values)

    def jacobian(values: Array) -> Array:
        linear = design(values)
        columns = [
            values[3 * count + i] * (shape(i, step + 1e-5 * axis) - linear[:, i]) / 1e-5
            for i, step in enumerate(values[: 3 * count].reshape(count, 3))
            for axis in np.eye(3)
        ]
        return np.vstack([np.column_stack([*columns, linear]), priors])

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


def _broadened(
    stretch: Stretch, peak: TruePeak, position: float, sigma: float, tau: float
) -> Array:
    """Tung's equation (2005, Eq. 8) by quadrature over the true peak."""
    sigma = math.sqrt(sigma**2 + stretch.blur)
    offsets, weights = peak.nodes(sigma)
    kernels = emg((stretch.elution - position)[:, None] - offsets, sigma, tau)
    return np.asarray(kernels @ weights)
