"""Standard errors of the averages of two measured signals, by linear propagation."""

import numpy as np

from sec_fast.correction.gain import Gain
from sec_fast.correction.measured_masses import MeasuredMasses, dndc_factor, noise_levels
from sec_fast.correction.propagation import gradients, named
from sec_fast.model.budget import AVERAGES, Errors
from sec_fast.model.checks import Array
from sec_fast.survey.findings import Reading
from sec_fast.survey.pair_run import SurveyedPair

_POWERS = np.arange(-1.0, 3.0)[:, None]
NONE = np.zeros(len(AVERAGES))
# Every average but the dispersity follows the gain.
OF_MASS = np.array([name != "dispersity" for name in AVERAGES], dtype=np.float64)


def measured_errors(
    pair: SurveyedPair,
    gain: Gain,
    masses: MeasuredMasses,
    readings: tuple[tuple[Reading, Array], ...],
) -> Errors:
    """No calibration, flow rate or broadening enters these figures."""
    x = masses.elution
    by_concentration, by_response = _gradients(masses)
    factor = dndc_factor(gain, x)
    by_signals = by_concentration / factor, by_response / (gain.value * factor**2)
    traces = pair.run.trace, pair.channel.prepared
    noise = [level * by for level, by in zip(noise_levels(pair), by_signals, strict=True)]
    wander = [by @ t.baseline_variations(x).T for by, t in zip(by_signals, traces, strict=True)]
    # Beyond the last slice that is lit, M might as well stay level.
    lit = masses.lit & masses.filled
    level = np.where(masses.lit, masses.ln_m, np.interp(x, x[lit], masses.ln_m[lit]))
    detectors = [
        by_volume(masses) * pair.spacing.error,
        OF_MASS * gain.error / masses.exponent,
        masses.ln_averages_with(level) - masses.ln_averages,
    ]
    return named(
        {
            "noise": norm(*noise),
            "baseline": norm(*wander, *of_readings(masses, readings, "baseline")),
            "limits": norm(NONE, *of_readings(masses, readings, "limits")),
            "detectors": norm(*detectors),
            **dict.fromkeys(("broadening", "calibration", "flow"), NONE),
        }
    )


def by_volume(masses: MeasuredMasses) -> Array:
    """The derivative of each ln(average) in the inter-detector volume."""
    x = masses.elution
    return np.asarray(-_gradients(masses)[1] @ np.gradient(masses.response, x[1] - x[0]))


def of_readings(
    masses: MeasuredMasses, readings: tuple[tuple[Reading, Array], ...], source: str
) -> list[Array]:
    return [r.weight**0.5 * (ln - masses.ln_averages) for r, ln in readings if r.source == source]


def norm(*changes: Array) -> Array:
    """For each average, from independent changes: vectors, or matrices with a row for each."""
    return np.asarray(np.linalg.norm(np.column_stack(changes), axis=1))


def _gradients(masses: MeasuredMasses) -> tuple[Array, Array]:
    """Of each ln(average), in the two signals. A slice adds c (s / c)**(p / a) to the p-th sum."""
    a, top = masses.exponent, int(masses.amounts.argmax())
    ln_m = masses.ln_m - masses.ln_m[top]
    powers = np.exp(_POWERS * ln_m)
    powers /= (powers @ masses.amounts)[:, None]
    # Where one signal is lost, the slice follows the other alone.
    follows = np.where(masses.filled, masses.lit * _POWERS / a, masses.lit)
    counted = masses.amounts > 0
    by_sums = np.array([1 - follows, follows * np.exp(-a * masses.ln_m)]) * powers * counted
    # The sums of power 0 and a are plain areas.
    by_sums[:, 1] = [[1 / masses.concentration.sum()], [0]]
    by_sums[:, _POWERS[:, 0] == a] = [[[0]], [[1 / masses.response.sum()]]]
    mn, mw, mz = np.diff(by_sums, axis=1).transpose(1, 0, 2)
    mp = np.zeros(mn.shape)
    mp[0] = _apex_gradient(masses.amounts, masses.ln_m, top)
    mp[:, top] += np.array([-1, np.exp(-a * masses.ln_m[top])]) / (a * masses.amounts[top])
    both = np.stack([mn, mw, mz, mp, mw - mn], axis=1)
    return both[0], both[1]


def _apex_gradient(amounts: Array, ln_m: Array, top: int) -> Array:
    """Measured masses may be level or turn back, so the apex moves along their chord at the top."""
    low = np.flatnonzero(amounts < 0.8 * amounts[top])
    first, last = low[low < top].max(initial=0), low[low > top].min(initial=amounts.size - 1)
    fall = (ln_m[first] - ln_m[last]) * amounts.size / max(last - first, 1)
    ramp = np.arange(amounts.size) / (-amounts.size * np.log(10))
    return np.asarray(fall * gradients(amounts, ramp).by_height[AVERAGES.index("mp")])
