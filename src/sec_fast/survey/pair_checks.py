"""What would falsify the ratio of two signals: spikes, and baselines."""

from dataclasses import replace

import numpy as np

from sec_fast.errors import Notice
from sec_fast.model.chromatogram import Chromatogram
from sec_fast.survey.noise import point_noise
from sec_fast.survey.steps import Survey

_ZERO_BASELINE = 3.0  # standard errors
_SPIKE_AREA = 0.01
_FEWEST_POINTS = 40  # on fewer, a sharp peak looks like a spike


def without_dust(scattering: Chromatogram) -> Chromatogram:
    """Less its spikes, if it has any that matter."""
    signal = scattering.signal
    if signal.size < _FEWEST_POINTS:
        return scattering
    jumps = np.abs(np.diff(signal, 4)) / 6
    if jumps.max() <= max(10 * point_noise(signal), 0.05 * float(np.ptp(signal))):
        return scattering
    from sec_fast.survey.spikes import remove_spikes

    return remove_spikes(scattering)


def spike_notices(trace: Survey, name: str) -> tuple[Notice, ...]:
    signal = trace.signal[trace.window]
    if signal.size < _FEWEST_POINTS:
        return ()
    cleaned = without_dust(Chromatogram(trace.elution[trace.window], signal)).signal
    if (share := 1 - cleaned.sum() / signal.sum()) < _SPIKE_AREA:
        return ()
    message = (
        f"The {name} has spikes, as dust leaves them, which make up {share:.0%} of its area. "
        "Remove them (remove_spikes, --despike) or use a wider angle."
    )
    return (Notice("spikes", message),)


def without_needless_baseline(trace: Survey) -> Survey:
    """Undo a baseline that is zero within its error: subtracting it would only add that error."""
    across = np.linspace(*trace.limits, 9)
    errors = np.linalg.norm(trace.baseline_variations(across), axis=0)
    if (np.abs(trace.baseline(across)) >= _ZERO_BASELINE * errors).any():
        return trace
    return replace(trace, signal=trace.polarity * trace.raw, baseline=np.zeros_like)
