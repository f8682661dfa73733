"""The two simulated standards of Yossen, Vega and Meira (2006): Table 2 and Eqs. 16 to 18."""

from dataclasses import dataclass

import numpy as np
from scipy.special import gammaln

import sec_fast as sf

STEP, REPEAT_UNIT, BAND, CUTOFF, NOISE = 0.02, 104.15, (26, 36), 0.01, 0.0025
STEP_II_BAND, STEP_II_PADDING = (41, 53), 30
CALIBRATION = sf.Calibration([10.562, -0.4223])
BROADENING = sf.Broadening([0.165, -0.002], [0.160, -0.0015])
OFFSETS = STEP * np.arange(-200, 201)  # where kernels are compared


def sampled_emg(sigma, tau, offsets=OFFSETS, cutoff=CUTOFF):
    kernel = sf.emg(offsets, sigma, tau)
    kernel[kernel < cutoff * kernel.max()] = 0
    return kernel / kernel.sum()


@dataclass(frozen=True)
class Example:
    """A true concentration peak. The paper's set-up is the default of each method."""

    name: str
    elution: np.ndarray
    concentration: np.ndarray

    @property
    def centre(self):
        return float(np.average(self.elution, weights=self.concentration))

    @property
    def sigma(self):
        return float(BROADENING.sigma(self.centre))

    @property
    def tau(self):
        return float(BROADENING.tau(self.centre))

    @property
    def dispersity(self):
        mass, share = CALIBRATION.molar_mass(self.elution), self.concentration
        return float((share @ mass) * (share @ (1 / mass)) / share.sum() ** 2)

    def measure(
        self,
        seed,
        noise=NOISE,
        *,
        detectors=("DR", "LS"),
        alpha=None,
        padding=0,
        whole_window=False,
        kernel=None,
    ):
        """One chromatogram for each detector, with noise as a share of its height.

        The paper cuts the EMG at 1%, and pads the noisy signals with exact zeros. `whole_window`
        keeps the EMG's tails and has noise in the padding too. `kernel`, on OFFSETS, replaces it.
        """
        points, reach = self.elution.size, OFFSETS.size // 2
        matrix = np.zeros((points + 2 * reach, points))
        for j, at in enumerate(self.elution):
            widths = BROADENING.sigma(at), BROADENING.tau(at)
            column = sampled_emg(*widths, cutoff=0 if whole_window else CUTOFF)
            matrix[j : j + OFFSETS.size, j] = column if kernel is None else kernel
        before, after = (side + padding * whole_window for side in BAND)
        matrix = matrix[reach - before : reach + points + after]
        zeros = 0 if whole_window else padding
        axis = self.elution[0] + STEP * np.arange(-before - zeros, points + after + zeros)
        random, traces = np.random.default_rng(seed), []
        for detector in detectors:
            power = {"DR": 0, "LS": 1, "SV": alpha, "OS": -1}[detector]
            signal = matrix @ (self.concentration * CALIBRATION.molar_mass(self.elution) ** power)
            signal += noise * signal.max() * random.standard_normal(signal.size)
            traces.append(sf.Chromatogram(axis, np.pad(signal, zeros), detector))
        return tuple(traces)

    def kernel_error(self, broadening, *, cutoff=CUTOFF, truth=None):
        """e_g of Eq. 16, times 1000. Give `cutoff=0` for data made with `whole_window`."""
        if truth is None:
            truth = sampled_emg(self.sigma, self.tau, cutoff=cutoff)
        if broadening.kernel is None:
            widths = broadening.sigma(self.centre), broadening.tau(self.centre)
            found = sampled_emg(*widths, cutoff=cutoff)
        else:
            found = np.interp(OFFSETS, *broadening.kernel, left=0, right=0)
        return float(1000 * np.sum((found / found.sum() - truth) ** 2) / np.sum(truth**2))


def _example(name, start, points, log_weight):
    elution = start + STEP * np.arange(points)
    length = CALIBRATION.molar_mass(elution) / REPEAT_UNIT
    log_signal = log_weight(length) + np.log(length)  # di/dV is proportional to i
    return Example(name, elution, np.exp(log_signal - log_signal.max()))


# Table 2 prints 0.32 as the variance, but its averages are those of that standard deviation.
LOG_NORMAL = _example(
    "log-normal", 11.22, 122, lambda i: -0.5 * (np.log(i / 2100) / 0.32) ** 2 - np.log(i)
)
POISSON = _example("Poisson", 15.10, 41, lambda i: np.log(i) + (i - 1) * np.log(100) - gammaln(i))
EXAMPLES = LOG_NORMAL, POISSON
