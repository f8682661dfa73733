"""Mark-Houwink constants, which convert a calibration from the standards' polymer to another."""

from dataclasses import dataclass

from numpy.typing import ArrayLike

from sec_fast.errors import InputError, Notice
from sec_fast.model import checks
from sec_fast.model.calibration import Calibration

# From dense branching to rods.
_USUAL_ALPHA = (0.2, 1.8)
# Of two polymers' intrinsic viscosities at one mass. K in dL/g beside K in mL/g gives about 100.
_MOST_VISCOSITY_RATIO = 15.0
_TYPICAL_MASS = 1e5


@dataclass(frozen=True)
class MarkHouwink:
    """(K, alpha) of the standards and of the sample, with both K in one unit."""

    standard: tuple[float, float]
    sample: tuple[float, float]

    @classmethod
    def checked(cls, values: ArrayLike) -> "MarkHouwink":
        numbers = checks.vector(values, "mark_houwink").tolist()
        if len(numbers) != 4:
            raise InputError("mark_houwink is K and alpha of the standards, then of the sample")
        for polymer, (k, alpha) in (("the standards", numbers[:2]), ("the sample", numbers[2:])):
            if alpha > 2 or (0 < alpha < 0.2 and 0.3 < k < 2):
                raise InputError(
                    f"alpha of {polymer} cannot be {alpha:g} with a K of {k:g}; K comes first, "
                    "then alpha"
                )
            if alpha < 0:
                raise InputError(f"alpha of {polymer} must lie between 0 and 2, not {alpha:g}")
            checks.positive(k, f"K of {polymer}")
        return cls((numbers[0], numbers[1]), (numbers[2], numbers[3]))

    def convert(self, calibration: Calibration) -> Calibration:
        return calibration.convert(self.standard, self.sample)

    def notices(self) -> tuple[Notice, ...]:
        """The factor on the masses, and any reason to doubt it."""
        factors = ", ".join(f"{self._factor(m):.3g} at {m:,.0f}" for m in (1e4, 1e5, 1e6))
        message = f"Mark-Houwink constants multiply the standards' masses by {factors} g/mol."
        return (Notice("mark-houwink", message), *self._doubts())

    def _factor(self, mass: float) -> float:
        (k_from, a_from), (k_to, a_to) = self.standard, self.sample
        return float((k_from / k_to) ** (1 / (1 + a_to)) * mass ** ((a_from - a_to) / (1 + a_to)))

    def _doubts(self) -> tuple[Notice, ...]:
        (k_from, a_from), (k_to, a_to) = self.standard, self.sample
        ratio = k_to / k_from * _TYPICAL_MASS ** (a_to - a_from)
        low, high = _USUAL_ALPHA
        if odd := [alpha for alpha in (a_from, a_to) if not low <= alpha <= high]:
            cause = f"An alpha of {odd[0]:g} is outside the usual {low} to {high}. Check it."
        elif max(ratio, 1 / ratio) > _MOST_VISCOSITY_RATIO:
            cause = (
                f"These constants make the sample's intrinsic viscosity {ratio:.3g} times the "
                f"standards', and its masses {self._factor(_TYPICAL_MASS):.3g} times theirs. Give "
                "both K in one unit: 1 dL/g is 100 mL/g."
            )
        else:
            return ()
        return (Notice("mark-houwink-doubtful", cause),)
