"""How a correction's time and memory follow the sampling rate."""

import sec_fast as sf
from benchmarks.kernel_peers import BROADENING, CALIBRATION, sample


class Correction:
    params = (["smooth", "svd"], [1000, 10_000, 100_000])
    param_names = ("method", "points")

    def setup(self, method, points):
        self.trace = sample(points)

    def time_correct(self, method, points):
        sf.correct(self.trace, BROADENING, CALIBRATION, method=method)

    peakmem_correct = time_correct

    def time_correct_with_intervals(self, method, points):
        sf.correct(self.trace, BROADENING, CALIBRATION, method=method).interval("mn")
