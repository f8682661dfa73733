"""The column's broadening function, and how it changes with elution."""

import copy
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

    `slow` is (share, decay): that share trails the same Gaussian with a second, slow exponential.
    `remainder` is (offsets, weights): each weight is the share of a whole copy of the kernel that
    comes so much later, as an echo does. Neither moves the origin. `stretch` is a polynomial in
    elution that multiplies those offsets, for an echo that falls further behind along the column.

    `covariance` is that of sigma's coefficients followed by tau's; intervals use it. As given, and
    in `full_covariance`, it may go on with any share and decay, then any remainder's relative size.
    """

    sigma_coefficients: Array
    tau_coefficients: Array
    origin: str
    limits: Limits | None
    unit: str
    covariance: Array | None
    kernel: tuple[Array, Array] | None
    # The first release's pickles lack these.
    slow: tuple[float, float] | None = None
    remainder: tuple[Array, Array] | None = None
    stretch_coefficients: Array | None = None
    _extended_covariance: Array | None = None

    def __init__(
        self,
        sigma: ArrayLike,
        tau: ArrayLike,
        origin: str = "mean",
        limits: Limits | None = None,
        unit: str = "mL",
        *,
        covariance: ArrayLike | None = None,
        slow: tuple[float, float] | None = None,
        remainder: tuple[ArrayLike, ArrayLike] | None = None,
        stretch: ArrayLike | None = None,
    ) -> None:
        sigmas, taus = checks.vector(sigma, "sigma"), checks.vector(tau, "tau")
        if not (1 <= sigmas.size <= 16 and 1 <= taus.size <= 16):
            raise InputError("sigma and tau each need a number or up to 16 ascending coefficients")
        size, more = sigmas.size + taus.size, 2 * (slow is not None) + (remainder is not None)
        full = _covariance(covariance, size, more)
        checks.set_fields(
            self,
            sigma_coefficients=sigmas,
            tau_coefficients=taus,
            origin=checks.one_of(origin, ("mean", "mode"), "origin"),
            limits=None if limits is None else checks.interval(limits, "the broadening's limits"),
            unit=unit_name(unit),
            covariance=None if full is None else full[:size, :size],
            kernel=None,
            slow=None if slow is None else _slow(slow),
            remainder=None if remainder is None else _remainder(remainder),
            stretch_coefficients=None if stretch is None else _stretch(stretch, remainder),
            _extended_covariance=full if more else None,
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

    @property
    def full_covariance(self) -> Array | None:
        """The covariance of all parameters."""
        return self.covariance if self._extended_covariance is None else self._extended_covariance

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

    def stretch(self, elution: ArrayLike) -> Array:
        """The factor on the remainder's offsets."""
        x = checks.finite_array(elution, "elution")
        terms = np.ones(1) if self.stretch_coefficients is None else self.stretch_coefficients
        return polynomial.evaluate(terms, x, self.limits)[()]

    def remainder_at(self, elution: float) -> tuple[Array, Array] | None:
        """The offsets and weights for a chain that elutes here."""
        return self.remainder and (self.remainder[0] * self.stretch(elution), self.remainder[1])

    def sigma_error(self, elution: ArrayLike) -> Array:
        """The standard error of sigma; zero without a covariance."""
        return self._error(elution, slice(0, self.sigma_coefficients.size))

    def tau_error(self, elution: ArrayLike) -> Array:
        """The standard error of tau; zero without a covariance."""
        return self._error(elution, slice(self.sigma_coefficients.size, None))

    def mean_offset(self, elution: ArrayLike) -> Array:
        """How much later than its origin the broadened peak's mean comes."""
        offset = np.zeros(np.shape(elution))
        if self.origin == "mode":
            offset -= emg_mode(self.sigma(elution), self.tau(elution))
        if self.kernel is not None:
            x, g = self.kernel
            offset += np.average(x, weights=g * np.gradient(x))
        if self.slow is not None:
            offset += self.slow[0] * (self.slow[1] - self.tau(elution))
        if self.remainder is not None:
            offset += self.remainder[0] @ self.remainder[1] * self.stretch(elution)
        return offset[()]

    def variations(self) -> list[tuple["Broadening", float]]:
        """A nearby broadening along each independent direction of the covariance, and its scale.

        The change that it makes to a result, times the scale, is that of one standard error.
        """
        if (covariance := self.full_covariance) is None:
            return []
        errors = np.sqrt(np.diag(covariance))
        errors[errors == 0] = 1
        variances, directions = np.linalg.eigh(covariance / np.outer(errors, errors))
        kept = variances > 1e-14 * variances[-1]
        steps = (directions[:, kept] * np.sqrt(variances[kept])).T * errors
        return [self._varied(step) for step in steps[::-1]]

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
        every = np.concatenate(
            [for_sigma, for_tau, [1, factor] * bool(self.slow), [1] * bool(self.remainder)]
        )
        covariance, stretch = self.full_covariance, self.stretch_coefficients
        return Broadening(
            self.sigma_coefficients * for_sigma,
            self.tau_coefficients * for_tau,
            self.origin,
            self.limits and (self.limits[0] * factor, self.limits[1] * factor),
            unit,
            covariance=None if covariance is None else covariance * np.outer(every, every),
            slow=self.slow and (self.slow[0], self.slow[1] * factor),
            remainder=self.remainder and (self.remainder[0] * factor, self.remainder[1]),
            stretch=None if stretch is None else polynomial.stretched(stretch, factor),
        )

    def _about_mode(self) -> "Broadening":
        """The same shape, for a calibration through raw apexes. A table keeps its own origin."""
        moved = copy.copy(self)
        checks.set_fields(moved, origin="mode" if self.kernel is None else self.origin)
        return moved

    def __setattr__(self, name: str, value: object) -> None:
        raise FrozenInstanceError(f"cannot assign to field {name!r}")

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Broadening) and self._key() == other._key()

    def __hash__(self) -> int:
        # Every correction looks up its matrix by this, so it is less than the whole key.
        return hash((self.sigma_coefficients.tobytes(), self.tau_coefficients.tobytes(), self.slow))

    def __repr__(self) -> str:
        sigma, tau = (
            f"{c[0]:.6g}" if c.size == 1 else str(c.tolist())
            for c in (self.sigma_coefficients, self.tau_coefficients)
        )
        if self.kernel is not None:
            return f"Broadening(tabulated, like sigma={sigma}, tau={tau}, unit={self.unit!r})"
        tails = f", slow=({self.slow[0]:.4g}, {self.slow[1]:.4g})" if self.slow else ""
        tails += f", remainder of {self.remainder[1].sum():.1%}" if self.remainder else ""
        return (
            f"Broadening(sigma={sigma}, tau={tau}, origin={self.origin!r}, "
            f"limits={self.limits}, unit={self.unit!r}{tails})"
        )

    def _key(self) -> tuple[object, ...]:
        arrays = [self.sigma_coefficients, self.tau_coefficients]
        arrays += self.kernel or self.remainder or ()
        arrays += [a for a in (self.stretch_coefficients, self.full_covariance) if a is not None]
        return self.origin, self.limits, self.unit, self.slow, *(a.tobytes() for a in arrays)

    def _varied(self, step: Array) -> tuple["Broadening", float]:
        sigmas, taus = self.sigma_coefficients, self.tau_coefficients
        by_sigma, by_tau, rest = np.split(step, [sigmas.size, sigmas.size + taus.size])
        # A step this small keeps every width positive, and the response linear.
        x = np.linspace(*self.limits, 9) if self.limits else np.zeros(1)
        sizes = [np.abs(polynomial.evaluate(sigmas, x)).min()]
        changes = [np.abs(polynomial.evaluate(by_sigma, x)).max()]
        if self.slow:
            sizes += [min(self.slow[0], 1 - self.slow[0]), self.slow[1]]
        if self.remainder:
            sizes.append(1 - self.remainder[1].sum())
        changes += np.abs(rest).tolist()
        scale = 20 * max([1.0, *(c / s for c, s in zip(changes, sizes, strict=True) if s > 0)])
        rest = rest / scale
        varied = object.__new__(Broadening)
        changed = {
            "sigma_coefficients": checks.read_only(sigmas + by_sigma / scale),
            "tau_coefficients": checks.read_only(taus + by_tau / scale),
            "slow": self.slow and (self.slow[0] + float(rest[0]), self.slow[1] + float(rest[1])),
            "remainder": self.remainder and (self.remainder[0], self.remainder[1] * (1 + rest[-1])),
            "covariance": None,
            "_extended_covariance": None,
        }
        checks.set_fields(varied, **vars(self) | changed)
        return varied, float(scale)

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


