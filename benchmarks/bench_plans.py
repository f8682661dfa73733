"""Plans, as the inner loop of a fit uses them."""

import numpy as np

import sec_fast as sf

BROADENING = sf.Broadening([0.05, 0.005], [0.4, -0.01])
CALIBRATION = sf.Calibration([14, -1.1, 0.05, -0.0012])


def peaks(elution, count):
    centres = np.linspace(15.5, 17.5, count)[:, None]
    return np.exp(-0.5 * ((elution - centres) / 0.3) ** 2)


class Forward:
    params = ([300, 1000], [1, 256])
    param_names = ("points", "signals")

    def setup(self, points, signals):
        self.elution = np.linspace(14, 20, points)
        self.plan = sf.ForwardPlan(BROADENING, self.elution)
        self.signals = peaks(self.elution, signals)
        self.out = np.empty_like(self.signals)

    def time_apply(self, points, signals):
        self.plan.apply(self.signals, out=self.out)

    def time_new_plan_with_derivatives(self, points, signals):
        plan = sf.ForwardPlan(BROADENING, self.elution)
        for method in (plan.apply, plan.d_sigma, plan.d_tau):
            method(self.signals, out=self.out)


class Binning:
    params = (["sorted", "shuffled"],)
    param_names = ("order",)

    def setup(self, order):
        self.plan = sf.ForwardPlan(BROADENING, np.linspace(10, 22, 1000), CALIBRATION)
        self.masses = 104.15 * np.arange(1, 100_001)
        if order == "shuffled":
            np.random.default_rng(0).shuffle(self.masses)

    def time_bin(self, order):
        self.plan.bin(self.masses, self.masses)


class Correction:
    params = ([150, 300],)
    param_names = ("points",)

    def setup(self, points):
        elution = np.linspace(14, 20, points)
        self.plan = sf.CorrectionPlan(BROADENING, elution, weight=0.1)
        self.signals = sf.ForwardPlan(BROADENING, elution).apply(peaks(elution, 16))
        self.signals += np.random.default_rng(0).normal(0, 0.003, self.signals.shape)

    def time_apply(self, points):
        self.plan.apply(self.signals)


class CallOverhead:
    unit = "microseconds"

    def track_added_by_python(self):
        from benchmarks.call_overhead import overhead

        return overhead()


def timeraw_import():
    return "import sec_fast"
