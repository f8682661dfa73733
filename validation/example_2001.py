"""The bimodal polystyrene of Vega and Meira (2001), built without sec_fast's kernels."""

import numpy as np
from scipy.special import erfc

import sec_fast as sf

STEP, BAND, TAU = 0.1, (10, 28), 0.5
TRUE_ELUTION = 39.6 + STEP * np.arange(70)
ELUTION = 38.6 + STEP * np.arange(108)
CALIBRATION = sf.Calibration([13.0076, -0.179941])
# sigma = 0.3 - 0.0015 (V - 45)²
BROADENING = sf.Broadening([0.3 - 0.0015 * 45**2, 0.003 * 45, -0.0015], TAU, origin="mode")
GAINS = {"DR": 1.0, "LS": 0.02, "OS": 5e8}
EXPONENTS = {"DR": 0, "LS": 1, "OS": -1}
NOISE = 0.0064


def true_signal(detector="DR"):
    """On TRUE_ELUTION."""
    v = TRUE_ELUTION
    mass = 0.2667 * np.exp(-((v - 41.5) ** 2) / 0.72) + 0.24 * np.exp(-((v - 43.5) ** 2) / 2)
    return GAINS[detector] * CALIBRATION.molar_mass(v) ** EXPONENTS[detector] * mass


def dense_matrix():
    def shape(u, sigma):
        return np.exp(-u / TAU) * erfc((sigma / TAU - u / sigma) / np.sqrt(2))

    fine = np.linspace(0, 0.5, 5001)
    matrix = np.zeros((ELUTION.size, TRUE_ELUTION.size))
    for j, sigma in enumerate(0.3 - 0.0015 * (TRUE_ELUTION - 45) ** 2):
        mode = fine[shape(fine, sigma).argmax()]
        column = shape(mode + STEP * np.arange(-BAND[0], BAND[1] + 1), sigma)
        matrix[j : j + column.size, j] = column / column.sum()
    return matrix


MATRIX = dense_matrix()


def measured(detector="DR", noise=0.0, seed=0):
    """`noise` is a share of the peak's height."""
    signal = MATRIX @ true_signal(detector)
    scatter = np.random.default_rng(seed).standard_normal(signal.size)
    return sf.Chromatogram(ELUTION, signal + noise * signal.max() * scatter, detector)


def averages(concentration, molar_mass):
    """Mn, Mw and Đ by plain sums."""
    mn = concentration.sum() / (concentration / molar_mass).sum()
    mw = concentration @ molar_mass / concentration.sum()
    return mn, mw, mw / mn


TRUE_AVERAGES = averages(true_signal(), CALIBRATION.molar_mass(TRUE_ELUTION))
