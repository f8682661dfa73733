"""Seeded traces with the troubles of real runs, built with NumPy and SciPy alone.

The answer is what the polymer's own broadened signal gives, without noise, drift or other peaks.
Places and widths are drawn in decades of mass, and heights as shares of the polymer's.
"""

from dataclasses import dataclass

import numpy as np
from scipy.signal import fftconvolve, lfilter
from scipy.special import expit, gammaln

POLYMERS = {
    "narrow": 0.12,
    "log-normal": 0.22,
    "Schulz-Zimm": 0.14,
    "Flory": 0.12,
    "shoulder": 0.08,
    "two modes": 0.14,
    "narrow and broad": 0.06,
    "flat blend": 0.04,
    "oligomers": 0.08,
}


@dataclass
class Trace:
    elution: np.ndarray
    signal: np.ndarray
    polymer: np.ndarray
    coefficients: np.ndarray
    calibrated: tuple[float, float] | None
    sigma: float
    tau: float
    mn: float
    mw: float
    kind: str
    troubles: tuple[str, ...]


class Column:
    """A run's axis, a calibration that falls from 10^6.5 to the solvent, and a broadening."""

    def __init__(self, rng):
        self.rng, length = rng, rng.uniform(12, 48)
        self.x = np.linspace(0, length, int(np.exp(rng.uniform(np.log(700), np.log(6000)))))
        self.void, self.solvent = length * rng.uniform(0.36, 0.52), length * rng.uniform(0.78, 0.9)
        self.lowest = rng.uniform(1.7, 2.3)
        self.decade = (self.solvent - self.void) / (6.5 - self.lowest)
        across = np.polynomial.Polynomial([-self.void - self.solvent, 2]) / (
            self.solvent - self.void
        )
        bend = rng.uniform(0, 0.25)
        fall = (1 - bend) * across + bend * across**3 + rng.uniform(-0.04, 0.04) * (across**2 - 1)
        self.curve = (6.5 + self.lowest) / 2 - (6.5 - self.lowest) / 2 * fall
        self.log_m = self.curve(self.x)
        self.sigma = self.decade * rng.uniform(0.025, 0.07)
        self.tau = self.sigma * rng.uniform(0.4, 1.4)

    def at(self, log_m):
        return np.interp(-log_m, -self.log_m, self.x)

    def chains(self, log_m, weights):
        """The broadened signal of chains of these masses."""
        step, size = self.x[1], self.x.size
        place = np.minimum(self.at(np.atleast_1d(log_m)) / step, size - 1.001)
        left = place.astype(int)
        sharp = np.bincount(left, weights * (left + 1 - place), size)
        sharp += np.bincount(left + 1, weights * (place - left), size)
        u = step * np.arange(-(reach := int(12 * self.sigma / step)), reach + 1)
        gaussian = np.exp(-0.5 * ((u + self.tau) / self.sigma) ** 2)
        kernel = lfilter([1], [1, -np.exp(-step / self.tau)], gaussian)
        return np.maximum(fftconvolve(sharp, kernel / kernel.sum(), "same"), 0)

    def peak(self, at, breadth=1.0):
        """A small molecule's: of unit height, steeper in front."""
        width = breadth * self.sigma * np.where(self.x > at, self.rng.uniform(1.1, 1.8), 1.1)
        return np.exp(-0.5 * ((self.x - at) / width) ** 2)

    def between(self, low, high):
        return np.exp(self.rng.uniform(np.log(low), np.log(high)))


def _log_normal(column, log_m, dispersity):
    spread = np.sqrt(np.log(dispersity)) / np.log(10)
    z = np.linspace(-4, 4, 4000)
    weights = np.exp(-z * z / 2)
    return column.chains(log_m + spread * z, weights / weights.sum())


def _schulz_zimm(column, mn, k):
    mass = np.geomspace(300, 25 * mn, 6000)
    weights = np.exp((k + 1) * np.log(mass / mn) - k * mass / mn)
    return column.chains(np.log10(mass), weights / weights.sum())


def _poisson(column, length):
    n = np.arange(2, 60)
    weights = n * np.exp((n - 1) * np.log(length - 1) - gammaln(n))
    return column.chains(np.log10(104 * n + 58), weights / weights.sum())


