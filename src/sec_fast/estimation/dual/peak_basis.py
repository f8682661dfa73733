"""The standard's true peak, as amounts at nodes, and how it changes with its parameters."""

from dataclasses import dataclass

import numpy as np
from scipy.special import gammaln

from sec_fast.model.calibration import Calibration
from sec_fast.model.checks import Array

LN10 = float(np.log(10))
# The true peak is summed at these multiples of its width, which resolve Hermite order 24.
_NODES = np.linspace(-8.5, 8.5, 103)


@dataclass(frozen=True)
class Shape:
    """The true peak: Poisson if `repeat_unit` is given, else Hermite functions up to `order`.

    A `shoulder` is a second, Gaussian peak, which Hermite functions would need many terms for.
    With `bumps`, a count and two ends, it is a row of Gaussians, which can follow any outline.
    """

    order: int = 0
    repeat_unit: float | None = None
    shoulder: bool = False
    bumps: tuple[int, float, float] | None = None

    @property
    def parameters(self) -> tuple[str, ...]:
        if self.bumps is not None:
            return ()
        if self.repeat_unit is not None:
            return ("centre",)
        return ("centre", "width", *(("centre 2", "width 2") if self.shoulder else ()))


@dataclass(frozen=True)
class PeakBasis:
    """`functions` has a column for each term. `changes` holds it differentiated by each parameter.

    A change may be off by a multiple of the functions, which their coefficients take up.
    """

    nodes: Array
    functions: Array
    changes: Array


def log_mass_ratio(calibration: Calibration, nodes: Array, centre: float) -> Array:
    """ln M less that at the centre."""
    change = calibration.log_molar_mass(nodes) - calibration.log_molar_mass(centre)
    return np.clip(LN10 * change, -12, 12)


def poisson_peak(calibration: Calibration, unit: float, centre: float) -> PeakBasis:
    """One function: the weight distribution of 2006, Table 2, times di/dV."""
    length = max(float(calibration.molar_mass(centre)) / unit, 2.0)
    slope = LN10 * float(calibration.slope(centre))
    nodes = centre + _NODES / (abs(slope) * np.sqrt(length))
    log_mass = log_mass_ratio(calibration, nodes, centre)
    lengths = length * np.exp(log_mass)
    logs = 2 * log_mass + lengths * np.log(length) - gammaln(lengths)
    density = np.exp(logs - logs.max()) * np.abs(calibration.slope(nodes))
    density /= density.sum()
    return PeakBasis(nodes, density[:, None], (slope * (lengths - length) * density)[None, :, None])


def free_peak(order: int, centre: float, width: float, *shoulder: float) -> PeakBasis:
    """A function for each Hermite order, and one for any shoulder."""
    nodes = centre + width * _NODES
    if not shoulder:
        return PeakBasis(nodes, *_hermite_functions(_NODES, width, order))
    place, spread = shoulder
    low, high = min(nodes[0], place - 6 * spread), max(nodes[-1], place + 6 * spread)
    nodes = np.linspace(low, high, 2 * _NODES.size)
    # A narrower peak would fall between the nodes.
    width, spread = (max(each, nodes[1] - nodes[0]) for each in (width, spread))
    main, by_main = _hermite_functions((nodes - centre) / width, width, order)
    side, by_side = _hermite_functions((nodes - place) / spread, spread, 0)
    changes = np.zeros((4, nodes.size, main.shape[1] + 1))
    changes[:2, :, :-1], changes[2:, :, -1:] = by_main, by_side
    return PeakBasis(nodes, np.hstack([main, side]), changes)


def row_of_bumps(count: int, low: float, high: float) -> PeakBasis:
    centres, step = np.linspace(low, high, count, retstep=True)
    nodes = np.linspace(low - 4 * step, high + 4 * step, 2 * count + 15)
    functions = np.exp(-0.5 * ((nodes[:, None] - centres) / step) ** 2)
    return PeakBasis(nodes, functions / functions.sum(axis=0), np.zeros((0, *functions.shape)))


def _hermite_functions(x: Array, width: float, order: int) -> tuple[Array, Array]:
    """Orders 0 and 3 to `order`, with their changes. Centre and width stand for orders 1 and 2."""
    functions = np.zeros((order + 2, x.size))  # The last row is order -1.
    functions[0] = np.exp(-0.5 * x**2)
    functions[0] /= functions[0].sum()
    for n in range(1, order + 1):
        functions[n] = (2 / n) ** 0.5 * x * functions[n - 1] - (1 - 1 / n) ** 0.5 * functions[n - 2]
    orders = np.array([0, *range(3, order + 1)])
    kept = functions[orders].T
    by_centre = (x[:, None] * kept - np.sqrt(2 * orders) * functions[orders - 1].T) / width
    return kept, np.array([by_centre, x[:, None] * by_centre])
