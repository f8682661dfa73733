"""Molar mass distributions, and the chromatograms that an instrument would record for them."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from sec_fast.errors import InputError
from sec_fast.model import checks
from sec_fast.model.assembly import natural_band
from sec_fast.model.broadening import Broadening
from sec_fast.model.calibration import Calibration
from sec_fast.model.checks import Array
from sec_fast.model.chromatogram import DETECTORS, Chromatogram, mass_exponent
from sec_fast.model.emg import emg_mode, kernel_density
from sec_fast.model.narrow_shapes import log_poisson, log_skewed, poisson_parameter

__all__ = [
    "Polymer",
    "chromatogram",
    "discrete",
    "flory",
    "log_normal",
    "mixture",
    "poisson",
    "schulz_zimm",
]

_LN10 = math.log(10)
_MAX_NODES = 4000
_MAX_DISPERSITY = 1000


@dataclass(frozen=True, eq=False)
class _Part:
    """Mass fractions at values of ln M: a list of chains, or a table of a continuous shape."""

    ln_m: Array
    fractions: Array
    log_shape: Callable[[Array], Array] | None = None

    def density(self, ln_m: Array) -> Array:
        """dw/dln M of a continuous part."""
        assert self.log_shape is not None
        top = int(np.argmax(self.fractions))
        relative = np.exp(self.log_shape(ln_m) - self.log_shape(self.ln_m[top : top + 1]))
        return np.asarray(relative * self.fractions[top] / (self.ln_m[1] - self.ln_m[0]))


@dataclass(frozen=True, eq=False, repr=False)
class Polymer:
    """A molar mass distribution with its true averages, as made by this module's functions."""

    _parts: tuple[_Part, ...]

    @property
    def mn(self) -> float:
        return 1 / self._moment(-1)

    @property
    def mw(self) -> float:
        return self._moment(1)

    @property
    def mz(self) -> float:
        return self._moment(2) / self._moment(1)

    @property
    def dispersity(self) -> float:
        return self.mw / self.mn

    @property
    def mp(self) -> float:
        """Where dw/dlog M is highest; for a discrete list, the mass with the largest share."""
        if lists := [part for part in self._parts if part.log_shape is None]:
            largest = max(lists, key=lambda part: part.fractions.max())
            return math.exp(largest.ln_m[np.argmax(largest.fractions)])
        grid = np.unique(np.concatenate([part.ln_m for part in self._parts]))
        for _ in range(4):
            top = int(np.argmax(np.sum([part.density(grid) for part in self._parts], axis=0)))
            grid = np.linspace(grid[max(top - 2, 0)], grid[min(top + 2, grid.size - 1)], 201)
        return math.exp(grid[100])

    def __repr__(self) -> str:
        return f"Polymer(mn={self.mn:.6g}, mw={self.mw:.6g}, dispersity={self.dispersity:.4f})"

    def _moment(self, power: float) -> float:
        return float(sum(part.fractions @ np.exp(power * part.ln_m) for part in self._parts))


def poisson(
    chain_length: float | None = None, repeat_unit: float = 104.15, *, mp: float | None = None
) -> Polymer:
    """An ideal living polymer, from its lambda (Mn is lambda + 1 repeat units) or its `mp`."""
    unit = checks.positive(repeat_unit, "repeat_unit")
    if (chain_length is None) == (mp is None):
        raise InputError("give a Poisson distribution either chain_length or mp")
    if mp is not None:
        chain_length = poisson_parameter(max(checks.positive(mp, "mp") / unit, 1))
    parameter = checks.number(chain_length, "chain_length")
    if not 2 <= parameter <= 1e8:
        raise InputError(f"the chain length must lie between 2 and 1e8, not {parameter:.3g}")
    reach = 9 * math.sqrt(parameter)
    ends = max(parameter - reach, 0.1) * unit, (parameter + reach + 25) * unit
    shape = partial(_poisson_shape, math.log(unit), parameter)
    return _continuous(shape, math.log(ends[0]), math.log(ends[1]))


def log_normal(*, dispersity: float, mw: float | None = None, mp: float | None = None) -> Polymer:
    """A log-normal weight distribution, from its `mw` or its `mp`."""
    mass, dispersity = _mass_and_dispersity(mw, mp, dispersity)
    if dispersity == 1:
        return discrete([mass], [1])
    spread = math.sqrt(math.log(dispersity))
    peak = math.log(mass) - (spread**2 / 2 if mp is None else 0)
    reach = spread * (8 + 2 * spread)
    return _continuous(partial(_skewed_shape, peak, spread, 0.0), peak - reach, peak + reach)


def schulz_zimm(*, dispersity: float, mw: float | None = None, mp: float | None = None) -> Polymer:
    """A Schulz-Zimm (gamma) distribution, from its `mw` or its `mp`, which are equal."""
    mass, dispersity = _mass_and_dispersity(mw, mp, dispersity)
    if dispersity == 1:
        return discrete([mass], [1])
    if dispersity > 10:
        raise InputError(f"a Schulz-Zimm dispersity must be at most 10, not {dispersity:g}")
    spread, peak = math.sqrt(1 - 1 / dispersity), math.log(mass)
    # Towards short chains the number density falls only as M**(1 / (dispersity - 1)).
    low, high = peak - 8 * spread - 20 * (dispersity - 1), peak + min(8 * spread, 4.0)
    return _continuous(partial(_skewed_shape, peak, spread, spread), low, high)


