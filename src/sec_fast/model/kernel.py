"""What the assembly of G needs to know of a broadening."""

from typing import Protocol

from numpy.typing import ArrayLike

from sec_fast.model.checks import Array


class Kernel(Protocol):
    sigma_coefficients: Array
    tau_coefficients: Array
    origin: str
    kernel: tuple[Array, Array] | None
    slow: tuple[float, float] | None
    remainder: tuple[Array, Array] | None
    stretch_coefficients: Array | None

    def sigma(self, elution: ArrayLike) -> Array: ...

    def tau(self, elution: ArrayLike) -> Array: ...

    def stretch(self, elution: ArrayLike) -> Array: ...
