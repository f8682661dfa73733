"""What several detectors show of one standard, and its least-squares fit to their signals.

Broadening, delay and binning are products in the frequency domain, so the model is exact and
smooth however narrow the standard or the kernel is, and each detector keeps its own axis.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache, partial

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import lstsq
from scipy.optimize import least_squares
from scipy.special import gammaln

from sec_fast._core._solver import apex
from sec_fast.estimation.covariance import sandwich
from sec_fast.model import polynomial
from sec_fast.model.broadening import Broadening
from sec_fast.model.calibration import Calibration
from sec_fast.model.checks import Array
from sec_fast.survey.pair_channel import BinnedChannel, Channel, emg_transfer

Values = Mapping[str, float]
Spectra = NDArray[np.complex128]

COLUMN = ("variance", "skew")
CELL = ("cell variance", "cell skew")
LN10 = float(np.log(10))
# The true peak is summed at these multiples of its width, which resolve Hermite order 24.
_NODES = np.linspace(-8.5, 8.5, 103)
_HIGHEST_FREQUENCY = 28.0  # times the measured peak's width
_STEP = 1e-6
# DetectorSpacing Akaike's 2 and the BIC's 6, which would leave shoulders partly unfitted.
_PRICE_OF_TERM = 3.5


@dataclass(frozen=True)
class Shape:
    """The true peak: Poisson if `repeat_unit` is given, else Hermite functions up to `order`.

    A `shoulder` is a second, Gaussian peak, which Hermite functions would need many terms for.
    """

    order: int = 0
    repeat_unit: float | None = None
    shoulder: bool = False

    @property
    def parameters(self) -> tuple[str, ...]:
        if self.repeat_unit is not None:
            return ("centre",)
        return ("centre", "width", *(("centre 2", "width 2") if self.shoulder else ()))


@dataclass(frozen=True)
class JointSolution:
    """A fit. `residuals` are in peak heights, and `amounts` are the true peak at `nodes`."""

    shape: Shape
    values: Values
    free: tuple[str, ...]
    residuals: tuple[Array, ...]
    nodes: Array
    amounts: Array
    terms: int


def sigma_and_tau(variance: Array | float, skew: Array | float) -> tuple[Array, Array]:
    """From sigma² + tau² and tau³ / variance^1.5, in which the fit stays regular at tau = 0."""
    share = np.cbrt(np.clip(skew, -1, 1))
    width = np.sqrt(np.maximum(variance, 0))
    return width * np.sqrt(1 - share**2), width * share


def moments_of(sigma: float, tau: float) -> tuple[float, float]:
    """The inverse of `sigma_and_tau`."""
    variance = sigma**2 + tau**2
    return variance, tau**3 / variance**1.5 if variance else 0.0


def cell_values(cell: tuple[float, float] | None) -> dict[str, float]:
    return dict(zip(CELL, moments_of(*(cell or (0.0, 0.0))), strict=True))


class JointModel:
    """The signals of `channels`, of which the first sets the axis and has the extra cell.

    The parameters are "variance" and "skew" of the broadening (see `sigma_and_tau`), the true
    peak's `Shape.parameters`, "cell variance" and "cell skew", and for channel k > 0 its log
    "gain k" and how much earlier it sees the sample, "delay k". Sigma and tau change across the
    peak as those of `trend` do.
    """

    def __init__(
        self,
        channels: Sequence[Channel],
        calibration: Calibration,
        trend: Broadening | None = None,
    ) -> None:
        self.channels, self.calibration, self.trend = tuple(channels), calibration, trend
        self.traces = [channel.binned() for channel in channels]
        self.noise = [trace.noise for trace in self.traces]
        self.middle, self.width = centre_and_width(self.traces[0])
        span = np.ptp(np.concatenate([trace.elution for trace in self.traces]))
        # The period is long enough for no tail to wrap round into the window.
        lowest = 2 * np.pi / (span + 10 * self.width)
        count = min(int(_HIGHEST_FREQUENCY / self.width / lowest), 600)
        self._omega = lowest * np.arange(count + 1.0)
        self._synthesis = [self._synthesis_matrix(trace) for trace in self.traces]
        self._baselines = self._baseline_columns()
        # Most steps of a fit leave the true peak where it is.
        self._spectra = lru_cache(maxsize=4)(self._transform)

    def start(self, **given: float) -> dict[str, float]:
        """Parameters that give half of the measured variance to the broadening."""
        values = {"variance": 0.6 * self.width**2, "skew": 0.2, "centre": self.middle}
        values |= {"width": 0.7 * self.width, "cell variance": 0.0, "cell skew": 0.0}
        for k in range(1, len(self.traces)):
            values |= {f"gain {k}": 0.0, f"delay {k}": 0.0}
        return values | given

    def fit(self, shape: Shape, start: Values, sought: Sequence[str] = COLUMN) -> JointSolution:
        """The best `sought` parameters, true peak and gains; the others stay as they start."""
        free = (*sought, *shape.parameters, *(f"gain {k}" for k in range(1, len(self.traces))))
        origin, scale, low, high = np.array([self._range(name) for name in free]).T

        def values_at(x: Array) -> Values:
            return {**start, **dict(zip(free, (origin + scale * x).tolist(), strict=True))}

        def residuals(x: Array) -> Array:
            return self.weighted(self.solve(shape, values_at(x)))

        first = (np.array([start[name] for name in free]) - origin) / scale
        best = least_squares(
            residuals,
            np.clip(first, low + 1e-4, high - 1e-4),
            bounds=(low, high),
            ftol=1e-5,
            xtol=1e-5,
            max_nfev=30,
        )
        return replace(self.solve(shape, values_at(best.x)), free=free)

    def solve(self, shape: Shape, values: Values) -> JointSolution:
        """The fit at given parameters, with the peak's terms and the baselines projected out."""
        nodes, basis, unbroadened = self._spectra(shape, *(values[n] for n in shape.parameters))
        sigma, tau = map(float, sigma_and_tau(values["variance"], values["skew"]))
        emg = partial(emg_transfer, self._omega)
        kernels = [emg(sigma, tau)]
        if self.trend is not None:
            # The kernel is taken to first order in the change of sigma and tau across the peak.
            square = self._omega**2
            kernels += [-square * sigma * kernels[0]]
            kernels += [-square * tau / (1 + 1j * self._omega * tau) * kernels[0]]
        cell = emg(*map(float, sigma_and_tau(values["cell variance"], values["cell skew"])))
        blocks = []
        for k, parts in enumerate(unbroadened):
            after = (
                np.exp(values[f"gain {k}"] + 1j * self._omega * values[f"delay {k}"]) if k else cell
            )
            spectra = ((after * kernels)[:, :, None] * parts).sum(axis=0)
            blocks.append(self._synthesis[k] @ np.vstack([spectra.real, spectra.imag]))
        design = np.hstack([np.vstack(blocks), self._baselines])
        signal = np.concatenate([trace.signal for trace in self.traces])
        sizes = [trace.signal.size for trace in self.traces]
        weights = np.repeat(1 / np.array(self.noise), sizes)
        found = lstsq(
            design * weights[:, None],
            signal * weights,
            1e-9,
            check_finite=False,
            lapack_driver="gelsy",
        )
        assert found is not None
        residuals = np.split(signal - design @ found[0], np.cumsum(sizes)[:-1])
        amounts = basis @ found[0][: basis.shape[1]]
        return JointSolution(shape, values, (), tuple(residuals), nodes, amounts, design.shape[1])

    def weighted(self, solution: JointSolution) -> Array:
        parts = zip(solution.residuals, self.noise, strict=True)
        return np.concatenate([residual / noise for residual, noise in parts])

    def reweigh(self, solution: JointSolution) -> None:
        """Weight each detector by what the fit leaves of it: real noise is seldom as estimated."""
        self.noise = [
            max(float(np.sqrt(np.mean(residual**2))), trace.noise / 2)
            for residual, trace in zip(solution.residuals, self.traces, strict=True)
        ]

    def information(self, solution: JointSolution, independent: float) -> float:
        """The deviance plus a price for each term; `independent` is a share of the samples."""
        deviance = sum(
            independent
            * residual.size
            * np.log(np.maximum(np.mean(residual**2), trace.noise**2 / 4))
            for residual, trace in zip(solution.residuals, self.traces, strict=True)
        )
        return float(deviance + (solution.terms + len(solution.free)) * _PRICE_OF_TERM)

    def covariance(self, solution: JointSolution, known: Values | None = None) -> Array:
        """Of the free parameters; `known` holds the standard errors of parameters held fixed."""
        known = known or {}
        residual = self.weighted(solution)
        names = (*solution.free, *known)
        scales = np.array([self._range(name)[1] for name in names])
        columns = []
        for name, scale in zip(names, scales, strict=True):
            step = _STEP if solution.values[name] <= 0 or "skew" not in name else -_STEP
            moved = {**solution.values, name: solution.values[name] + step * scale}
            columns.append((self.weighted(self.solve(solution.shape, moved)) - residual) / step)
        count = len(solution.free)
        jacobian = np.column_stack(columns[:count])
        covariance = sandwich(jacobian, residual) / max(1 - solution.terms / residual.size, 0.2)
        for column, scale, error in zip(
            columns[count:], scales[count:], known.values(), strict=True
        ):
            shift = np.linalg.lstsq(jacobian, column, rcond=None)[0] * error / scale
            covariance += np.outer(shift, shift)
        return np.asarray(covariance * np.outer(scales[:count], scales[:count]))

    def _range(self, name: str) -> tuple[float, float, float, float]:
        """A parameter's origin and scale, and its bounds in that scale."""
        kind = name.rstrip(" 0123456789").removeprefix("cell ")
        return {
            "variance": (0.0, self.width**2, 1e-4, 9.0),
            "skew": (0.0, 1.0, -0.9999, 0.9999),
            "centre": (self.middle, self.width, -4.0, 4.0),
            "width": (0.0, self.width, 0.03, 2.0),
            "gain": (0.0, 1.0, -10.0, 10.0),
            "delay": (0.0, self.width, -6.0, 6.0),
        }[kind]

    def _transform(self, shape: Shape, centre: float, *rest: float) -> tuple[Array, Array, Spectra]:
        """The nodes, the basis, and its spectra by channel, trend term, frequency and function."""
        if shape.repeat_unit is None:
            nodes, basis = _free_peak(shape.order, centre, *rest)
        else:
            nodes, basis = _poisson_peak(self.calibration, shape.repeat_unit, centre)
        log_mass = _log_mass_ratio(self.calibration, nodes, centre)
        phases = np.empty((self._omega.size, nodes.size), dtype=np.complex128)
        phases[0], phases[1:] = 1, np.exp(-1j * self._omega[1] * (nodes - self.middle))
        np.cumprod(phases, axis=0, out=phases)
        factors = [np.ones(nodes.size)]
        if self.trend is not None:
            near = np.append(centre, nodes.clip(centre - 4 * self.width, centre + 4 * self.width))
            for coefficients in (self.trend.sigma_coefficients, self.trend.tau_coefficients):
                curve = polynomial.evaluate(coefficients, near)
                factors.append(curve[1:] - curve[0])
        responses = np.exp(np.outer([channel.exponent for channel in self.channels], log_mass))
        spectra: Spectra = np.matmul(phases, (responses[:, None] * factors)[..., None] * basis)
        return nodes, basis, spectra

    def _synthesis_matrix(self, trace: BinnedChannel) -> Array:
        """From a spectrum's real and imaginary parts to the means over a trace's bins."""
        half = self._omega * trace.step / (2 * np.pi)
        binning = np.sinc(half * trace.merged) / np.sinc(np.minimum(half, 0.9))
        weights = (
            (binning if trace.merged > 1 else np.ones(half.size)) * self._omega[1] * self.width
        )
        weights[0] /= 2
        angles = np.outer(trace.elution - self.middle, self._omega)
        return np.hstack([np.cos(angles) * weights, -np.sin(angles) * weights])

    def _baseline_columns(self) -> Array:
        """A straight line for each trace whose baseline was only estimated."""
        owners = np.repeat(np.arange(len(self.traces)), [t.signal.size for t in self.traces])
        ramp = np.concatenate([np.linspace(-1, 1, t.signal.size) for t in self.traces])
        lines = [
            (owners == k) * ramp**power
            for k, channel in enumerate(self.channels)
            if channel.free_baseline
            for power in (0, 1)
        ]
        return np.array(lines).reshape(len(lines), owners.size).T


