"""How a correction's time and memory follow the sampling rate."""

import sec_fast as sf
from benchmarks.kernel_peers import BROADENING, CALIBRATION, sample
from benchmarks.measures import Unavailable
from benchmarks.rows_correction import tosoh_calls

# For asv: two to five samples, within about a second.
rounds, repeat = 1, (2, 5, 1.0)


class Correction:
    params = (["smooth", "svd"], [1000, 100_000])
    param_names = ("method", "points")

    def setup(self, method, points):
        self.trace = sample(points)

    def time_correct(self, method, points):
        sf.correct(self.trace, BROADENING, CALIBRATION, method=method)

    peakmem_correct = time_correct

    def time_correct_with_intervals(self, method, points):
        sf.correct(self.trace, BROADENING, CALIBRATION, method=method).interval("mn")


class BesideTheScript:
    """A real Tosoh run."""

    params = ("script", "limits given", "no hints", "all intervals")
    param_names = ("way",)

    def setup(self, way):
        try:
            self.call = tosoh_calls()[self.params.index(way)]
        except Unavailable as reason:
            raise NotImplementedError(reason) from None

    def time_correct(self, way):
        self.call()
