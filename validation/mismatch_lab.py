"""A simulated lab that breaks sec_fast's assumptions, one at a time or all at once.

Nothing here uses sec_fast. A seed fixes the column, the kit and the samples whichever faults are
on, so that conditions compare in pairs.
"""

from dataclasses import dataclass

import numpy as np
from scipy import stats
from scipy.signal import fftconvolve, lfilter
from scipy.special import expit, gammaln

STYRENE = 104.15
TAILS = ("second exponential", "power law", "stretched exponential", "echo")
FAULTS = ("tail", "wide", "side products", "masses", "flow", "pores", "baseline", "solvent")
SAMPLES = ("narrow", "coupled", "two modes", "broad")
LN_M = np.arange(np.log(150), np.log(6e7), 0.004)  # on which every polymer is given
_FINE = 3000  # points of the column's own axis
_KNOTS = 13  # between these the kernel changes linearly


@dataclass(frozen=True)
class Sample:
    """`density` is dw/dln M at LN_M."""

    kind: str
    signal: np.ndarray
    density: np.ndarray
    modes: int

    @property
    def averages(self):
        share = self.density / self.density.sum()
        mn, mw = 1 / (share @ np.exp(-LN_M)), share @ np.exp(LN_M)
        return {"mn": mn, "mw": mw, "dispersity": mw / mn}


@dataclass(frozen=True)
class Lab:
    """`runs` pairs each signal with its listed masses. `column` is the truth."""

    elution: np.ndarray
    runs: list
    samples: list
    marker: float
    column: "Column"


class Column:
    """From one short column to a set of three, with the broadening that goes with each."""

    def __init__(self, rng, faults, tail):
        per_ln_m = rng.uniform(0.5, 1.15)  # mL
        self.middle = per_ln_m * rng.uniform(14, 18)
        off = LN_M - np.log(4e4)
        # A mixed bed: four pore sizes, each of which sorts about two decades.
        pores = np.array([-4.8, -1.6, 1.6, 4.8]) + rng.uniform(-0.25, 0.25, 4)
        shares = rng.uniform(0.85, 1.15, 4)
        bed = 3.2 * (expit((off[:, None] - pores) / 0.85) - 0.5) @ shares
        bent = 0.85 * bed + 0.15 * off if "pores" in faults else off
        self.elution = self.middle - per_ln_m * bent
        self.solvent = float(np.interp(np.log(200), LN_M, self.elution)) + 0.6 * per_ln_m
        self.axis = np.linspace(self.middle - 9 * per_ln_m, self.solvent + 4.5 * per_ln_m, _FINE)
        self.width = per_ln_m**0.5 * rng.uniform(0.1, 0.17)
        angle = np.arctan(rng.uniform(0.5, 1.8))
        self._middle_widths = self.width * np.array([np.cos(angle), np.sin(angle)])
        self._trends = np.array([rng.uniform(-0.015, 0.025), rng.uniform(-0.04, 0)]) / per_ln_m
        self.tail_share = rng.uniform(0.04, 0.11) * ("tail" in faults)
        self.tail, self._reach = tail, rng.uniform(2.2, 3.4) * self.width
        knots = np.linspace(self.axis[0], self.axis[-1], _KNOTS)
        self._hats = np.maximum(1 - np.abs(self.axis - knots[:, None]) / (knots[1] - knots[0]), 0)
        self._step = self.axis[1] - self.axis[0]
        self._lead = int(7 * self.width / self._step)
        self._kernels = np.array([self._kernel(knot) for knot in knots])

    def widths(self, elution):
        """Sigma and tau."""
        return self._middle_widths * (1 + self._trends * (elution - self.middle))

    def trace(self, density):
        """Tung's equation, on the column's own axis."""
        edges = np.append(self.axis, self.axis[-1] + self._step) - self._step / 2
        below = np.cumsum(density) - density / 2
        mass = -np.diff(np.interp(edges, self.elution[::-1], below[::-1]))
        spread = fftconvolve(mass * self._hats, self._kernels, axes=1).sum(axis=0)
        return spread[self._lead : self._lead + _FINE]

    def _kernel(self, elution):
        sigma, tau = self.widths(elution)
        delay = self._step * np.arange(-self._lead, 5 * self._lead)
        emg = stats.exponnorm.pdf(delay, tau / sigma, -tau, sigma)
        edges = self._step * (np.arange(delay.size + 1) - 0.5) / self._reach
        passed = {
            "second exponential": lambda: stats.expon.cdf(edges),
            "power law": lambda: stats.lomax.cdf(edges, 3, scale=2),
            "stretched exponential": lambda: stats.weibull_min.cdf(edges, 0.65, scale=0.7),
            "echo": lambda: stats.norm.cdf(edges, 2.2, 0.3),
        }[self.tail]()
        held_back = np.convolve(emg, np.diff(passed))[: delay.size]
        kernel = (1 - self.tail_share) * emg + self.tail_share * held_back
        return kernel / kernel.sum()


