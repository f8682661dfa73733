"""What is expected of the parameters before the fit: where they start, their priors and bounds."""

import math
from dataclasses import dataclass

import numpy as np

from sec_fast.estimation.characterize.joint.peaks import Peaks
from sec_fast.estimation.characterize.joint.solver import Mask, Prior, State
from sec_fast.model.checks import Array

_TAU_TERMS = (1.0, 0.25, 0.05)  # usual size of each, in widths
_SLOW_SHARE, _MOST_SLOW = 0.15, 0.5
USUAL_DECAY, _DECAY_DOUBT = 2.7, 0.35  # in the fast kernel's standard deviations; of its log
_LONGEST_DECAY = 8.0  # widths
_REMAINDER_WEIGHT = 0.02
# A polymer's third cumulant in ln M is -q ln²Đ: q is 0 if log-normal, 1 if Schulz-Zimm and 2 if
# Poisson. A kit's standards may share an error of q, and each has its own.
_COMMON_Q, _OWN_Q = 0.8, 0.6
_SKEW_SCATTERS = (0.003, 0.01, 0.03, 0.1, 0.3)  # of real peaks' third cumulants, in widths cubed


@dataclass(frozen=True)
class Skews:
    """Each peak's expected third cumulant, in parts.

    The polymer, of variance `own`, gives `polymer`, give or take `per_q` for each unit of q. A
    kernel that changes across the peak gives `trend`. A `loose` peak may have any.
    """

    own: Array
    polymer: Array
    per_q: Array
    trend: Array
    loose: Mask

    @classmethod
    def rough(cls, variance: Array, narrow: float) -> "Skews":
        """Before the kernel is known: a peak wider than the `narrow` ones may well be skewed."""
        own, zero = np.maximum(variance - narrow, 0), np.zeros(variance.size)
        return cls(own, zero, own**1.5, zero, zero > 0)

    def covariance(self, scatter: float) -> Array:
        each = (_OWN_Q * self.per_q) ** 2 + np.where(self.loose, 1.0, scatter) ** 2
        return np.asarray(np.diag(each) + _COMMON_Q**2 * np.outer(self.per_q, self.per_q))

    def tops(self, skew: Array, scatter: float) -> Array:
        """How far the top of each polymer's own peak lies from its mean."""
        off = skew - self.polymer - self.trend
        explained = (_OWN_Q**2 + _COMMON_Q**2) * self.per_q**2
        part = explained / np.diag(self.covariance(scatter))
        # A skew that the polymer cannot have moves the top only as it does the whole peak's.
        own = np.maximum(self.own, 1e-9)
        shift = (self.polymer + part * off) / (2 * own) + (1 - part) * off / (2 * own + 2)
        limit = 0.6 * np.sqrt(own + (1 - part))
        return np.asarray(-shift.clip(-limit, limit))


def first_guess(model: Peaks) -> Array:
    """From the peaks' apexes and half-widths."""
    at, width = model.layout, model.width
    peaks, standard = [], []
    for region in model.regions:
        found = [peak for _, peak in region.members] + list(region.strays)
        peaks += [(p.apex, p.height / region.height * width, p.front, p.back) for p in found]
        standard += [index < len(region.members) for index in range(len(found))]
    apex, height, front, back = np.array(peaks).T / width
    # The longer side may run into a neighbour.
    deviation = np.minimum(front + back, 2.8 * np.minimum(front, back)) / 2.1
    lean = ((back - front) / (back + front))[standard]
    lean = float(np.median(lean[deviation[standard] <= np.median(deviation[standard])]))
    tau = math.copysign(min(0.45 + 2 * abs(lean), 0.8), lean + 0.01) * deviation[standard].min()
    values = np.zeros(at.size)
    values[at.place], values[at.area] = apex + 0.35 * tau, 2.3 * height * deviation
    values[at.variance] = np.log(np.maximum(deviation**2, 1.3 * tau**2))
    values[at.tau.start], values[at.share], values[at.decay] = tau, 0, math.log(USUAL_DECAY)
    return values


def prior_of(model: Peaks, guess: Array, held: Mask, skews: Skews, scatter: float) -> Prior:
    """Vague about each peak, but for the `held` ones, which are seen too little to set a width."""
    at = model.layout
    mean, error = guess.copy(), np.ones(at.size)
    lower, upper = np.full(at.size, -np.inf), np.full(at.size, np.inf)
    deviation = np.exp(guess[at.variance] / 2)
    error[at.place], error[at.area] = deviation, 3 * guess[at.area]
    lower[at.place], upper[at.place] = guess[at.place] + 3 * deviation * [[-1], [1]]
    lower[at.area] = 1e-3 * guess[at.area]
    error[at.variance] = np.where(held, 0.1, 1.0)
    lower[at.variance], upper[at.variance] = guess[at.variance] + [[-3], [3]]
    mean[at.skew] = skews.polymer + skews.trend
    mean[at.tau], error[at.tau] = 0, _TAU_TERMS
    mean[at.share], error[at.share] = 0, _SLOW_SHARE
    lower[at.share], upper[at.share] = 0, _MOST_SLOW
    error[at.decay] = _DECAY_DOUBT
    # Any nearer to tau, and the two exponentials could not be told apart.
    lower[at.decay] = math.log(min(max(1.7 * guess[at.tau.start], 0.7), USUAL_DECAY))
    upper[at.decay] = math.log(_LONGEST_DECAY)
    mean[at.remainder], error[at.remainder], lower[at.remainder] = 0, _REMAINDER_WEIGHT, 0
    precision = np.diag(error**-2)
    precision[at.skew, at.skew] = np.linalg.inv(skews.covariance(scatter))
    return Prior(mean, precision, lower, upper)


def likeliest_scatter(model: Peaks, state: State, prior: Prior, skews: Skews, free: Mask) -> float:
    """How far the peaks' skews stray from what is expected, by the evidence of a linear model."""
    part, index = model.layout.skew, np.flatnonzero(free)
    scores = []
    for scatter in _SKEW_SCATTERS:
        precision, covariance = prior.precision.copy(), skews.covariance(scatter)
        precision[part, part] = np.linalg.inv(covariance)
        trial = Prior(prior.mean, precision, prior.lower, prior.upper)
        normal, pull = state.equations(trial)
        normal, pull = normal[index[:, None], index], pull[index]
        gain = pull @ np.linalg.solve(normal, pull)
        sizes = np.linalg.slogdet(normal)[1] + np.linalg.slogdet(covariance)[1]
        scores.append(state.cost(trial) - gain + sizes)
    return _SKEW_SCATTERS[int(np.argmin(scores))]
