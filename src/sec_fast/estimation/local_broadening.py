"""The broadening as one standard shows it."""

from dataclasses import dataclass


@dataclass(frozen=True)
class LocalBroadening:
    """Sigma and tau measured at one elution, with their standard errors."""

    elution: float
    sigma: float
    tau: float
    sigma_error: float
    tau_error: float
    correlation: float = 0.0
