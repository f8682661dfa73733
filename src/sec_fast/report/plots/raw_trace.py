"""The whole raw trace, with the baseline, the limits and what each feature was taken for."""

from typing import TYPE_CHECKING

import numpy as np

from sec_fast.model.axis import within_limits
from sec_fast.model.checks import Limits
from sec_fast.report.plots.style import CORRECTED, FITTED, elution_label
from sec_fast.report.results import AnyResult

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_ROLES = {"polymer": "#8FC1E0", "system": "#EFC670", "solvent": "#B9BFC7", "marker": "#7FCDB4"}
_OTHER_READING = "#8E44AD"


def draw_raw_trace(whole: "Axes", magnified: "Axes", result: AnyResult) -> None:
    """`magnified` shows the baseline at a twentieth of the peak's height, where it is judged."""
    x, raw, baseline = result.raw.elution, result.raw.signal, result.baseline
    inside = within_limits(x, result.limits)
    net = (raw - baseline)[inside]
    height = net.max() if net.sum() >= 0 else net.min()
    for panel in (whole, magnified):
        _draw(panel, result)
    # Solvent peaks can be a hundred times the polymer's, so they may run off the top.
    low, high = np.clip(
        (raw.min(), raw.max()), *_widened((raw[inside].min(), raw[inside].max()), 1)
    )
    whole.set_ylim(low - 0.05 * (high - low), high + 0.2 * (high - low))
    whole.set_xlim(x[0], x[-1])
    whole.set_ylabel(f"Raw {result.raw.detector} signal")
    whole.legend(
        frameon=False,
        ncols=8,
        loc="lower left",
        bbox_to_anchor=(0, 1),
        fontsize="small",
        borderaxespad=0,
        handlelength=1.4,
        columnspacing=1,
    )
    ends = [*result.limits, *(end for other in result.readings for end in other.limits)]
    magnified.set_xlim(*np.clip(_widened((min(ends), max(ends)), 0.5), x[0], x[-1]))
    levels = np.add.outer(baseline[inside], height * np.array([-0.025, 0.05]))
    magnified.set_ylim(levels.min(), levels.max())
    magnified.set_title("The baseline, magnified", fontsize="small")


def _draw(panel: "Axes", result: AnyResult) -> None:
    x, raw, baseline = result.raw.elution, result.raw.signal, result.baseline
    inside = within_limits(x, result.limits)
    near = within_limits(x, _widened(result.limits, 0.25))
    panel.fill_between(x[inside], baseline[inside], raw[inside], color=CORRECTED, alpha=0.13, lw=0)
    panel.plot(x, raw, color="0.15", lw=0.8)
    panel.plot(x[near], baseline[near], color=FITTED, lw=1.1, label="Baseline")
    upright = panel.get_xaxis_transform()
    panel.vlines(result.limits, 0, 1, CORRECTED, lw=1, transform=upright, label="Limits")
    for other in result.readings[:1] if result.needs_review else ():
        span = within_limits(x, other.limits)
        style = {"color": _OTHER_READING, "lw": 1, "ls": "--"}
        panel.plot(x[span], other.baseline[span], label="Other reading", **style)  # type: ignore[arg-type]
        moved = [end for end in other.limits if end not in result.limits]
        panel.vlines(moved, 0, 1, transform=upright, **style)  # type: ignore[arg-type]
    named = set()
    for peak in result.peaks:
        label = "" if peak.role in named else peak.role.capitalize()
        named.add(peak.role)
        panel.axvspan(
            *peak.limits, 0.93, 1, fc=_ROLES[peak.role], ec="white", label=label, zorder=3
        )
    panel.set_xlabel(elution_label(result.raw.unit))


def _widened(ends: Limits, share: float) -> Limits:
    margin = share * (ends[1] - ends[0])
    return ends[0] - margin, ends[1] + margin
