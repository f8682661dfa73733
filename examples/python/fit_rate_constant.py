"""Fit a living polymerisation's rate constant, with sigma and tau, to a chromatogram."""

import numpy as np
from scipy.optimize import least_squares
from scipy.stats import poisson

import sec_fast as sf

MONOMER, INITIATOR, TIME = 1.0, 0.004, 600.0  # mol/L, mol/L, s
REPEAT_UNIT = 104.15
calibration = sf.Calibration([14, -1.1, 0.05, -0.0012])
elution = np.linspace(14, 20, 301)
added = np.arange(400)
molar_mass = REPEAT_UNIT * (added + 1)


def chain_length(kp):
    """The mean number of monomers added to a chain, and its derivative in kp."""
    left = np.exp(-kp * INITIATOR * TIME)
    return MONOMER / INITIATOR * (1 - left), MONOMER * TIME * left


def model(kp, sigma, tau):
    """The chromatogram of unit mass, and its derivatives in the three parameters."""
    plan = sf.ForwardPlan(sf.Broadening(sigma, tau), elution, calibration)
    length, length_slope = chain_length(kp)
    mass = (added + 1) / (length + 1) * poisson.pmf(added, length)
    mass_slope = mass * (added / length - 1 - 1 / (length + 1)) * length_slope
    # Binning and broadening are linear, so a derivative passes through them like a signal.
    ideal = np.array([plan.bin(molar_mass, amount)[0] for amount in (mass, mass_slope)])
    ideal /= elution[1] - elution[0]
    signal, in_kp = plan.apply(ideal)
    return signal, np.column_stack([in_kp, plan.d_sigma(ideal[0]), plan.d_tau(ideal[0])])


# In place of a measurement: kp = 0.38 L/(mol s), sigma = 0.125 mL, tau = 0.21 mL and some noise.
polymer = sf.simulate.poisson(chain_length(0.38)[0], REPEAT_UNIT)
column = sf.Broadening(0.125, 0.21)
measured = sf.simulate.chromatogram(polymer, elution, calibration, column, noise=0.0025, seed=1)

fit = least_squares(
    lambda parameters: model(*parameters)[0] - measured.signal,
    x0=[0.25, 0.2, 0.1],
    jac=lambda parameters: model(*parameters)[1],
    bounds=(0.01, 5),
)
covariance = np.linalg.inv(fit.jac.T @ fit.jac) * 2 * fit.cost / (elution.size - 3)
errors = np.sqrt(covariance.diagonal())
for name, value, error in zip(["kp", "sigma", "tau"], fit.x, errors, strict=True):
    print(f"{name:5} {value:.5f} +- {error:.5f}")
