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


def natural_band(broadening: Kernel, elution: Array, step: float, tail: float = 1e-10) -> Band:
    """The steps before and after the origin that leave out less than `tail` of any column."""
    if broadening.kernel is not None:
        offsets = broadening.kernel[0]
        return math.ceil(-offsets[0] / step - 1e-6), math.ceil(offsets[-1] / step - 1e-6)
    # The widths change slowly, so a few columns stand for all.
    sigma, tau = _widths(broadening, even_axis(elution[0], elution[-1], 17))
    return emg_band(sigma, tau, step, tail, broadening.origin == "mode")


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
    """G on an even axis. `added_variance` stands for smoothing that the data have been through."""
    step = required_step(elution)
    before, after = band or natural_band(broadening, elution, step)
    if 8 * elution.size * (before + after + 1) > checks.MAX_MATRIX_BYTES:
        raise InputError(
            f"a matrix of {elution.size:,} columns of {before + after + 1:,} entries is over the "
            "limit of 4 GiB; use fewer points, and check the unit of sigma and tau"
        )
    if broadening.kernel is not None:
        kernel = _resampled_kernel(broadening, step, (before, after))
        side = added_variance / (2 * step**2)
        kernel = np.convolve(kernel, [side, 1 - 2 * side, side])[1:-1]
        if cutoff:
            kernel[kernel < cutoff * kernel.max()] = 0
        if kernel.sum() <= 0:
            raise InputError("the band misses the broadening function; widen it")
        return Matrix.of_kernel(kernel / kernel.sum(), elution.size, before, same_axis)
    sigma, tau = _widths(broadening, elution)
    if added_variance:
        sigma = np.sqrt(sigma**2 + added_variance)
    mode = broadening.origin == "mode"
    return Matrix.of_emg(
        sigma, tau, elution.size, step, before, after, cutoff, mode, same_axis, derivative
    )


def _widths(broadening: Kernel, elution: Array) -> tuple[Array, Array]:
    if broadening.sigma_coefficients.size == broadening.tau_coefficients.size == 1:
        return broadening.sigma_coefficients, broadening.tau_coefficients
    return broadening.sigma(elution), broadening.tau(elution)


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