def polymer_of(kind, column):
    rng, between = column.rng, column.between
    if kind == "narrow":
        return _log_normal(column, rng.uniform(3.4, 5.8), rng.uniform(1.01, 1.12))
    if kind == "log-normal":
        return _log_normal(column, rng.uniform(3.9, 5.2), between(1.12, 2.6))
    if kind == "Schulz-Zimm":
        return _schulz_zimm(column, between(4e3, 2e5), between(1.5, 8))
    if kind == "Flory":
        return _schulz_zimm(column, between(4e3, 6e4), 1)
    if kind == "narrow and broad":
        narrow, broad = rng.permutation([rng.uniform(3.9, 4.2), rng.uniform(4.8, 5.3)])
        share = between(0.15, 2)
        return _log_normal(column, narrow, 1.02) + share * _log_normal(
            column, broad, between(1.4, 2.2)
        )
    if kind == "flat blend":
        centres = rng.uniform(3.7, 4.2) + 0.4 * np.arange(rng.integers(3, 5))
        return sum(_log_normal(column, centre, 1.35) for centre in centres)
    log_m = rng.uniform(4.5, 5.4)
    main = _log_normal(column, log_m, rng.uniform(1.04, 1.3))
    if kind == "shoulder":
        return main + rng.uniform(0.04, 0.3) * _log_normal(column, log_m + 0.3, 1.05)
    if kind == "two modes":
        second = _log_normal(column, rng.uniform(3.25, log_m - 0.6), rng.uniform(1.08, 1.4))
        return main + between(0.12, 3) * second
    series = _poisson(column, rng.uniform(5, 10))
    if rng.random() < 0.5:
        return series
    return _schulz_zimm(column, between(3e3, 8e3), 2) + rng.uniform(0.05, 0.3) * series


# A trouble takes the column and the places where the polymer starts and ends.


def _shelf(c, _start, end):
    rise = expit((c.x - end + c.decade * c.rng.uniform(0.2, 0.8)) / (0.12 * c.decade))
    tilt = 1 + c.rng.uniform(-0.2, 0.3) * (c.x - end) / c.decade
    return c.rng.uniform(0.005, 0.03) * rise * tilt * expit((c.solvent - c.x) / c.sigma)


def _system_peaks(c, _start, end):
    first = max(c.at(3.3), end + 3 * c.sigma)
    places = c.rng.uniform(first, max(c.at(2.5), first), c.rng.integers(1, 4))
    return sum(c.between(0.01, 0.15) * c.peak(at, c.rng.uniform(0.8, 1.5)) for at in places)


def _monomer(c, _start, end):
    at = max(c.at(c.rng.uniform(2.2, 2.6)), end + 5 * c.sigma)
    return c.between(0.3, 8) * c.peak(at)


def _peak_then_dip(c, start, end):
    at = max(end + c.rng.uniform(2, 6) * c.sigma, c.at(3.2))
    peak, dip = c.peak(at, 1.3), c.peak(at + c.rng.uniform(4, 7) * c.sigma, 1.5)
    return c.between(0.02, 0.08) * peak - c.between(0.02, 0.2) * dip + _shelf(c, start, end) / 2


def _early_step(c, start, _end):
    until = min(c.void * c.rng.uniform(0.5, 1), start - 0.6 * c.decade)
    pulses = 1 + c.rng.choice([0, 0.2]) * (np.sin(c.x * c.rng.uniform(30, 60) / c.void) > 0.7)
    low = expit((until - c.x) / (c.decade * c.between(0.01, 0.08))) * expit(c.x / c.sigma - 3)
    return c.rng.choice([-1, -1, 1]) * c.between(0.2, 6) * low * pulses


def _s_drift(c, start, end):
    middle, width = c.rng.uniform(0.5 * start, end), c.decade * c.rng.uniform(0.6, 2)
    return c.rng.choice([-1, 1]) * c.between(0.05, 0.45) * expit((c.x - middle) / width)


def _waves(c, _start, _end):
    periods, phases = c.decade * c.rng.uniform(1, 6, (3, 1)), c.rng.uniform(0, 7, (3, 1))
    return c.between(0.001, 0.008) * np.sin(2 * np.pi * c.x / periods + phases).sum(axis=0)


def _random_walk(c, _start, _end):
    steps = c.rng.standard_normal(c.x.size) * np.sqrt(c.x[1] / c.decade)
    return c.between(0.0007, 0.005) * steps.cumsum()