def make_lab(seed, faults=FAULTS, tail=None, noise=0.001):
    """Eight to twelve polystyrenes, alone or in cocktails, and two samples of each kind."""
    shapes, kits, recipes, runs = np.random.default_rng(seed).spawn(4)
    column = Column(shapes, faults, tail or TAILS[seed % len(TAILS)])
    elution = np.linspace(column.axis[30], column.axis[-30], int(kits.uniform(900, 2000)))
    flow_error, listing_error = kits.uniform(5e-4, 2.5e-3), kits.uniform(0.01, 0.03)
    marker = column.solvent + 14 * column.width

    def inject(density):
        signal = column.trace(density)
        signal /= signal.max()
        heights = runs.uniform([0.2, -1.2, 0.3], [1.5, -0.2, 0.5]) * ("solvent" in faults)
        places = column.solvent, column.solvent + 5 * column.width, marker
        for place, height in zip(places, heights, strict=True):
            signal += height * np.exp(-0.5 * ((column.axis - place) / (0.8 * column.width)) ** 2)
        flow = 1 + flow_error * runs.normal() * ("flow" in faults)
        signal = np.interp(elution * flow, column.axis, signal)
        white, walk = runs.normal(size=(2, elution.size))
        if "baseline" not in faults:
            return signal + noise * white
        wander = np.cumsum(np.cumsum(walk)) / elution.size**1.5
        return signal + noise * lfilter([0.6], [1, -0.8], white) + 0.02 * wander

    count = int(kits.integers(8, 13))
    masses = np.geomspace(kits.uniform(5e5, 1.5e6), kits.uniform(1.5e3, 3e3), count)
    masses *= np.exp(kits.uniform(-0.12, 0.12, count))
    listed = masses * np.exp(listing_error * kits.normal(size=count) * ("masses" in faults))
    polymers = _standards(kits, masses, faults)
    injections = int(kits.choice([3, 4, count]))
    standards = [
        (inject(polymers[first::injections].sum(axis=0)), listed[first::injections].round())
        for first in range(injections)
    ]
    samples = []
    for low, high in (1e4, 3.5e4), (3.5e4, 1.2e5):
        for kind, density, modes in _samples(recipes, low, high):
            samples.append(Sample(kind, inject(density), density, modes))
    return Lab(elution, standards, samples, marker, column)


def _standards(rng, masses, faults):
    """Anionic polymers. Heavier ones tend to be wider, and impurities end or couple chains."""
    usual, scatter = rng.uniform(0.008, 0.025), rng.uniform(0.4, 0.8)
    excess = usual * np.exp(scatter * rng.normal(size=masses.size)) * (masses / 5e4) ** 0.08
    skews, amounts = rng.uniform([-2.5, 0.6], [0.5, 1.4], (masses.size, 2)).T
    dead, coupled = rng.uniform(0, [0.02, 0.015], (masses.size, 2)).T * ("side products" in faults)
    polymers = []
    for k, mass in enumerate(masses):
        main = _poisson(mass)
        if "wide" in faults:
            main = _skew_normal(mass, STYRENE / mass + min(excess[k], 0.09), skews[k])
        shorter = np.exp(2 * LN_M) * (np.log(mass) > LN_M)  # ended at a steady rate
        twice = np.interp(LN_M - np.log(2), LN_M, main)
        polymers.append(amounts[k] * (main + dead[k] * _unit(shorter) + coupled[k] * twice))
    return np.array(polymers)


def _samples(rng, low, high):
    a, b, c, d = np.exp(rng.uniform(np.log(low), np.log(high), 4))
    yield "narrow", _skew_normal(a, rng.uniform(0.02, 0.09), rng.uniform(-2, 0)), 1
    variance, share = rng.uniform(0.02, 0.045), rng.uniform(0.05, 0.15)
    pair = (1 - share) * _skew_normal(b, variance) + share * _skew_normal(2 * b, variance / 2)
    yield "coupled", pair, 2
    first, second = rng.uniform(0.04, 0.12, 2)
    share, ratio = rng.uniform(0.3, 0.7), rng.uniform(3, 5)
    pair = share * _skew_normal(c, first) + (1 - share) * _skew_normal(ratio * c, second)
    yield "two modes", pair, 2
    yield "broad", _skew_normal(1.5 * d, rng.uniform(0.3, 0.6), -1.0), 1


def _poisson(mp):
    length = np.exp(LN_M) / STYRENE
    rough = 2 * LN_M - gammaln(length)
    # The growth per unit that puts the top at mp.
    growth = -np.interp(mp / STYRENE, length, np.gradient(rough, length))
    log = rough + growth * length
    return _unit(np.exp(log - log.max()))


def _skew_normal(mp, variance, skew=0.0):
    """In ln M, with its top at mp."""
    scale = np.sqrt(variance / (1 - 2 / np.pi * skew**2 / (1 + skew**2)))
    z = np.linspace(-1, 1, 2001)
    top = z[np.argmax(stats.norm.logcdf(skew * z) - z**2 / 2)]
    z = (LN_M - np.log(mp)) / scale + top
    return _unit(np.exp(-(z**2) / 2) * stats.norm.cdf(skew * z))


def _unit(density):
    return density / np.trapezoid(density, LN_M)
