"""The forward model and the smooth correction, set up once for use in inner loops."""

from functools import cached_property
from typing import Any

from numpy.typing import ArrayLike

from sec_fast._core._kernels import D_DECAY, D_SHARE, D_SIGMA, D_TAU, Matrix, Smoother, bin_masses
from sec_fast.errors import InputError
from sec_fast.model import checks
from sec_fast.model.assembly import assemble
from sec_fast.model.broadening import Broadening
from sec_fast.model.calibration import Calibration, require_falling
from sec_fast.model.checks import Array


class _Plan:
    def __init__(self, broadening: Broadening, elution: ArrayLike) -> None:
        checks.instance_of(broadening, Broadening, "broadening")
        self._broadening = broadening
        self._elution = checks.vector(elution, "elution")

    @property
    def broadening(self) -> Broadening:
        return self._broadening

    @property
    def elution(self) -> Array:
        """The axis of every signal that goes in or comes out."""
        return self._elution

    def __repr__(self) -> str:
        x = self._elution
        return (
            f"{type(self).__name__}({self._broadening!r}, {x.size} points from {x[0]:g} to "
            f"{x[-1]:g} {self._broadening.unit})"
        )

    def _assemble(self, derivative: int = 0) -> Matrix:
        return assemble(self._broadening, self._elution, same_axis=True, derivative=derivative)


class ForwardPlan(_Plan):
    """`broaden` for bare arrays on one evenly spaced axis, in the broadening's unit.

    Signals run along the last axis of an array of any shape. `out` is a C-contiguous float64 array
    that receives the result. Threads may share a plan, and it can be pickled. Only `bin` needs the
    calibration.
    """

    def __init__(
        self, broadening: Broadening, elution: ArrayLike, calibration: Calibration | None = None
    ) -> None:
        super().__init__(broadening, elution)
        self._matrix = self._assemble()
        self._calibration = calibration
        self._log_m = None
        if calibration is not None:
            checks.instance_of(calibration, Calibration, "calibration")
            require_falling(calibration.to_unit(broadening.unit), self._elution)
            self._log_m = calibration.log_molar_mass(self._elution)

    def apply(self, signals: ArrayLike, out: Array | None = None) -> Array:
        """G x: the signals as the column smears them. What leaves the axis is lost."""
        return self._matrix.apply(signals, out)

    def apply_transposed(self, signals: ArrayLike, out: Array | None = None) -> Array:
        """Gᵀ y, which turns a residual into the gradient in the unbroadened signal."""
        return self._matrix.apply_transposed(signals, out)

    def d_sigma(self, signals: ArrayLike, out: Array | None = None) -> Array:
        """The derivative of `apply(signals)` as sigma rises equally along the whole axis.

        For the derivative in the coefficient of elution**k, pass `signals * elution**k`, with the
        elution clipped to the broadening's limits if it has any.
        """
        return self._d_sigma.apply(signals, out)

    def d_tau(self, signals: ArrayLike, out: Array | None = None) -> Array:
        """The same for tau."""
        return self._d_tau.apply(signals, out)

    def d_share(self, signals: ArrayLike, out: Array | None = None) -> Array:
        """The derivative of `apply(signals)` in the share of the broadening's slow tail."""
        return self._d_share.apply(signals, out)

    def d_decay(self, signals: ArrayLike, out: Array | None = None) -> Array:
        """The same for that tail's decay."""
        return self._d_decay.apply(signals, out)

    def bin(self, molar_mass: ArrayLike, amount: ArrayLike) -> tuple[Array, float]:
        """The unbroadened signal of a list of chains, and the amount that falls off the axis.

        `amount` is what the detector responds to: for a refractometer, mass and not moles. Each is
        shared between the two nearest points, which keeps the sum and the mean of log M.
        """
        if self._log_m is None:
            raise InputError("binning needs a plan that was made with a calibration")
        masses = checks.finite_array(molar_mass, "molar_mass")
        amounts = checks.finite_array(amount, "amount")
        if masses.shape != amounts.shape:
            raise InputError(
                f"molar_mass and amount must have one shape, not {masses.shape} and {amounts.shape}"
            )
        if masses.size and masses.min() < 0:
            raise InputError(f"molar masses must not be negative, but one is {masses.min():g}")
        return bin_masses(masses.ravel(), amounts.ravel(), self._log_m)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._broadening, self._elution, self._calibration)

    @cached_property
    def _d_sigma(self) -> Matrix:
        return self._assemble(D_SIGMA)

    @cached_property
    def _d_tau(self) -> Matrix:
        return self._assemble(D_TAU)

    @cached_property
    def _d_share(self) -> Matrix:
        return self._of_slow_tail(D_SHARE)

    @cached_property
    def _d_decay(self) -> Matrix:
        return self._of_slow_tail(D_DECAY)

    def _of_slow_tail(self, derivative: int) -> Matrix:
        if self._broadening.slow is None:
            raise InputError("this broadening has no slow tail; give it slow=(share, decay)")
        return self._assemble(derivative)


class CorrectionPlan(_Plan):
    """The x >= 0 that minimises |G x - y|² + weight |second differences of x|², for bare arrays.

    Signals must have their baseline subtracted and lie on one evenly spaced axis, in the
    broadening's unit. Unlike `correct`, a plan treats every signal alike: it finds no limits and
    does not adapt its smoothing, so `Correction.weight` is on another scale. Stacks, `out`, threads
    and pickling are as for `ForwardPlan`.
    """

    def __init__(self, broadening: Broadening, elution: ArrayLike, weight: float) -> None:
        super().__init__(broadening, elution)
        self._weight = checks.positive(weight, "weight")
        self._smoother = Smoother(self._assemble(), self._weight)

    @property
    def weight(self) -> float:
        return self._weight

    def apply(self, signals: ArrayLike, out: Array | None = None) -> Array:
        """The signals with the broadening removed."""
        return self._smoother.apply(signals, out)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._broadening, self._elution, self._weight)