def _pump_ripple(c, _start, _end):
    period = max(c.decade * c.between(0.03, 0.25), 5 * c.x[1])
    return c.between(0.001, 0.01) * np.sin(2 * np.pi * c.x / period)


def _dip_ahead(c, start, _end):
    at = start - c.decade * c.rng.uniform(0.4, 1.2)
    return -c.between(0.01, 0.1) * c.peak(at, c.rng.uniform(1, 2.5))


def _ghost_peak(c, start, _end):
    at = min(c.void, start - c.decade) * c.rng.uniform(0.1, 0.95)
    return c.between(0.02, 0.6) * c.peak(at, c.rng.uniform(0.3, 1.5))


def _start_up(c, _start, _end):
    return (
        c.rng.choice([-1, 1]) * c.between(0.1, 3) * np.exp(-c.x / (c.void * c.between(0.01, 0.15)))
    )


def _spikes(c, _start, _end):
    spikes = np.zeros(c.x.size)
    spikes[c.rng.integers(0, c.x.size, 4)] = c.rng.uniform(-1, 2, 4)
    return spikes


def _noise(c, _start, _end):
    return c.between(0.002, 0.008) * c.rng.standard_normal(c.x.size)


def _tall_solvent(c, _start, _end):
    at = c.solvent + 3 * c.sigma
    tail = expit((c.x - at) / c.sigma * 3) * np.exp(-np.abs(c.x - at) / (0.4 * c.decade))
    return c.rng.choice([-1, 1]) * c.between(5, 60) * (c.peak(at, 1.2) + 0.1 * tail)


TROUBLES = {
    "shelf": _shelf,
    "system peaks": _system_peaks,
    "monomer": _monomer,
    "peak, then dip": _peak_then_dip,
    "early step": _early_step,
    "S-shaped drift": _s_drift,
    "waves": _waves,
    "random walk": _random_walk,
    "pump ripple": _pump_ripple,
    "dip ahead": _dip_ahead,
    "ghost peak": _ghost_peak,
    "start-up": _start_up,
    "spikes": _spikes,
    "noise": _noise,
    "tall solvent": _tall_solvent,
}


def _ordinary(c):
    """What even a clean run has: solvent peaks, a straight drift, and filtered noise."""
    rng, signal, at = c.rng, np.zeros(c.x.size), c.solvent
    for _ in range(rng.integers(1, 5)):
        signal += rng.choice([-1, 1]) * c.between(0.15, 4) * c.peak(at, rng.uniform(0.8, 1.5))
        at += c.sigma * rng.uniform(4, 10)
    memory = rng.uniform(0, 0.8)
    noise = lfilter([np.sqrt(1 - memory**2)], [1, -memory], rng.standard_normal(c.x.size))
    return signal + rng.normal(0, 0.04) * c.x / c.x[-1] + c.between(3e-5, 1e-3) * noise


def trace(seed, troubles=None, kind=None):
    """With one or two troubles at random, unless they are named. None at all is a clean run."""
    rng = np.random.default_rng([seed, 2001])
    column = Column(rng)
    kind = kind or str(rng.choice(list(POLYMERS), p=list(POLYMERS.values())))
    polymer = polymer_of(kind, column)
    polymer *= (polymer > 1e-6 * polymer.max()) / polymer.max()
    x, mass = column.x, 10 ** np.clip(column.log_m, 0, 9)
    start, end = x[polymer > 0.004][[0, -1]]
    signal = polymer + _ordinary(column)
    if troubles is None:
        troubles = rng.choice(list(TROUBLES), rng.integers(1, 3), replace=False).tolist()
    for name in troubles:
        signal += TROUBLES[name](column, start, end)
    if rng.random() < 0.15:
        signal = np.round(signal * 2000) / 2000
    kept = x >= (rng.uniform(0.4, 0.8) * min(start, column.void) if rng.random() < 0.15 else 0)
    gain = column.between(1e-6, 1e4) * (-1 if rng.random() < 0.05 else 1)
    return Trace(
        x[kept],
        gain * (signal[kept] + rng.normal(0, 3)),
        gain * polymer[kept],
        column.curve.coef,
        # Wide enough that the tangents beyond it do not change the answer.
        (column.at(6.7), column.at(2.2)) if rng.random() < 0.6 else None,
        column.sigma,
        column.tau,
        polymer.sum() / (polymer / mass).sum(),
        (polymer * mass).sum() / polymer.sum(),
        kind,
        tuple(troubles),
    )