def _slow(values: tuple[float, float]) -> tuple[float, float]:
    share, decay = checks.two_numbers(values, "slow, which is (share, decay),")
    if not 0 <= share < 1:
        raise InputError(f"the slow tail's share must be at least 0 and below 1, not {share:g}")
    return share, checks.positive(decay, "the slow tail's decay")


def _remainder(values: tuple[ArrayLike, ArrayLike]) -> tuple[Array, Array]:
    if not isinstance(values, tuple | list) or len(values) != 2:
        raise InputError("remainder must be (offsets, weights)")
    offsets = checks.vector(values[0], "the remainder's offsets")
    weights = checks.vector(values[1], "the remainder's weights")
    if offsets.size != weights.size or not offsets.size or weights.min() < 0 or weights.sum() >= 1:
        raise InputError(
            "a remainder needs a weight for each offset, none negative and their sum below 1"
        )
    return offsets, weights


def _stretch(values: ArrayLike, remainder: object) -> Array:
    coefficients = checks.vector(values, "stretch")
    if remainder is None or not 1 <= coefficients.size <= 16:
        raise InputError("stretch needs a remainder, and up to 16 ascending coefficients")
    return coefficients


def _covariance(values: ArrayLike | None, size: int, more: int) -> Array | None:
    """The matrix for all parameters; the `more` that follow sigma and tau may be left out."""
    if values is None:
        return None
    matrix = checks.finite_array(values, "covariance")
    if matrix.shape not in ((size, size), (size + more,) * 2) or (np.diag(matrix) < 0).any():
        raise InputError(
            f"covariance must be {size} x {size}, for sigma's coefficients and then tau's, "
            + f"or {size + more} x {size + more} with the tails', " * bool(more)
            + "with no negative variance"
        )
    full = np.zeros((size + more, size + more))
    full[: len(matrix), : len(matrix)] = (matrix + matrix.T) / 2
    return checks.read_only(full)
