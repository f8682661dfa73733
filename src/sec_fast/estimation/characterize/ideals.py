"""How narrow the standards could be at best: Poisson, or as their certificates say."""

import math
from dataclasses import dataclass

from sec_fast.model.standard import Standard

POLYSTYRENE = 104.15
_POISSON_DOUBT = 0.04  # relative, through the listed mass and the calibration's slope
_SHORTEST = 12  # repeat units; real oligomers are often fractionated, and narrower than Poisson
_CERTIFIED_DOUBT = 0.0005  # of ln Đ, if the certificates are right at all


@dataclass(frozen=True)
class Assumption:
    """The standards are as `certified` where they list Mw and Mn, and otherwise Poisson."""

    repeat_unit: float | None
    certified: bool

    def dispersity(self, standard: Standard) -> float | None:
        """The certified one, if that counts."""
        return standard.mw / standard.mn if self.certified and standard.mw and standard.mn else None

    def chain_length(self, standard: Standard) -> float:
        return standard.mp / (self.repeat_unit or POLYSTYRENE)

    def log_dispersity(self, standard: Standard) -> tuple[float, float]:
        """The variance of ln M, and its error."""
        if dispersity := self.dispersity(standard):
            return math.log(dispersity), _CERTIFIED_DOUBT
        length = max(self.chain_length(standard), 1.0)
        variance = 1 / (length + 0.5)
        return variance, variance * math.hypot(_POISSON_DOUBT, 0.5 * (_SHORTEST / length) ** 2)
