"""The broadening measured on one standard."""

from dataclasses import dataclass

from sec_fast.errors import Notice
from sec_fast.model.broadening import Broadening


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Estimate:
    """Sigma and tau at `elution`, and the standard's own dispersity.

    The errors are standard errors, or None for a method that gives none.
    """

    sigma: float
    tau: float
    sigma_error: float | None
    tau_error: float | None
    elution: float
    broadening: Broadening
    dispersity: float
    method: str
    warnings: tuple[Notice, ...] = ()

    def __repr__(self) -> str:
        sigma, tau = (
            f"{value:.4g}" + ("" if error is None else f" ± {error:.2g}")
            for value, error in ((self.sigma, self.sigma_error), (self.tau, self.tau_error))
        )
        return (
            f"Estimate(sigma={sigma}, tau={tau} at {self.elution:.5g} {self.broadening.unit}, "
            f"dispersity={self.dispersity:.4f}, method={self.method!r}, "
            f"warnings={[notice.code for notice in self.warnings]})"
        )