def centre_and_width(trace: BinnedChannel) -> tuple[float, float]:
    """The mean and standard deviation of a peak, from quantiles so that noise matters little."""
    peak = np.where(trace.signal > 0.05, trace.signal, 0)
    share = (np.cumsum(peak) - peak / 2) / peak.sum()
    low, median, high = np.interp([0.16, 0.5, 0.84], share, trace.elution)
    return float(low + median + high) / 3, max(float(high - low) / 2, trace.step * trace.merged)


def true_dispersity(solution: JointSolution, calibration: Calibration) -> float:
    log_m = calibration.log_molar_mass(solution.nodes)
    mass = 10 ** np.clip(log_m - np.median(log_m), -6, 6)
    shares = solution.amounts / solution.amounts.sum()
    return float((shares @ mass) * (shares @ (1 / mass)))


def true_mean(solution: JointSolution) -> float:
    mean = float(solution.nodes @ solution.amounts / solution.amounts.sum())
    return min(max(mean, float(solution.nodes[0])), float(solution.nodes[-1]))


def true_mode(solution: JointSolution, calibration: Calibration) -> float:
    """Where dw/dlog M is highest."""
    return apex(solution.nodes, solution.amounts / np.abs(calibration.slope(solution.nodes)))


def _log_mass_ratio(calibration: Calibration, nodes: Array, centre: float) -> Array:
    """ln M less that at the centre."""
    change = calibration.log_molar_mass(nodes) - calibration.log_molar_mass(centre)
    return np.clip(LN10 * change, -12, 12)


