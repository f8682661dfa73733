"""The objective J, and the two estimators built on it."""

import numpy as np

import sec_fast as sf
from validation.dense_objective import paper_sized
from validation.examples_2006 import CALIBRATION

# From half to twice the paper's sigma and tau.
LOW, HIGH = 0.07, 0.28

# For asv: two to five samples, within about a second.
rounds, repeat = 1, (2, 5, 1.0)


def noisy_pairs(count):
    """The paper's example, each time with other noise, and its band."""
    *traces, band = paper_sized(noise=0)
    noise = np.random.default_rng(0).normal(0, 0.003, (2, count, len(traces[0])))
    firsts, seconds = (
        [sf.Chromatogram(t.elution, t.signal + t.signal.max() * row, t.detector) for row in rows]
        for t, rows in zip(traces, noise, strict=True)
    )
    return firsts, seconds, band


class Grid:
    """32 x 32 cells. G is 244 x 150 times the rate."""

    params = ([1, 6], ["realistic", "narrow"])
    param_names = ("rate", "kernels")

    def setup(self, rate, kernels):
        first, second, self.band = paper_sized(rate)
        low, high = (LOW, HIGH) if kernels == "realistic" else (0.01 / rate, 0.04 / rate)
        self.arguments = first, second, CALIBRATION, *[np.linspace(low, high, 32)] * 2

    def time_grid(self, rate, kernels):
        sf.objective_grid(*self.arguments, band=self.band)


class StackedGrid:
    """32 x 32 cells of 244 x 150."""

    params = ([2, 16, 256],)
    param_names = ("pairs",)

    def setup(self, pairs):
        firsts, seconds, self.band = noisy_pairs(pairs)
        self.arguments = firsts, seconds, CALIBRATION, *[np.linspace(LOW, HIGH, 32)] * 2

    def time_grid(self, pairs):
        sf.objective_grid(*self.arguments, band=self.band)


class LargeGrid:
    params = ([50, 150], [1, 2])
    param_names = ("side", "workers")

    def setup(self, side, workers):
        first, second, self.band = paper_sized()
        self.arguments = first, second, CALIBRATION, *[np.linspace(LOW, HIGH, side)] * 2

    def time_grid(self, side, workers):
        sf.objective_grid(*self.arguments, band=self.band, workers=workers)

    peakmem_grid = time_grid


class EstimateByObjective:
    params = (["svd", "free"], [1, 10])
    param_names = ("method", "rate")

    def setup(self, method, rate):
        self.arguments = *paper_sized(rate)[:2], CALIBRATION

    def time_estimate(self, method, rate):
        sf.estimate_dual(*self.arguments, method=method, baseline=None)

    peakmem_estimate = time_estimate