def flory(*, mw: float) -> Polymer:
    """The most probable distribution of long chains, whose dispersity is 2."""
    return schulz_zimm(mw=mw, dispersity=2)


def discrete(masses: ArrayLike, amounts: ArrayLike, *, basis: str = "mass") -> Polymer:
    """Chains of the listed molar masses, with `amounts` by "mass" or by "number" (moles)."""
    molar_masses = checks.vector(masses, "masses")
    shares = _shares(amounts, molar_masses.size, "amounts")
    checks.positive(molar_masses.min(), "every molar mass")
    if checks.one_of(basis, ("mass", "number"), "basis") == "number":
        shares = shares * molar_masses / (shares @ molar_masses)
    return Polymer((_Part(np.log(molar_masses), shares),))


def mixture(polymers: Sequence[Polymer], weights: ArrayLike | None = None) -> Polymer:
    """A blend in the given proportions by mass, or in equal parts."""
    shares = _shares(
        np.ones(len(polymers)) if weights is None else weights, len(polymers), "weights"
    )
    parts = []
    for polymer, share in zip(polymers, shares, strict=True):
        checks.instance_of(polymer, Polymer, "each part of a mixture")
        if share > 0:
            parts += [replace(part, fractions=part.fractions * share) for part in polymer._parts]
    return Polymer(tuple(parts))


def chromatogram(
    polymer: Polymer,
    elution: ArrayLike,
    calibration: Calibration,
    broadening: Broadening | None = None,
    *,
    detector: str = "DR",
    alpha: float | None = None,
    gain: float = 1.0,
    noise: float = 0.0,
    drift: float = 0.0,
    delay: float = 0.0,
    without_cell: tuple[float, float] | None = None,
    seed: int | np.random.Generator | None = None,
) -> Chromatogram:
    """What a detector records for unit mass of `polymer`: gain · M**a · concentration.

    a is 0 for "DR" and "UV", 1 for "LS", `alpha` for "SV" and -1 for "OS". `noise` is the standard
    deviation of white noise and `drift` the baseline's rise over the run, both as shares of the
    peak height. `delay` is how much later this detector sees the sample. `without_cell` is the
    (sigma, tau) of a cell that `broadening` includes but this detector does not see.
    """
    checks.instance_of(polymer, Polymer, "polymer")
    checks.instance_of(calibration, Calibration, "calibration")
    given = checks.vector(elution, "elution")
    axis = Chromatogram(given, given).elution
    points = axis - checks.number(delay, "delay")
    power = mass_exponent(checks.one_of(detector, DETECTORS, "detector"), alpha)
    if (noise := checks.number(noise, "noise")) < 0:
        raise InputError(f"noise must not be negative, not {noise:g}")
    if broadening is not None:
        checks.instance_of(broadening, Broadening, "broadening")
        broadening = broadening.to_unit(calibration.unit)
    if without_cell is not None and (broadening is None or broadening.kernel is not None):
        raise InputError("a cell can be taken only out of a broadening with a sigma and a tau")
    if calibration.limits is None:
        calibration = Calibration(
            calibration.coefficients, (points[0], points[-1]), calibration.unit
        )
    signal = np.zeros(points.size)
    for part in polymer._parts:
        if broadening is None:
            signal += _unbroadened(part, points, calibration, power)
        else:
            signal += _broadened(part, points, calibration, power, broadening, without_cell)
    if (height := signal.max()) <= 0:
        raise InputError(
            f"the polymer elutes near {calibration.elution(polymer.mp):.4g} {calibration.unit}, "
            f"outside the axis from {axis[0]:g} to {axis[-1]:g}"
        )
    signal += checks.number(drift, "drift") * height * (axis - axis[0]) / (axis[-1] - axis[0])
    if noise:
        signal += np.random.default_rng(seed).normal(0, noise * height, axis.size)
    return Chromatogram(axis, checks.number(gain, "gain") * signal, detector, calibration.unit)


def _unbroadened(part: _Part, points: Array, calibration: Calibration, power: float) -> Array:
    if part.log_shape is None:
        amounts = part.fractions * np.exp(power * part.ln_m)
        return _binned(calibration.elution(np.exp(part.ln_m)), amounts, points) / np.gradient(
            points
        )
    ln_m = np.clip(calibration.log_molar_mass(points) * _LN10, -300, 300)
    # 2005, Eq. 6, with the calibration's local slope.
    return np.asarray(
        part.density(ln_m) * -_LN10 * calibration.slope(points) * np.exp(power * ln_m)
    )


