"""The column's broadening function, and how it changes with elution."""

from dataclasses import FrozenInstanceError
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from sec_fast.errors import InputError
from sec_fast.model import checks, polynomial
from sec_fast.model.axis import unit_factor, unit_name
from sec_fast.model.checks import Array, Limits
from sec_fast.model.emg import emg_mode

if TYPE_CHECKING:
    from sec_fast.model.operator import BroadeningMatrix


class Broadening:
    """An EMG whose `sigma` and `tau` are numbers, or ascending polynomials in elution.

    `origin` is the point of the EMG that stays at a chain's calibrated elution: "mode" goes with a
    calibration through raw peak apexes. Outside `limits`, sigma and tau hold their end values.
    `covariance` is that of sigma's coefficients followed by tau's; intervals use it.
    """

    sigma_coefficients: Array
    tau_coefficients: Array
    origin: str
    limits: Limits | None
    unit: str
    covariance: Array | None
    kernel: tuple[Array, Array] | None

    def __init__(
        self,
        sigma: ArrayLike,
        tau: ArrayLike,
        origin: str = "mean",
        limits: Limits | None = None,
        unit: str = "mL",
        *,
        covariance: ArrayLike | None = None,
    ) -> None:
        sigmas, taus = checks.vector(sigma, "sigma"), checks.vector(tau, "tau")
        if not (1 <= sigmas.size <= 16 and 1 <= taus.size <= 16):
            raise InputError("sigma and tau each need a number or up to 16 ascending coefficients")
        checks.set_fields(
            self,
            sigma_coefficients=sigmas,
            tau_coefficients=taus,
            origin=checks.one_of(origin, ("mean", "mode"), "origin"),
            limits=None if limits is None else checks.interval(limits, "the broadening's limits"),
            unit=unit_name(unit),
            covariance=_covariance(covariance, sigmas.size + taus.size),
            kernel=None,
        )
        if not sigmas[1:].any():
            checks.positive(sigmas[0], "sigma")
        elif self.limits is not None:
            self.sigma(polynomial.extreme_points(sigmas, self.limits))

    @classmethod
    def from_kernel(cls, offsets: ArrayLike, density: ArrayLike, unit: str = "mL") -> "Broadening":
        """Uniform broadening of any shape, tabulated at ascending offsets from its origin.

        `kernel` holds the table. `sigma` and `tau` describe the EMG of the same variance and skew.
        """
        x, g = checks.vector(offsets, "offsets"), checks.vector(density, "density")
        if x.size != g.size or x.size < 3 or (np.diff(x) <= 0).any() or not x[0] <= 0 <= x[-1]:
            raise InputError("a kernel needs 3 or more values at ascending offsets around zero")
        mass = g * np.gradient(x)
        if mass.sum() <= 0:
            raise InputError("the kernel has no positive area")
        centred = x - np.average(x, weights=mass)
        variance = checks.positive(np.average(centred**2, weights=mass), "the kernel's variance")
        most = np.sqrt(0.99 * variance)
        tau = np.clip(np.cbrt(np.average(centred**3, weights=mass) / 2), -most, most)
        result = cls(np.sqrt(variance - tau**2), tau, unit=unit)
        checks.set_fields(result, kernel=(x, g))
        return result

    def sigma(self, elution: ArrayLike) -> Array:
        """The Gaussian's standard deviation."""
        x = checks.finite_array(elution, "elution")
        values = polynomial.evaluate(self.sigma_coefficients, x, self.limits)
        if values.size and values.min() <= 0:
            raise InputError(
                f"sigma must be positive, but is {values.min():.3g} at "
                f"{x.flat[values.argmin()]:.4g} {self.unit}; give the broadening limits"
            )
        return values[()]

    def tau(self, elution: ArrayLike) -> Array:
        """The exponential's decay length; negative for a fronting peak."""
        x = checks.finite_array(elution, "elution")
        return polynomial.evaluate(self.tau_coefficients, x, self.limits)[()]

    def sigma_error(self, elution: ArrayLike) -> Array:
        """The standard error of sigma; zero without a covariance."""
        return self._error(elution, slice(0, self.sigma_coefficients.size))

    def tau_error(self, elution: ArrayLike) -> Array:
        """The standard error of tau; zero without a covariance."""
        return self._error(elution, slice(self.sigma_coefficients.size, None))

    def mean_offset(self, elution: ArrayLike) -> Array:
        """How much later than its origin the broadened peak's mean comes."""
        if self.origin == "mode":
            return -emg_mode(self.sigma(elution), self.tau(elution))
        offset = 0.0
        if self.kernel is not None:
            x, g = self.kernel
            offset = float(np.average(x, weights=g * np.gradient(x)))
        return np.full(np.shape(elution), offset)[()]

    def matrix(
        self, elution: ArrayLike, band: tuple[int, int] | None = None, cutoff: float | None = None
    ) -> "BroadeningMatrix":
        """G for evenly spaced points, as a SciPy `LinearOperator` with `.toarray()` and `.band`.

        With `band=(c, d)` it has c more rows before the axis and d after it, and each column sums
        to 1. Entries below `cutoff` times their column's highest are zero. With no band, it is the
        smallest that holds the entries above the cutoff, or else all but 1e-10 of the area.
        """
        from sec_fast.model.operator import BroadeningMatrix

        return BroadeningMatrix(self, checks.vector(elution, "elution"), band, cutoff)

    def to_unit(self, unit: str, flow_rate: float | None = None) -> "Broadening":
        """The same broadening on an axis in `unit`; `flow_rate` is in mL/min."""
        factor = unit_factor(self.unit, unit, flow_rate)
        if unit == self.unit:
            return self
        if self.kernel is not None:
            return Broadening.from_kernel(self.kernel[0] * factor, self.kernel[1] / factor, unit)
        for_sigma, for_tau = (
            polynomial.stretched(np.full(coefficients.size, factor), factor)
            for coefficients in (self.sigma_coefficients, self.tau_coefficients)
        )
        both = np.concatenate([for_sigma, for_tau])
        return Broadening(
            self.sigma_coefficients * for_sigma,
            self.tau_coefficients * for_tau,
            self.origin,
            self.limits and (self.limits[0] * factor, self.limits[1] * factor),
            unit,
            covariance=None if self.covariance is None else self.covariance * np.outer(both, both),
        )

    def __setattr__(self, name: str, value: object) -> None:
        raise FrozenInstanceError(f"cannot assign to field {name!r}")

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Broadening) and self._key() == other._key()

    def __hash__(self) -> int:
        return hash(self._key())

    def __repr__(self) -> str:
        sigma, tau = (
            f"{c[0]:.6g}" if c.size == 1 else str(c.tolist())
            for c in (self.sigma_coefficients, self.tau_coefficients)
        )
        if self.kernel is not None:
            return f"Broadening(tabulated, like sigma={sigma}, tau={tau}, unit={self.unit!r})"
        return (
            f"Broadening(sigma={sigma}, tau={tau}, origin={self.origin!r}, "
            f"limits={self.limits}, unit={self.unit!r})"
        )

    def _key(self) -> tuple[object, ...]:
        arrays = [self.sigma_coefficients, self.tau_coefficients, *(self.kernel or ())]
        if self.covariance is not None:
            arrays.append(self.covariance)
        return self.origin, self.limits, self.unit, *(array.tobytes() for array in arrays)

    def _error(self, elution: ArrayLike, part: slice) -> Array:
        x = checks.finite_array(elution, "elution")
        if self.covariance is None:
            return np.zeros(x.shape)[()]
        if self.limits is not None:
            x = np.asarray(x.clip(*self.limits))
        block = self.covariance[part, part]
        powers = x[..., None] ** np.arange(len(block))
        variance: Array = np.maximum((powers @ block * powers).sum(axis=-1), 0)
        return np.sqrt(variance)


def _covariance(values: ArrayLike | None, size: int) -> Array | None:
    if values is None:
        return None
    matrix = checks.finite_array(values, "covariance")
    if matrix.shape != (size, size) or (np.diag(matrix) < 0).any():
        raise InputError(
            f"covariance must be {size} x {size}, for sigma's coefficients and then tau's, "
            "with no negative variance"
        )
    return checks.read_only((matrix + matrix.T) / 2)
