"""Standards seen by one detector: the 2005 paper's example, and cocktails on a curved column."""

from dataclasses import dataclass

import numpy as np
from scipy.signal import lfilter

import sec_fast as sf
from sec_fast import simulate

STYRENE = 104.15
CALIBRATION_2005 = sf.Calibration([13.0076, -0.179941])


def poisson_2005(length=150, sigma=0.20, tau=0.25, step=0.005):
    """A noise-free Poisson polystyrene on the paper's calibration."""
    polymer = simulate.poisson(length, STYRENE)
    axis = CALIBRATION_2005.elution(polymer.mp) + np.arange(-5, 5, step)
    return simulate.chromatogram(polymer, axis, CALIBRATION_2005, sf.Broadening(sigma, tau))


def spoiled(trace, seed, noise=0.0025, correlation=0.0):
    """With noise, first-order autoregressive if correlated, on a sloping baseline."""
    white = np.random.default_rng(seed).normal(size=len(trace) + 500)
    shaped = lfilter([np.sqrt(1 - correlation**2)], [1, -correlation], white)[500:]
    added = noise * shaped + np.linspace(0.3, 0.4, len(trace))
    return sf.Chromatogram(trace.elution, trace.signal + trace.signal.max() * added)


AXIS = np.arange(8.0, 24.0, 0.01)
CALIBRATION = sf.Calibration([14.0, -1.1, 0.05, -0.0012])
# Sigma rises and tau falls with elution, as the 2007 and 2012 papers found.
BROADENING = sf.Broadening([0.03, 0.005], [0.62, -0.052, 0.0013], limits=(10.0, 20.0))
MASSES = np.geomspace(2e6, 3e3, 12).round(-2)


@dataclass(frozen=True)
class Kit:
    """Simulated cocktails, and which of their standards are wider than Poisson."""

    standards: list
    polymers: list
    wide: set

    def width_error(self, instrument):
        """The largest relative error of sqrt(sigma² + tau²) from the first standard to the last."""
        found, errors = instrument.broadening, []
        for mass in (standard.mp for standard in self.standards):
            at, true_at = instrument.calibration.elution(mass), CALIBRATION.elution(mass)
            true = np.hypot(BROADENING.sigma(true_at), BROADENING.tau(true_at))
            errors.append(np.hypot(found.sigma(at), found.tau(at)) / true - 1)
        return np.abs(errors).max()


def with_solvent(trace, seed, noise):
    """A tall solvent peak and a negative one after it, as in every refractometer run."""
    solvent = (
        3 * sf.emg(trace.elution - 21.3, 0.1, 0.1) / 3.2
        - sf.emg(trace.elution - 22.2, 0.12, 0.1) / 2.8
    )
    noisy = spoiled(trace, seed, noise)
    return sf.Chromatogram(trace.elution, noisy.signal + trace.signal.max() * solvent)


def kit(seed, wide=None, masses=MASSES, rate=1):
    """Cocktails of every third mass. Unless `wide` names them, a random third are wide.

    Those have a dispersity from 1.03 to 1.1, and are log-normal or Schulz-Zimm by chance.
    """
    rng = np.random.default_rng(seed)
    wide = set(rng.permutation(len(masses))[: len(masses) // 3].tolist() if wide is None else wide)
    polymers = []
    for index, mass in enumerate(masses):
        polymer = simulate.poisson(mp=mass)
        if index in wide:
            shape = (simulate.log_normal, simulate.schulz_zimm)[rng.integers(2)]
            polymer = shape(mp=mass, dispersity=polymer.dispersity + rng.uniform(0.03, 0.1))
        polymers.append(polymer)
    traces, axis = [], np.linspace(AXIS[0], AXIS[-1], rate * AXIS.size)
    for first in range(3):
        parts = polymers[first::3]
        blend = simulate.mixture(parts, rng.uniform(0.6, 1.4, len(parts)))
        traces.append(
            with_solvent(simulate.chromatogram(blend, axis, CALIBRATION, BROADENING), rng, 0.0025)
        )
    standards = [sf.Standard(traces[index % 3], mass) for index, mass in enumerate(masses)]
    return Kit(standards, polymers, wide)
