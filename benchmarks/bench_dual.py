"""Estimates and corrections with a molar mass detector."""

from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

import sec_fast as sf
from validation import detector_cases as cases
from validation import detector_files as files

# For asv: two to five samples, within about a second.
rounds, repeat = 1, (2, 5, 1.0)


def _pair(rate):
    axis = np.arange(10.1, 15, 0.02 / rate)
    return cases.noisy(cases.pair_2006(cases.LOG_NORMAL, axis=axis), 0.0025, seed=0)


class JointFit:
    params = ([1, 100],)
    param_names = ("rate",)

    def setup(self, rate):
        self.pair = _pair(rate)

    def time_estimate(self, rate):
        sf.estimate_dual(*self.pair, cases.LINE)

    peakmem_estimate = time_estimate


class CorrectPair:
    params = (["smooth", "svd"], [1, 100])
    param_names = ("method", "rate")

    def setup(self, method, rate):
        self.first, self.second = _pair(rate)

    def time_correct(self, method, rate):
        sf.correct(self.first, cases.COLUMN_2006, mass_sensitive=self.second, method=method)

    peakmem_correct = time_correct


class AstraExperiment:
    def setup(self):
        self.folder, self.experiment = TemporaryDirectory(), files.Experiment(files.TWO_MODES)
        self.file = files.write(Path(self.folder.name, "run.afe8"), self.experiment.tables())
        self.run = sf.read(self.file)

    def teardown(self):
        self.folder.cleanup()

    def time_read(self):
        sf.read(self.file)

    def time_evaluate(self):
        sf.distribution(self.run)

    def time_correct(self):
        sf.correct(self.run, self.experiment.broadening)


class FiveStandards:
    def setup(self):
        self.standards = cases.five_standards(cases.five_runs(), seed=0)

    def time_interdetector(self):
        pairs = [tuple(standard.run.values()) for standard in self.standards]
        sf.estimate_interdetector(pairs, cases.CURVE_2012, repeat_unit=cases.REPEAT_UNIT)

    def time_characterize(self):
        sf.characterize(self.standards, repeat_unit=cases.REPEAT_UNIT)
