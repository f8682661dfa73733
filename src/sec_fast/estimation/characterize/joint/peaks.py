"""All peaks and their derivatives at once, as Fourier transforms, in which convolutions multiply.

A peak is its polymer's own shape through the kernel. One detector shows little more of that shape
than its variance and third cumulant, so it is a Gaussian convolved with a gamma density that has
them. Lengths are in units of `width`, a typical narrow peak's standard deviation.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from sec_fast.estimation.characterize.joint.regions import Region
from sec_fast.model.checks import Array

Spectrum = NDArray[np.complexfloating[Any, Any]]
TAU_TERMS = 3
_LEAST_GAUSSIAN = 0.01  # of a peak's variance
_PADDING = 25.0  # widths after a region in which tails die away before they wrap round


@dataclass(frozen=True)
class Layout:
    """Where each kind of parameter lies in the one vector.

    Each peak has a `place` (its mean), an `area`, ln of its `variance` with the fast exponential's
    in it, and its own third cumulant, `skew`. The kernel has the terms of `tau`, the slow tail's
    `share` and ln of its `decay`, and the `remainder`'s weights.
    """

    count: int
    offsets: Array

    @property
    def place(self) -> slice:
        return slice(0, self.count)

    @property
    def area(self) -> slice:
        return slice(self.count, 2 * self.count)

    @property
    def variance(self) -> slice:
        return slice(2 * self.count, 3 * self.count)

    @property
    def skew(self) -> slice:
        return slice(3 * self.count, 4 * self.count)

    @property
    def tau(self) -> slice:
        return slice(4 * self.count, self.share)

    @property
    def share(self) -> int:
        return 4 * self.count + TAU_TERMS

    @property
    def decay(self) -> int:
        return self.share + 1

    @property
    def remainder(self) -> slice:
        return slice(self.share + 2, self.size)

    @property
    def size(self) -> int:
        return self.share + 2 + self.offsets.size


class Peaks:
    """The model of all regions. `terms` holds the polynomials of tau at each peak."""

    def __init__(self, regions: Sequence[Region], width: float, offsets: Array, terms: Array):
        counts = [len(region.members) + len(region.strays) for region in regions]
        ends = np.cumsum(counts)
        self.regions, self.width, self.terms = regions, width, terms
        self.rows = [slice(end - count, end) for end, count in zip(ends, counts, strict=True)]
        self.layout = Layout(int(ends[-1]), offsets)
        # The share of each peak's Gaussian variance that the gamma density stands for.
        self.gamma_share = np.full(ends[-1], 0.4)
        steps = np.array([region.step for region in regions]) / width
        needed = max(r.elution.size + _PADDING / h for r, h in zip(regions, steps, strict=True))
        self._length = fft.next_fast_len(int(needed), real=True)
        frequency = 2 * np.pi * fft.rfftfreq(self._length) / steps[:, None]
        self._omega = np.repeat(frequency, counts, axis=0)
        self._step = np.repeat(steps, counts)[:, None]
        self._start = np.repeat([r.elution[0] / width for r in regions], counts)[:, None]
        self._blur = np.repeat([r.blur / width**2 for r in regions], counts)[:, None]
        self.stretch_remainder(np.ones(ends[-1]))

    def stretch_remainder(self, factors: Array) -> None:
        """Multiply the remainder's offsets, which are evenly spaced, by a factor for each peak."""
        gaps = np.diff(self.layout.offsets[:2], prepend=0)
        turns = np.exp(-1j * (self._omega * factors[:, None])[:, None] * gaps[:, None])
        each = np.minimum(np.arange(self.layout.offsets.size), 1)
        self._delays = np.cumprod(turns[:, each], axis=1) - 1

    def columns(self, number: int, with_remainder: bool) -> NDArray[np.intp]:
        """The parameters that the rows of a region's Jacobian stand for."""
        rows, at = self.rows[number], self.layout
        own = np.arange(rows.start, rows.stop) + at.count * np.arange(4)[:, None]
        return np.append(own, np.arange(at.tau.start, at.size if with_remainder else at.decay + 1))

    def evaluate(self, values: Array, with_remainder: bool) -> list[tuple[Array, Array]]:
        """For each region, its peaks and its Jacobian, one row a peak or a parameter."""
        at, omega = self.layout, self._omega
        place, area, log_variance, skew = values[: 4 * at.count].reshape(4, -1, 1)
        tau, share = (self.terms @ values[at.tau])[:, None], values[at.share]
        total, decay = np.exp(log_variance), np.exp(values[at.decay])
        floored = total - tau**2 < _LEAST_GAUSSIAN * total
        gaussian = np.where(floored, _LEAST_GAUSSIAN * total, total - tau**2)
        gamma = self.gamma_share[:, None] * gaussian
        s, s2 = 1j * omega, -(omega**2)
        scaled = omega * (skew / (2 * gamma))
        excess, slope = _gamma_excess(scaled)
        by_gaussian = s2 * (0.5 + self.gamma_share[:, None] * (excess - 1j * scaled * slope))
        core = np.exp(
            s2 * ((gaussian + self._blur) / 2 + gamma * excess) + s * (self._start + tau - place)
        )
        core /= self._step
        fast, slow = 1 / (1 + s * tau), 1 / (1 + s * decay)
        tails = (1 - share) * fast + share * slow
        alone = area * core * tails
        weights = values[at.remainder]
        if weights.any():
            core *= 1 + weights @ self._delays
        unit = core * tails
        core *= area
        whole = area * unit
        spectra = [
            -s * whole,
            unit,
            whole * by_gaussian * np.where(floored, gaussian, total),
            whole * (s * s2 / 2) * slope,
            whole * (s - 2 * tau * ~floored * by_gaussian) - core * (1 - share) * s * fast**2,
            core * (slow - fast),
            core * (-share * decay) * s * slow**2,
        ]
        curves = fft.irfft(np.array(spectra), self._length)
        results = []
        for region, rows in zip(self.regions, self.rows, strict=True):
            size = region.elution.size
            own = curves[:, rows, :size]
            parts = [own[:4].reshape(-1, size), self.terms[rows].T @ own[4], own[5:].sum(axis=1)]
            if with_remainder:
                copies = (alone[rows, None] * self._delays[rows]).sum(axis=0)
                parts.append(fft.irfft(copies, self._length)[:, :size])
            results.append((own[1] * area[rows], np.vstack(parts)))
        return results


def _gamma_excess(y: Array) -> tuple[Spectrum, Spectrum]:
    """h(x) = (x - ln(1 + x)) / x² - 1/2 and its slope at x = iy.

    A gamma density of variance a and scale θ has the log transform a s² (1/2 + h(θ s)).
    """
    small = np.abs(y) < 3e-3
    safe = np.where(small, 1.0, y)
    square = safe**2
    real, imaginary = np.log1p(square) / (2 * square), (np.arctan(safe) - safe) / square
    damped = 1 / (1 + square)
    excess = np.where(small, -(y**2) / 4, real - 0.5) + 1j * np.where(small, -y / 3, imaginary)
    slope = np.where(small, -1 / 3, -damped - 2 * imaginary / safe) + 1j * np.where(
        small, y / 2, (2 * real - damped) / safe
    )
    return excess, slope
