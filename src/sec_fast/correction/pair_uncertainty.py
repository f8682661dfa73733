"""Standard errors of a correction from two signals, whose calibration is uncertain too."""

import math
from dataclasses import dataclass, replace

import numpy as np

from sec_fast.correction.solvers.joint.curve import PairInverse, equivalent_variance
from sec_fast.correction.uncertainty import Repeats
from sec_fast.model.correction import Spread


@dataclass(frozen=True)
class PairRepeats:
    """`exponent` is the second signal's power of M, or None if a given calibration sets M.

    The errors are those of the first signal and the averages, or else `of_second`.
    """

    inverse: PairInverse
    first: Repeats
    second: Repeats
    exponent: float | None
    interdetector_error: float
    of_second: bool = False

    def __call__(self) -> Spread:
        inverse, grid = self.inverse, self.inverse.first.grid
        # What the fit leaves of the second signal, well beyond its noise, counts as noise too.
        part = inverse.second
        left = math.sqrt(equivalent_variance((part.data - part.fitted)[part.data != 0]))
        noisy = replace(self.second, inverse=replace(part, noise=max(part.noise, left / 2)))
        first, second = self.first.simulated(seed=1), noisy.simulated(seed=2)
        delays = np.random.default_rng(3).normal(0, self.interdetector_error, (len(second), 1))
        second += delays * np.gradient(inverse.second.fitted, grid.step)
        solutions, others, coefficients = inverse.solve_again(first, second)
        if self.of_second:
            return self.second.spread(others)
        if self.exponent is None:
            return self.first.spread(solutions)
        changes = (coefficients - inverse.coefficients) @ inverse.basis(grid.elution)
        return self.first.spread(solutions, np.clip(changes / self.exponent, -30, 30))
