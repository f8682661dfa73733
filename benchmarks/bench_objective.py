"""The objective J, and the two estimators built on it."""

import numpy as np

import sec_fast as sf
from validation.dense_objective import dense_grid, paper_sized
from validation.examples_2006 import CALIBRATION


class Grid:
    """32 x 32 cells. G is 244 x 150 times the rate."""

    params = ([1, 6], ["realistic", "narrow"])
    param_names = ("rate", "kernels")

    def setup(self, rate, kernels):
        first, second, self.band = paper_sized(rate)
        low, high = (0.07, 0.28) if kernels == "realistic" else (0.01 / rate, 0.04 / rate)
        self.arguments = first, second, CALIBRATION, *[np.linspace(low, high, 32)] * 2

    def time_grid(self, rate, kernels):
        sf.objective_grid(*self.arguments, band=self.band)

    def time_one_cell_by_numpy_svd(self, rate, kernels):
        first, second, _, sigmas, taus = self.arguments
        dense_grid(first, second, sigmas[16:17], taus[16:17], band=self.band)


class LargeGrid:
    params = ([100, 300], [1, 2])
    param_names = ("side", "workers")

    def setup(self, side, workers):
        first, second, self.band = paper_sized()
        self.arguments = first, second, CALIBRATION, *[np.linspace(0.07, 0.28, side)] * 2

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