def _broadened(
    part: _Part,
    points: Array,
    calibration: Calibration,
    power: float,
    broadening: Broadening,
    cell: tuple[float, float] | None,
) -> Array:
    """Tung's equation by quadrature, so that neither the axis nor the peak need be well sampled."""
    narrowest = float(broadening.sigma(np.linspace(points[0], points[-1], 65)).min())
    before, after = narrowest * (np.array(natural_band(broadening, points, narrowest)) + 1)
    ends = calibration.elution(np.exp([part.ln_m.max(), part.ln_m.min()]))
    low, high = max(ends[0], points[0] - after), min(ends[1], points[-1] + before)
    signal = np.zeros(points.size)
    if low > high:
        return signal
    if part.log_shape is None:
        nodes = calibration.elution(np.exp(part.ln_m))
        amounts = part.fractions * np.exp(power * part.ln_m)
        if nodes.size > _MAX_NODES:
            grid = np.linspace(low - narrowest, high + narrowest, _MAX_NODES)
            nodes, amounts = grid, _binned(nodes, amounts, grid)
    else:
        count = min(max(int(3 * (high - low) / narrowest), 100), 25 * _MAX_NODES)
        nodes, step = np.linspace(low, high, count, retstep=True)
        amounts = _unbroadened(part, nodes, calibration, power) * step
    nodes, amounts = nodes[amounts > 0], amounts[amounts > 0]
    sigmas, taus = broadening.sigma(nodes), broadening.tau(nodes)
    means = nodes - emg_mode(sigmas, taus) if broadening.origin == "mode" else nodes
    if cell is not None:
        sigmas, taus = _ahead_of_cell(sigmas, taus, *checks.two_numbers(cell, "without_cell"))
    starts, stops = np.searchsorted(points, [nodes - before, nodes + after])
    for k, (start, stop) in enumerate(zip(starts, stops, strict=True)):
        if broadening.kernel is None:
            tails = broadening.slow, broadening.remainder_at(nodes[k])
            shape = kernel_density(points[start:stop] - means[k], sigmas[k], taus[k], *tails)
        else:
            offsets, density = broadening.kernel
            shape = np.interp(points[start:stop] - nodes[k], offsets, density, 0, 0)
            shape /= np.trapezoid(density, offsets)
        signal[start:stop] += amounts[k] * shape
    return signal


def _ahead_of_cell(sigmas: Array, taus: Array, sigma: float, tau: float) -> tuple[Array, Array]:
    """The EMGs that the cell would turn into these, as to variance and third cumulant."""
    ahead = np.cbrt(taus**3 - tau**3)
    variances = sigmas**2 + taus**2 - sigma**2 - tau**2 - ahead**2
    if (variances <= 0).any():
        raise InputError("the cell broadens more than the whole broadening, which must include it")
    return np.sqrt(variances), ahead


def _binned(places: Array, amounts: Array, grid: Array) -> Array:
    """Share each amount between its two nearest grid points, which keeps the mean."""
    inside = (places >= grid[0]) & (places <= grid[-1])
    index = np.interp(places[inside], grid, np.arange(grid.size))
    left = np.minimum(index.astype(int), grid.size - 2)
    right = amounts[inside] * (index - left)
    total = np.bincount(left, amounts[inside] - right, grid.size)
    return np.asarray(total + np.bincount(left + 1, right, grid.size), dtype=float)


def _continuous(log_shape: Callable[[Array], Array], low: float, high: float) -> Polymer:
    ln_m = np.linspace(low, high, 2001)
    logs = log_shape(ln_m)
    fractions = np.exp(logs - logs.max())
    return Polymer((_Part(ln_m, fractions / fractions.sum(), log_shape),))


def _poisson_shape(ln_unit: float, parameter: float, ln_m: Array) -> Array:
    return log_poisson(ln_m - ln_unit, parameter)


def _skewed_shape(peak: float, spread: float, skew: float, ln_m: Array) -> Array:
    return log_skewed((ln_m - peak) / spread, skew)


def _mass_and_dispersity(
    mw: float | None, mp: float | None, dispersity: float
) -> tuple[float, float]:
    if (mw is None) == (mp is None):
        raise InputError("give the distribution either mw or mp")
    if not 1 <= (dispersity := checks.number(dispersity, "dispersity")) <= _MAX_DISPERSITY:
        raise InputError(f"dispersity must lie between 1 and {_MAX_DISPERSITY}, not {dispersity:g}")
    mass = checks.positive(mw, "mw") if mp is None else checks.positive(mp, "mp")
    if not 1 <= mass <= 1e12:
        raise InputError(f"the molar mass must lie between 1 and 1e12 g/mol, not {mass:g}")
    return mass, dispersity if dispersity > 1 + 1e-12 else 1.0


def _shares(values: ArrayLike, count: int, name: str) -> Array:
    shares = checks.vector(values, name)
    if shares.size != count:
        raise InputError(f"there must be {count} {name}, one for each, not {shares.size}")
    if count == 0 or shares.min() < 0 or shares.sum() == 0:
        raise InputError(f"{name} must not be negative or all zero")
    return np.asarray(shares / shares.sum())
