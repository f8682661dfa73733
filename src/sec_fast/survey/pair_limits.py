"""What a molar mass detector adds to the survey of the concentration signal."""

from dataclasses import replace

import numpy as np

from sec_fast.errors import Notice
from sec_fast.model.checks import Limits
from sec_fast.survey.noise import point_noise
from sec_fast.survey.resample import box_means
from sec_fast.survey.steps import Survey

_SMALL_MOLECULES = 0.01  # of the polymer's response per unit mass


def with_limits(trace: Survey, limits: Limits) -> Survey:
    """The same survey over other limits, which its polymer features then fill."""
    low, high = max(limits[0], float(trace.elution[0])), min(limits[1], float(trace.elution[-1]))
    slack = 1e-6 * trace.step
    window = slice(*trace.elution.searchsorted([low - slack, high + slack]).tolist())
    return replace(trace, limits=(low, high), window=window)


def widened(main: Survey, other: Survey) -> Survey:
    """The limits moved out by up to a quarter, where the other detector's peak goes on.

    They stop short of any other feature.
    """
    (low, high), (start, end) = main.limits, other.limits
    if not start < main.elution[main.window][main.signal[main.window].argmax()] < end:
        return main
    reach = (high - low) / 4
    others = [f for f in main.features if f.role != "polymer"]
    start = max(start, low - reach, *(f.limits[1] for f in others if f.apex < low))
    end = min(end, high + reach, *(f.limits[0] for f in others if f.apex > high))
    limits = min(start, low), max(end, high)
    return main if limits == main.limits else with_limits(main, limits)


def without_small_molecules(main: Survey, other: Survey) -> tuple[Survey, tuple[Notice, ...]]:
    """Short of separate, later peaks that scatter no light, as salts and solvents."""
    merged = max((main.window.stop - main.window.start) // 200, 1)
    x, mass = (box_means(values[main.window], merged) for values in (main.elution, main.signal))
    response = np.interp(x, other.elution, other.signal)
    top = int((np.maximum(mass, 0) * response).argmax())
    # From each point of bare baseline on, what is left and how much light it scatters per mass.
    held = np.where(mass > max(0.03 * mass[top], 8 * point_noise(mass)), mass, 0)
    left, light = (np.cumsum((held * each)[::-1])[::-1] for each in (mass, response))
    unseen = (left > 0) & (light < _SMALL_MOLECULES * left * response[top] / mass[top])
    gaps = top + np.flatnonzero((unseen & (mass < 0.005 * mass[top]))[top:])
    if not gaps.size:
        return main, ()
    gap = int(gaps[0])
    peak = gap + int(mass[gap:].argmax())
    message = (
        f"The peak at {x[peak]:.4g} hardly shows in the molar mass detector, so it is taken for "
        "salt or solvent and left out. If it is polymer, give the limits."
    )
    end = float(x[min(gap + (gap - top) // 4, (gap + peak) // 2)])
    return with_limits(main, (main.limits[0], end)), (Notice("peak-left-out", message),)