def _poisson_peak(calibration: Calibration, unit: float, centre: float) -> tuple[Array, Array]:
    """The nodes, and one column: the weight distribution of 2006, Table 2, times di/dV."""
    length = max(float(calibration.molar_mass(centre)) / unit, 2.0)
    nodes = centre + _NODES / (LN10 * abs(float(calibration.slope(centre))) * np.sqrt(length))
    log_mass = _log_mass_ratio(calibration, nodes, centre)
    lengths = length * np.exp(log_mass)
    logs = 2 * log_mass + lengths * np.log(length) - gammaln(lengths)
    density = np.exp(logs - logs.max()) * np.abs(calibration.slope(nodes))
    return nodes, (density / density.sum())[:, None]


def _free_peak(order: int, centre: float, width: float, *shoulder: float) -> tuple[Array, Array]:
    """The nodes, and a column for each Hermite function and for any shoulder."""
    nodes = centre + width * _NODES
    if not shoulder:
        return nodes, _hermite_functions(_NODES, order)
    place, spread = shoulder
    low, high = min(nodes[0], place - 6 * spread), max(nodes[-1], place + 6 * spread)
    nodes = np.linspace(low, high, 2 * _NODES.size)
    step = nodes[1] - nodes[0]  # a narrower peak would fall between the nodes
    main = _hermite_functions((nodes - centre) / max(width, step), order)
    return nodes, np.hstack([main, _hermite_functions((nodes - place) / max(spread, step), 0)])


def _hermite_functions(x: Array, order: int) -> Array:
    """Orders 0 and 3 to `order`; the peak's centre and width stand for 1 and 2."""
    functions = [np.exp(-0.5 * x**2), np.sqrt(2) * x * np.exp(-0.5 * x**2)]
    for n in range(2, order + 1):
        functions.append(np.sqrt(2 / n) * x * functions[-1] - np.sqrt((n - 1) / n) * functions[-2])
    return np.asarray(np.column_stack([functions[0], *functions[3:]]) / functions[0].sum())
