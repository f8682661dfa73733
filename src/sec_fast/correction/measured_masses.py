"""Each slice's molar mass from the ratio of two measured signals, with no model of the column."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from sec_fast._core._solver import apex
from sec_fast.correction.gain import Gain
from sec_fast.errors import InputError
from sec_fast.model.checks import Array, Limits
from sec_fast.survey.pair_run import SurveyedPair
from sec_fast.survey.resample import moving_mean
from sec_fast.survey.steps import Survey

Mask = NDArray[np.bool_]

# In standard errors. Slices are averaged until they are clear, as a noisy ratio widens the
# distribution; under the second figure a signal is not seen at all.
_CLEAR, _SEEN = 20.0, 3.0
_FLOOR = 1e-5  # of the height: no baseline is flatter


@dataclass(frozen=True)
class MeasuredMasses:
    """The `amounts` at each ln M.

    `concentration` and `response` are the signals, the second over the gain. `lit` marks where
    the second is seen, and `filled` where the first is.
    """

    elution: Array
    concentration: Array
    response: Array
    exponent: float
    amounts: Array
    ln_m: Array
    lit: Mask
    filled: Mask

    @cached_property
    def ln_averages(self) -> Array:
        """In the order of AVERAGES."""
        return self.ln_averages_with(self.ln_m)

    def ln_averages_with(self, ln_m: Array) -> Array:
        level = float(ln_m[self.amounts.argmax()])
        sums = np.exp(np.arange(-1, 3)[:, None] * (ln_m - level)) @ self.amounts
        mn, mw, mz = level + np.diff(np.log(sums))
        mp = np.interp(apex(self.elution, self.concentration), self.elution, ln_m)
        return np.array([mn, mw, mz, mp, max(mw - mn, 0)])

    @property
    def massless_response(self) -> float:
        """The share of the second signal in slices that show no concentration."""
        empty = ~self.filled & (self.concentration < 0.01 * self.concentration.max())
        return float(self.response[empty].sum() / self.response.sum())

    @property
    def unlit_chains(self) -> float:
        """The share of the molecules in slices that the molar mass detector does not see."""
        chains = self.amounts * np.exp(self.ln_m[self.amounts.argmax()] - self.ln_m)
        return float(chains[~self.lit].sum() / chains.sum())


def measured_masses(
    pair: SurveyedPair,
    gain: Gain,
    window: slice,
    *,
    signal: Array | None = None,
    vendors_limits: Limits | None = None,
) -> MeasuredMasses:
    """Within a `window` of the survey. `signal` replaces the concentration, for another baseline.

    Where a signal is lost in its noise, ln M goes on along a line through the rest. All masses
    are then scaled so that their mean agrees with the signals' areas. Within `vendors_limits`
    each slice has its plain ratio instead, and those that are not positive go, as in ASTRA.
    """
    trace, exponent = pair.run.trace, pair.channel.exponent
    x = trace.elution[window]
    factor = dndc_factor(gain, x)
    scales = np.array([1 / factor, 1 / (gain.value * factor**2)])
    whole = trace.signal if signal is None else signal, pair.other.signal
    both = scales * [each[window] for each in whole]
    if both.sum(axis=1).min() <= 0:
        raise InputError(
            f"no peak: the {'concentration' if both[0].sum() <= 0 else pair.second.detector} "
            f"signal has no positive area from {x[0]:g} to {x[-1]:g}"
        )
    means, errors = _local_means(pair, whole, window)
    filled, lit = means > _SEEN * errors
    if not (seen := filled & lit).any():
        raise InputError(
            f"from {x[0]:g} to {x[-1]:g} the two signals are nowhere both above their noise; check "
            "the limits and the inter-detector volume"
        )
    # A signal that is not seen lies below its threshold, which bounds the ratio there.
    levels = scales * np.maximum(means, _SEEN * errors)
    ratio = np.log(levels[1] / levels[0])
    if not seen.all():
        line = _continued(x, ratio, seen, levels[0], -np.sign(exponent))
        ratio = np.select(
            [seen, filled, lit], [ratio, np.minimum(line, ratio), np.maximum(line, ratio)], line
        )
    ratio = np.clip(ratio, ratio[seen].min() - 7, ratio[seen].max() + 7)
    amounts = np.where(filled, scales[0] * means[0], lit * levels[1] * np.exp(-ratio))
    if vendors_limits is not None:
        response = both[1] if pair.zimm is None else scales[1] * pair.zimm[window]
        if not (kept := (both[0] > 0) & (response > 0)).any():
            raise InputError(f"from {x[0]:g} to {x[-1]:g} no slice has a positive molar mass")
        amounts, ratio[kept] = both[0] * kept, np.log(response[kept] / both[0, kept])
        # Its slices are not ours, so the two at the ends reach exactly to the limits.
        amounts[[0, -1]] *= (
            0.5 + np.abs(x[[0, -1]] - vendors_limits).clip(max=trace.step) / trace.step
        )
    else:
        ratio += math.log(both[1].sum() / both[0].sum() * amounts.sum() / (amounts @ np.exp(ratio)))
    if np.abs(ratio / exponent).max() > 69:
        raise InputError(
            f"with a gain of {gain.value:g} the masses are near "
            f"1e{np.median(ratio) / exponent / math.log(10):.0f} g/mol; give K of signal = K M^a "
            "concentration (gain=, --gain)"
        )
    return MeasuredMasses(x, both[0], both[1], exponent, amounts, ratio / exponent, lit, filled)


def dndc_factor(gain: Gain, elution: Array) -> Array:
    """Each slice's dn/dc over the one in the gain."""
    factor = np.ones(elution.size)
    for (low, _), value in gain.by_peak:
        factor[elution >= low] = value
    return factor


