"""What a molar mass detector adds to the survey of the concentration signal."""

from dataclasses import replace

import numpy as np

from sec_fast.errors import Notice
from sec_fast.model.axis import within_limits
from sec_fast.model.checks import Limits
from sec_fast.survey.findings import Feature
from sec_fast.survey.steps import Survey

_SMALL_MOLECULES = 0.01  # of the polymer's response per unit mass


def with_limits(trace: Survey, limits: Limits) -> Survey:
    """The same survey over other limits, which its polymer features then fill."""
    low, high = max(limits[0], float(trace.elution[0])), min(limits[1], float(trace.elution[-1]))
    slack = 1e-6 * trace.step
    window = slice(*trace.elution.searchsorted([low - slack, high + slack]).tolist())
    inside = [f for f in trace.features if f.role == "polymer" and low < f.apex < high]
    cuts = [low, *(f.limits[0] for f in inside[1:]), high]
    features = [f._replace(limits=(cuts[k], cuts[k + 1])) for k, f in enumerate(inside)]
    features += [
        f._replace(role="solvent") if f.role == "polymer" else f
        for f in trace.features
        if not low < f.apex < high
    ]
    features.sort(key=lambda feature: feature.apex)
    return replace(trace, limits=(low, high), window=window, features=tuple(features))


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
    polymer = [feature for feature in main.features if feature.role == "polymer"]
    if len(polymer) < 2:
        return main, ()
    responses = np.array([_response(feature, main, other) for feature in polymer])
    top = int(np.argmax(responses * [f.height**2 for f in polymer]))
    unseen = responses < _SMALL_MOLECULES * responses[top]
    first = next((k for k in range(top + 1, len(polymer)) if unseen[k:].all()), None)
    if first is None:
        return main, ()
    last, salt = polymer[first - 1], polymer[first]
    between = within_limits(main.elution, (last.apex, salt.apex))
    bare = main.elution[between][main.signal[between] < 0.005 * polymer[top].height]
    if not bare.size:
        return main, ()
    end = min(bare[0] + (bare[0] - polymer[top].apex) / 4, (bare[0] + bare[-1]) / 2)
    message = (
        f"The peak at {salt.apex:.4g} hardly shows in the molar mass detector, so it is taken for "
        "salt or solvent and left out. If it is polymer, give the limits."
    )
    return with_limits(main, (main.limits[0], float(end))), (Notice("peak-left-out", message),)


def _response(feature: Feature, main: Survey, other: Survey) -> float:
    """The other signal per unit of concentration, over the upper half of a peak."""
    top = within_limits(main.elution, feature.limits) & (main.signal > feature.height / 2)
    if not top.any():
        return 0.0
    seen = np.interp(main.elution[top], other.elution, other.signal)
    return float(seen.sum() / main.signal[top].sum())
