"""Measuring the broadening with one detector."""

import numpy as np

import sec_fast as sf
from sec_fast import simulate
from validation.examples_single import (
    AXIS,
    BROADENING,
    CALIBRATION,
    CALIBRATION_2005,
    STYRENE,
    kit,
    poisson_2005,
    spoiled,
)

# For asv: two to five samples, within about a second.
rounds, repeat = 1, (2, 5, 1.0)


class EstimateSingle:
    """1,000 points times the rate."""

    params = (["fit", "variance-slope"], [1, 10, 100])
    param_names = ("method", "rate")

    def setup(self, method, rate):
        self.trace = spoiled(poisson_2005(step=0.01 / rate), 0)

    def time_estimate(self, method, rate):
        sf.estimate_single(self.trace, CALIBRATION_2005, repeat_unit=STYRENE, method=method)

    peakmem_estimate = time_estimate


class Characterize:
    """Three cocktails of four, each of 1,600 points times the rate."""

    params = ([1, 10],)
    param_names = ("rate",)

    def setup(self, rate):
        self.standards = kit(0, rate=rate).standards

    def time_characterize(self, rate):
        sf.characterize(self.standards, repeat_unit=STYRENE)

    peakmem_characterize = time_characterize


class Simulate:
    params = (["flory", "list"],)
    param_names = ("polymer",)

    def setup(self, polymer):
        masses = STYRENE * np.arange(20, 20_000)
        listed = simulate.discrete(masses, np.exp(-masses / 5e4), basis="number")
        self.polymer = listed if polymer == "list" else simulate.flory(mw=1e5)

    def time_chromatogram(self, polymer):
        simulate.chromatogram(self.polymer, AXIS, CALIBRATION, BROADENING)
