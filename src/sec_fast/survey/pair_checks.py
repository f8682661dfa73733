"""What would falsify the ratio of two signals: peaks that are no polymer, spikes, baselines."""

from dataclasses import replace

import numpy as np

from sec_fast.errors import Notice
from sec_fast.model.checks import Limits
from sec_fast.survey.baseline import Line
from sec_fast.survey.noise import point_noise
from sec_fast.survey.resample import box_means
from sec_fast.survey.steps import Survey

_SMALL_MOLECULES = 0.01  # of the polymer's response per unit mass
_ZERO_BASELINE = 11.8  # chi-square of the two ends; noise alone exceeds it 3 times in 1000


def without_small_molecules(
    concentration: Survey, other: Survey
) -> tuple[Limits, tuple[Notice, ...]]:
    """The limits short of separate, later peaks that scatter no light, as salts and solvents."""
    window = concentration.window
    merged = max((window.stop - window.start) // 200, 1)
    x, mass = (box_means(a[window], merged) for a in (concentration.elution, concentration.signal))
    response = np.interp(x, other.elution, other.signal)
    top = int((np.maximum(mass, 0) * response).argmax())
    later = top + np.flatnonzero(mass[top:] < 0.005 * mass[top])
    if later.size:
        gap = int(later[0])
        peak = gap + int(mass[gap:].argmax())
        stands_out = mass[peak] > max(0.03 * mass[top], 8 * point_noise(mass))
        if (
            stands_out
            and response[peak] / mass[peak] < _SMALL_MOLECULES * response[top] / mass[top]
        ):
            message = (
                f"The peak at {x[peak]:.4g} hardly shows in the molar mass detector, so it is "
                "taken for salt or solvent and left out. If it is polymer, give the limits."
            )
            end = float(x[min(gap + (gap - top) // 4, (gap + peak) // 2)])
            return (concentration.limits[0], end), (Notice("peak-left-out", message),)
    return concentration.limits, ()


def spike_notices(trace: Survey, name: str) -> tuple[Notice, ...]:
    signal = trace.signal[trace.window]
    if signal.size < 200:  # on so few points a sharp peak looks like a spike
        return ()
    jumps = np.abs(np.diff(signal, 4)) / 6
    if jumps.max() < max(10 * point_noise(signal), 0.05 * signal.max()):
        return ()
    message = (
        f"The {name} has spikes, as dust leaves them, and they count as signal. Remove them "
        "(remove_spikes, --despike) or use a wider angle."
    )
    return (Notice("spikes", message),)


def without_needless_baseline(trace: Survey) -> Survey:
    """Undo a baseline that is zero within its error: subtracting it would only add that error."""
    line = trace.baseline
    errors = trace.noise * np.sqrt(trace.step / np.array(line.spans))
    if line.bend is not None or not errors.all():
        return trace
    if np.hypot(*(line.levels / errors)) > _ZERO_BASELINE**0.5:
        return trace
    signal = trace.signal + trace.polarity * line(trace.elution)
    return replace(trace, signal=signal, baseline=Line())