def noise_levels(pair: SurveyedPair) -> tuple[float, float]:
    """Of both signals, as white noise at the survey's points that would mislead a sum as much."""
    trace, own = pair.run.trace, pair.channel.prepared
    return _white_noise(trace), _white_noise(own) * math.sqrt(own.step / trace.step)


def _white_noise(trace: Survey) -> float:
    factor = max((trace.window.stop - trace.window.start) // 60, 1)
    slow = max(trace.noise_of_means(factor), trace.slow_noise(factor) or 0.0)
    return max(trace.noise_of_means(1), slow * math.sqrt(factor))


def _local_means(
    pair: SurveyedPair, whole: tuple[Array, Array], window: slice
) -> tuple[Array, Array]:
    """Both signals over as few neighbours as make them clear, and their standard errors."""
    trace = pair.run.trace
    widest = max((window.stop - window.start) // 30, 1)
    start = max(window.start - widest, 0)
    near = [each[start : window.stop + widest] for each in whole]
    inside = slice(window.start - start, window.stop - start)
    noise = np.array(noise_levels(pair))[:, None]
    means = np.array([each[inside] for each in near])
    errors = np.broadcast_to(noise, means.shape)
    reach = 1
    while reach <= widest and (faint := (means < _CLEAR * errors).any(axis=0)).any():
        means = np.where(faint, [moving_mean(each, reach)[inside] for each in near], means)
        errors = np.where(faint, noise / math.sqrt(2 * reach + 1), errors)
        reach *= 2
    x = trace.elution[window]
    wander = [(t.baseline_variations(x) ** 2).sum(axis=0) for t in (trace, pair.channel.prepared)]
    floor = _FLOOR * np.abs(means).max(axis=1, keepdims=True)
    return means, np.sqrt(errors**2 + wander + floor**2)


def _continued(x: Array, ratio: Array, seen: Mask, weights: Array, sign: float) -> Array:
    """Bridged between the slices that are seen, and beyond them along their slope, of that sign."""
    at, values, weights = x[seen], ratio[seen], weights[seen]
    centred = at - np.average(at, weights=weights)
    spread = float(weights @ centred**2)
    slope = sign * max(sign * float(weights * centred @ values) / spread, 0) if spread else 0.0
    # The last slices seen are the noisiest, so each end rests on several.
    count = max(at.size // 20, 1)
    left = values - slope * at
    first, last = float(np.median(left[:count])), float(np.median(left[-count:]))
    return np.asarray(slope * x + np.interp(x, at, left, first, last))
