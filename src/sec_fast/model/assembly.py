"""From a Broadening and an even axis to the compiled banded matrix."""

import math

import numpy as np

from sec_fast._core._kernels import Matrix, emg_band
from sec_fast.errors import InputError
from sec_fast.model import checks
from sec_fast.model.axis import even_axis, required_step
from sec_fast.model.checks import Array
from sec_fast.model.kernel import Kernel

Band = tuple[int, int]


def natural_band(
    broadening: Kernel, elution: Array, step: float, tail: float = 1e-10, derivative: int = 0
) -> Band:
    """The steps before and after the origin that leave out less than `tail` of any column."""
    if broadening.kernel is not None:
        offsets = broadening.kernel[0]
        return math.ceil(-offsets[0] / step - 1e-6), math.ceil(offsets[-1] / step - 1e-6)
    # The widths change slowly, so a few columns stand for all.
    sigma, tau, stretch = _widths(broadening, even_axis(elution[0], elution[-1], 17))
    mode = broadening.origin == "mode"
    tails = broadening.slow, broadening.remainder
    return emg_band(sigma, tau, step, tail, mode, *tails, derivative, stretch)


def minimal_band(broadening: Kernel, elution: Array, cutoff: float) -> Band:
    """The smallest band with every entry above the cutoff (2001, Eq. 5)."""
    wide = natural_band(broadening, elution, required_step(elution), min(1e-10, cutoff * 1e-3))
    kept = np.flatnonzero(assemble(broadening, elution, wide, cutoff).entries().any(axis=0))
    return max(wide[0] - int(kept[0]), 0), max(int(kept[-1]) - wide[0], 0)


def assemble(
    broadening: Kernel,
    elution: Array,
    band: Band | None = None,
    cutoff: float = 0.0,
    *,
    same_axis: bool = False,
    added_variance: float = 0.0,
    derivative: int = 0,
) -> Matrix:
    """G on an even axis, or with one of `D_SIGMA`, `D_TAU`, `D_SHARE`, `D_DECAY` its derivative.

    `added_variance` stands for smoothing that the data have been through.
    """
    step = required_step(elution)
    band = band or natural_band(broadening, elution, step, derivative=derivative)
    _require_room(elution.size, band)
    if broadening.kernel is not None:
        if derivative:
            raise InputError("a tabulated broadening has no derivative in sigma or tau")
        kernel = _tabulated_column(broadening, step, band, cutoff, added_variance)
        return Matrix.of_kernel(kernel, elution.size, band[0], same_axis)
    sigma, tau, stretch = _widths(broadening, elution)
    if added_variance:
        sigma = np.sqrt(sigma**2 + added_variance)
    layout = elution.size, step, *band, cutoff, broadening.origin == "mode", same_axis
    tails = broadening.slow, broadening.remainder, stretch
    return Matrix.of_emg(sigma, tau, *layout, derivative, *tails)


def _require_room(points: int, band: Band) -> None:
    width = band[0] + band[1] + 1
    # However few the columns, assembly holds about sixteen.
    if 8 * max(points, 16) * width > checks.MAX_MATRIX_BYTES:
        raise InputError(
            f"a matrix of {points:,} columns of {width:,} entries is over the limit of 4 GiB; use "
            "fewer points, and check the unit of sigma and tau"
        )


def _tabulated_column(
    broadening: Kernel, step: float, band: Band, cutoff: float, added_variance: float
) -> Array:
    side = added_variance / (2 * step**2)
    kernel = _resampled_kernel(broadening, step, band)
    kernel = np.convolve(kernel, [side, 1 - 2 * side, side])[1:-1]
    if cutoff:
        kernel[kernel < cutoff * kernel.max()] = 0
    if kernel.sum() <= 0:
        raise InputError("the band misses the broadening function; widen it")
    return kernel / float(kernel.sum())


def _widths(broadening: Kernel, elution: Array) -> tuple[Array, Array, Array | None]:
    """Sigma, tau and any stretch of the remainder: at each point, or once if they are uniform."""
    stretch = None if broadening.stretch_coefficients is None else broadening.stretch(elution)
    sigmas, taus = broadening.sigma_coefficients, broadening.tau_coefficients
    if stretch is None and sigmas.size == taus.size == 1:
        return sigmas, taus, None
    return broadening.sigma(elution), broadening.tau(elution), stretch


def _resampled_kernel(broadening: Kernel, step: float, band: Band) -> Array:
    assert broadening.kernel is not None
    offsets, density = broadening.kernel
    targets = np.arange(-band[0], band[1] + 1) * step
    if step > max(broadening.sigma_coefficients[0], 1.01 * np.diff(offsets).max()):
        # Too narrow to sample: sharing each entry between two points keeps the mean.
        shares = np.maximum(1 - np.abs(targets[:, None] - offsets) / step, 0)
        shared: Array = shares @ (density * np.gradient(offsets))
        return shared
    from scipy.interpolate import CubicSpline

    inside = (targets > offsets[0] - 1e-6 * step) & (targets < offsets[-1] + 1e-6 * step)
    values = CubicSpline(offsets, density)(targets)
    return np.where(inside, np.maximum(values, min(density.min(), 0)), 0)
