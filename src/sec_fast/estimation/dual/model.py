"""What several detectors show of one standard, and its least-squares fit to their signals.

Broadening, delay and binning are products in the frequency domain, so the model is exact and
smooth however narrow the standard or the kernel is, and each detector keeps its own axis.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache

import numpy as np
from scipy.linalg import lstsq

from sec_fast._core._solver import apex
from sec_fast.estimation.covariance import sandwich
from sec_fast.estimation.dual.descent import descend
from sec_fast.estimation.dual.peak_basis import (
    LN10,
    PeakBasis,
    Shape,
    free_peak,
    log_mass_ratio,
    poisson_peak,
    row_of_bumps,
)
from sec_fast.estimation.dual.transfer import Spectra, Transfer, moments_of
from sec_fast.model import polynomial
from sec_fast.model.broadening import Broadening
from sec_fast.model.calibration import Calibration
from sec_fast.model.checks import Array
from sec_fast.survey.pair_channel import BinnedChannel, Channel

Values = Mapping[str, float]

COLUMN = ("variance", "skew")
CELL = ("cell variance", "cell skew")
CURVE = ("slope", "bend", "twist")
_HIGHEST_FREQUENCY = 28.0  # times the measured peak's width
# Between Akaike's 2 and the BIC's 6, which would leave shoulders partly unfitted.
_PRICE_OF_TERM = 3.5


@dataclass(frozen=True)
class JointSolution:
    """A fit. `residuals` are in peak heights, and `amounts` are the true peak at `nodes`."""

    shape: Shape
    values: Values
    free: tuple[str, ...]
    residuals: tuple[Array, ...]
    nodes: Array
    amounts: Array
    design: Array = field(repr=False)
    coefficients: Array = field(repr=False)

    @property
    def terms(self) -> int:
        return self.coefficients.size


@dataclass(frozen=True)
class _Unbroadened:
    """`responses` runs over channel, trend term and node, and `spectra` over channel, trend term,
    frequency and function. `curve` has a row for each of CURVE."""

    basis: PeakBasis
    phases: Spectra
    responses: Array
    curve: Array
    spectra: Spectra


def cell_values(cell: tuple[float, float] | None) -> dict[str, float]:
    return dict(zip(CELL, moments_of(*(cell or (0.0, 0.0))), strict=True))


class JointModel:
    """The signals of `channels`, of which the first sets the axis and has the extra cell.

    The parameters are "variance" and "skew" of the broadening (see `sigma_and_tau`), the true
    peak's `Shape.parameters`, "cell variance" and "cell skew", and for channel k > 0 its log
    "gain k" and how much earlier it sees the sample, "delay k". "slope", with its relative
    "bend" and "twist", adds to the fall of ln M across the peak, or stands for it if there is no
    calibration. Sigma and tau change across the peak as those of `trend` do, whose slow tail and
    remainder are kept too.
    """

    def __init__(
        self,
        channels: Sequence[Channel],
        calibration: Calibration | None,
        trend: Broadening | None = None,
    ) -> None:
        self.channels, self._calibration, self.trend = tuple(channels), calibration, trend
        self.traces = [channel.binned() for channel in channels]
        self.noise = [trace.noise for trace in self.traces]
        self.middle, self.width = centre_and_width(self.traces[0])
        span = np.ptp(np.concatenate([trace.elution for trace in self.traces]))
        # The period is long enough for no tail to wrap round into the window.
        lowest = 2 * np.pi / (span + 10 * self.width + Transfer(np.empty(0), trend).reach)
        count = min(int(_HIGHEST_FREQUENCY / self.width / lowest), 600)
        self._omega = lowest * np.arange(count + 1.0)
        self._column, self._cell = Transfer(self._omega, trend, self.middle), Transfer(self._omega)
        self._exponents = np.array([channel.exponent for channel in channels])
        self._signal = np.concatenate([trace.signal for trace in self.traces])
        self._sizes = [trace.signal.size for trace in self.traces]
        self._synthesis = [self._synthesis_matrix(trace) for trace in self.traces]
        self._baselines = self._baseline_columns()
        self._unbroadened = lru_cache(maxsize=4)(self._transform)

    @property
    def calibration(self) -> Calibration:
        assert self._calibration is not None
        return self._calibration

    def start(self, **given: float) -> dict[str, float]:
        """Parameters that give half of the measured variance to the broadening."""
        values = {"variance": 0.6 * self.width**2, "skew": 0.2, "centre": self.middle}
        values |= {"width": 0.7 * self.width, **dict.fromkeys((*CELL, *CURVE), 0.0)}
        for k in range(1, len(self.traces)):
            values |= {f"gain {k}": 0.0, f"delay {k}": 0.0}
        return values | given

    def fit(
        self,
        shape: Shape,
        start: Values,
        sought: Sequence[str] = COLUMN,
        total_variance: float | None = None,
    ) -> JointSolution:
        """The best `sought` parameters, true peak and gains; the others stay as they start.

        With `total_variance`, the column has what the cell leaves of that.
        """
        free = (*sought, *shape.parameters, *(f"gain {k}" for k in range(1, len(self.traces))))
        origin, scale, low, high = np.array([self._range(name) for name in free]).T

        def evaluate(x: Array) -> tuple[Array, JointSolution]:
            values = {**start, **dict(zip(free, (origin + scale * x).tolist(), strict=True))}
            if total_variance is not None:
                values["variance"] = max(total_variance - values[CELL[0]], 1e-4 * self.width**2)
            solution = self.solve(shape, values)
            return self.weighted(solution), solution

        def jacobian(solution: JointSolution) -> Array:
            return np.asarray(self.jacobian(solution, free, total_variance is not None) * scale)

        if total_variance is not None and CELL[0] in free:
            high[free.index(CELL[0])] = max(total_variance / self.width**2, 2e-4)
        first = (np.array([start[name] for name in free]) - origin) / scale
        return replace(descend(evaluate, jacobian, first, low, high), free=free)

    def solve(self, shape: Shape, values: Values) -> JointSolution:
        """The fit at given parameters, with the peak's terms and the baselines projected out."""
        peak = self._peak(shape, values)
        kernels = self._after(values)[:, None] * self._column(values["variance"], values["skew"])
        blocks = self._synthesised((kernels[..., None] * peak.spectra).sum(axis=1))
        design = np.hstack([blocks, self._baselines])
        found = self._least_squares(design, self._signal[:, None])[:, 0]
        residuals = np.split(self._signal - design @ found, np.cumsum(self._sizes)[:-1])
        nodes, amounts = peak.basis.nodes, peak.basis.functions @ found[: blocks.shape[1]]
        return JointSolution(shape, values, (), tuple(residuals), nodes, amounts, design, found)

    def jacobian(self, solution: JointSolution, names: Sequence[str], tied: bool = False) -> Array:
        """Of the weighted residuals, with the linear terms free to follow (Kaufman, 1975).

        If `tied`, the column gives up any variance that the cell gains.
        """
        changes = self._changes(solution, names)
        if tied:
            changes[CELL[0]] = changes[CELL[0]] - changes["variance"]
        signals = self._synthesised(np.stack([changes[name] for name in names], axis=-1))
        absorbed = solution.design @ self._least_squares(solution.design, signals)
        return np.asarray((absorbed - signals) / np.repeat(self.noise, self._sizes)[:, None])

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

    def covariance(
        self, solution: JointSolution, known: Values | None = None, tied: bool = False
    ) -> Array:
        """Of the free parameters; `known` holds the standard errors of parameters held fixed."""
        known = known or {}
        residual, count = self.weighted(solution), len(solution.free)
        columns = self.jacobian(solution, (*solution.free, *known), tied)
        scales = np.array([self._range(name)[1] for name in solution.free])
        jacobian = columns[:, :count] * scales
        covariance = sandwich(jacobian, residual) / max(1 - solution.terms / residual.size, 0.2)
        if known:
            shifts = np.linalg.lstsq(jacobian, columns[:, count:] * list(known.values()))[0]
            covariance += shifts @ shifts.T
        return np.asarray(covariance * np.outer(scales, scales))

    def _range(self, name: str) -> tuple[float, float, float, float]:
        """A parameter's origin and scale, and its bounds in that scale."""
        kind = name.rstrip(" 0123456789").replace("cell variance", "variance")
        return {
            "variance": (0.0, self.width**2, 1e-4, 9.0),
            "skew": (0.0, 1.0, -0.9999, 0.9999),
            "cell skew": (0.0, 1.0, 0.0, 0.9999),
            "centre": (self.middle, self.width, -4.0, 4.0),
            "width": (0.0, self.width, 0.03, 2.0),
            "slope": (0.0, 1.0, -1e-3, 2.0),
            "bend": (0.0, 1.0, -0.12, 0.12),  # so that M falls all along
            "twist": (0.0, 1.0, 0.0, 0.3),
            "gain": (0.0, 1.0, -10.0, 10.0),
            "delay": (0.0, self.width, -6.0, 6.0),
        }[kind]

    def _changes(self, solution: JointSolution, names: Sequence[str]) -> dict[str, Spectra]:
        """Each channel's fitted spectrum, differentiated by these parameters at least."""
        shape, values = solution.shape, solution.values
        peak, after = self._peak(shape, values), self._after(values)
        weights = solution.coefficients[: peak.spectra.shape[-1]]
        column, cell = ((values[a], values[b]) for a, b in (COLUMN, CELL))
        kernels = after[:, None] * self._column(*column)
        parts = peak.spectra @ weights
        fitted = (kernels * parts).sum(axis=1)
        by_column = after * (self._column.derivatives(*column)[:, None] * parts).sum(axis=2)
        changes: dict[str, Spectra] = dict(zip(COLUMN, by_column, strict=True))
        only = np.eye(len(after))[:, :, None]
        if CELL[0] in names or CELL[1] in names:
            before_cell = (self._column(*column) * parts[0]).sum(axis=0)
            for name, by_cell in zip(CELL, self._cell.derivatives(*cell), strict=True):
                changes[name] = only[0] * by_cell * before_cell
        for k in range(1, len(after)):
            changes[f"gain {k}"] = only[k] * fitted
            changes[f"delay {k}"] = only[k] * fitted * 1j * self._omega
        moved = np.vstack([peak.basis.changes @ weights, peak.curve * solution.amounts])
        spectra = peak.phases @ (peak.responses[..., None] * moved.T)
        by_peak = np.moveaxis((kernels[..., None] * spectra).sum(axis=1), -1, 0)
        by_peak[-len(CURVE) :] *= self._exponents[:, None]
        changes |= dict(zip((*shape.parameters, *CURVE), by_peak, strict=True))
        if not shape.parameters:
            return changes
        # The gains, sigma and tau are all stated at the centre.
        centre = values["centre"]
        if self._calibration is not None:
            slope = LN10 * float(self._calibration.slope(centre))
            changes["centre"] -= slope * self._exponents[:, None] * fitted
        for term, coefficients in enumerate(self._trends, 1):
            if coefficients.size > 1:
                rate = polynomial.evaluate(polynomial.derivative(coefficients), np.array([centre]))
                changes["centre"] -= rate * kernels[:, term] * parts[:, 0]
        return changes

    @property
    def _trends(self) -> tuple[Array, ...]:
        trend = self.trend
        return () if trend is None else (trend.sigma_coefficients, trend.tau_coefficients)

    def _after(self, values: Values) -> Spectra:
        """What each channel adds to the column: the cell, or a gain and a delay."""
        others = (
            np.exp(values[f"gain {k}"] + 1j * self._omega * values[f"delay {k}"])
            for k in range(1, len(self.traces))
        )
        return np.array([self._cell(values[CELL[0]], values[CELL[1]])[0], *others])

    def _peak(self, shape: Shape, values: Values) -> _Unbroadened:
        names = (*CURVE, "centre", *shape.parameters[1:])
        return self._unbroadened(shape, *(values[name] for name in names))

    def _transform(
        self, shape: Shape, slope: float, bend: float, twist: float, centre: float, *rest: float
    ) -> _Unbroadened:
        if shape.bumps is not None:
            basis = row_of_bumps(*shape.bumps)
        elif shape.repeat_unit is None:
            basis = free_peak(shape.order, centre, *rest)
        else:
            basis = poisson_peak(self.calibration, shape.repeat_unit, centre)
        nodes = basis.nodes
        reduced = np.clip((nodes - self.middle) / self.width, -6, 6)
        square = np.minimum(reduced**2, 16)
        cube = reduced.clip(-2, 2) ** 2 * (3 * reduced - 2 * reduced.clip(-2, 2))
        curve = np.array([bend * square - twist * cube - reduced, slope * square, -slope * cube])
        log_mass = slope * curve[0]
        if self._calibration is not None:
            log_mass += log_mass_ratio(self._calibration, nodes, centre)
        phases = np.empty((self._omega.size, nodes.size), dtype=np.complex128)
        phases[0], phases[1:] = 1, np.exp(-1j * self._omega[1] * (nodes - self.middle))
        np.cumprod(phases, axis=0, out=phases)
        factors = [np.ones(nodes.size)]
        near = np.append(centre, nodes.clip(centre - 4 * self.width, centre + 4 * self.width))
        for coefficients in self._trends:
            widths = polynomial.evaluate(coefficients, near)
            factors.append(widths[1:] - widths[0])
        responses = np.exp(np.outer(self._exponents, log_mass))[:, None] * factors
        spectra = phases @ (responses[..., None] * basis.functions)
        return _Unbroadened(basis, phases, responses, curve, spectra)

    def _synthesised(self, spectra: Spectra) -> Array:
        """All channels' signals one below the other, from spectra by channel and frequency."""
        parts = np.concatenate([spectra.real, spectra.imag], axis=1)
        return np.vstack([m @ part for m, part in zip(self._synthesis, parts, strict=True)])

    def _least_squares(self, design: Array, signals: Array) -> Array:
        weights = 1 / np.repeat(self.noise, self._sizes)[:, None]
        found = lstsq(
            design * weights, signals * weights, 1e-9, check_finite=False, lapack_driver="gelsy"
        )
        assert found is not None
        return np.asarray(found[0])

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
