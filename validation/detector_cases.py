"""Standards and samples for two or three detectors, simulated with SciPy and dense sums alone."""

import numpy as np
from scipy.stats import exponnorm, poisson

import sec_fast as sf
from validation import example_2001

REPEAT_UNIT = 104.15
LINE = sf.Calibration([10.562, -0.4223])  # 2006, Eq. 17
COLUMN_2006 = sf.Broadening([0.165, -0.002], [0.160, -0.0015])  # 2006, Eq. 18
CURVE_2012 = sf.Calibration([25.9014, -3.98227, 0.269972, -0.00682263], (9.0, 16.5))
COLUMN_2012 = sf.Broadening([-0.053, 0.0156, -0.000315], [0.950, -0.1252, 0.004285])
VOLUME_2012 = 0.0733
AXIS_2006 = np.arange(10.10, 14.97, 0.02)
EXPONENTS = {"DR": 0.0, "UV": 0.0, "LS": 1.0, "SV": 0.7, "OS": -1.0}


def log_normal(mp, dispersity, reach=6, points=121):
    """Molar masses and their shares by weight."""
    u = np.linspace(-reach, reach, points)
    shares = np.exp(-(u**2) / 2)
    return mp * np.exp(np.sqrt(np.log(dispersity)) * u), shares / shares.sum()


def blend(first, second, share):
    """Two polymers, with that `share` of the second."""
    return np.r_[first[0], second[0]], np.r_[(1 - share) * first[1], share * second[1]]


def poisson_chains(length):
    i = np.arange(max(int(length - 7 * length**0.5), 1), length + 8 * length**0.5)
    return i * REPEAT_UNIT, i * poisson.pmf(i - 1, length) / (length + 1)


def with_shoulder(mp, dispersity=1.03, share=0.15):
    """A standard in which some chains have coupled, to twice their mass."""
    return blend(log_normal(mp, dispersity), log_normal(2 * mp, dispersity), share)


def dispersity_of(polymer):
    mass, share = polymer
    return (share @ mass) * (share @ (1 / mass)) / share.sum() ** 2


def trace(polymer, axis, detector, calibration=LINE, column=COLUMN_2006, *, early=0.0, cell=0.0):
    """The noise-free signal. `cell` is the tau of one more zero-mean exponential."""
    mass, share = polymer
    at = calibration.elution(mass)
    sigma, tau = column.sigma(at), column.tau(at)
    origin = at + column.mean_offset(at) - tau - early

    def tailed(decay):
        return exponnorm.pdf(axis[:, None], decay / sigma, origin - cell, sigma)

    # Two exponentials in series are a difference of the two alone.
    kernels = (tau * tailed(tau) - cell * tailed(cell)) / (tau - cell) if cell else tailed(tau)
    return sf.Chromatogram(axis, kernels @ (share * mass ** EXPONENTS[detector]), detector)


def noisy(traces, noise, seed):
    """Copies with white noise, as a share of each height."""
    random = np.random.default_rng(seed)
    return tuple(
        sf.Chromatogram(
            t.elution, t.signal + noise * t.signal.max() * random.normal(size=len(t)), t.detector
        )
        for t in traces
    )


def pair_2006(polymer, detectors=("DR", "LS"), axis=AXIS_2006):
    return tuple(trace(polymer, axis, detector) for detector in detectors)


LOG_NORMAL = log_normal(2100 * REPEAT_UNIT, np.exp(0.32**2))  # 2006, Table 2
SHOULDER = with_shoulder(200_000)
FIVE = (
    poisson_chains(110),
    poisson_chains(300),
    log_normal(110_000, 1.03),
    log_normal(380_000, 1.05),
    log_normal(1_500_000, 1.08),
)
FIVE_MP = (112.5 * REPEAT_UNIT, 302.5 * REPEAT_UNIT, 110_000, 380_000, 1_500_000)


def five_runs(detectors=("DR", "LS"), *, cell=0.0, polymers=FIVE):
    """Standards on the 2012 paper's column; a viscometer comes between the other two detectors."""
    axis = np.arange(8.0, 17.0, 0.01)
    extras = {"DR": {"cell": cell}, "LS": {"early": VOLUME_2012}, "SV": {"early": 0.03}}
    return [
        tuple(trace(p, axis, d, CURVE_2012, COLUMN_2012, **extras[d]) for d in detectors)
        for p in polymers
    ]


def kernel_error(estimate, column=COLUMN_2006):
    """e_g of 2006, Eq. 16, times 1000, against the column at the standard's mean."""
    offsets = np.arange(-2, 3, 0.02)
    truth = sf.emg(offsets, column.sigma(estimate.elution), column.tau(estimate.elution))
    miss = sf.emg(offsets, estimate.sigma, estimate.tau) - truth
    return 1000 * (miss @ miss) / (truth @ truth)


def five_standards(runs, seed, noise=0.001, masses=FIVE_MP):
    return [
        sf.Standard(noisy(run, noise, (seed, index)), mp)
        for index, (run, mp) in enumerate(zip(runs, masses, strict=True))
    ]


def column_errors(instrument):
    """The largest relative errors of sigma and tau between the five standards."""
    at = np.linspace(*CURVE_2012.elution([FIVE_MP[-1], FIVE_MP[0]]), 21)
    found = instrument.broadening
    return (
        np.abs(found.sigma(at) / COLUMN_2012.sigma(at) - 1).max(),
        np.abs(found.tau(at) / COLUMN_2012.tau(at) - 1).max(),
    )


def averages_of(polymer):
    """Mn, Mw and Đ."""
    mass, share = polymer
    return np.array([1 / (share @ (1 / mass)), share @ mass, dispersity_of(polymer)])


def pair_2001(polymer, detector="LS", **extras):
    """On the 2001 example's column and axis, with a gain of 1."""
    column = example_2001.CALIBRATION, example_2001.BROADENING
    axis = example_2001.ELUTION
    return trace(polymer, axis, "DR", *column), trace(polymer, axis, detector, *column, **extras)
