"""The map of J, and J against sigma for several tau (2012, Figure 4)."""

from typing import TYPE_CHECKING

import numpy as np

from sec_fast.estimation.objective.sweep import Sweep
from sec_fast.model.checks import Array
from sec_fast.report.plots.style import CORRECTED, FITTED, MEASURED, literal, new_figure

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_DRAWN, _CURVES = 400, 7
_TINY = 1e-300  # J can be exactly 0, which a logarithmic scale cannot show


def sweep_figure(sweep: Sweep, name: str) -> "Figure":
    unit, (rank, volume) = str(sweep.first.unit), sweep.middle
    trends = []
    if sweep.volumes.size > 1:
        minima = [sweep.least(rank, j) for j in range(sweep.volumes.size)]
        trends.append((f"Inter-detector volume ({unit})", sweep.volumes, minima))
    if len(sweep.ranks) > 1:
        minima = [sweep.least(i, volume) for i in range(len(sweep.ranks))]
        trends.append(("Rank", np.array(sweep.ranks), minima))
    figure = new_figure(11, 4.4 + 3 * len(trends))
    figure.suptitle(
        f"{literal(name)}: {sweep.second.detector} predicted from {sweep.first.detector}, rank "
        f"{sweep.ranks[rank]}, inter-detector volume {sweep.volumes[volume]:.4g} {unit}"
    )
    rows = figure.subplots(1 + len(trends), 2, squeeze=False, height_ratios=[3] + [2] * len(trends))
    _draw_map(rows[0, 0], sweep, unit)
    _draw_curves(rows[0, 1], sweep, unit)
    for (widths, least), (label, values, minima) in zip(rows[1:], trends, strict=True):
        sigma, tau, objective = np.array(minima).T
        widths.plot(values, sigma, ".-", color=CORRECTED, label="σ")
        widths.plot(values, tau, ".-", color=FITTED, label="τ")
        widths.set(xlabel=label, ylabel=f"At the minimum ({unit})")
        widths.legend()
        least.plot(values, objective, ".-", color=MEASURED)
        least.set(xlabel=label, ylabel="Least J", ylim=(0, 1.1 * objective.max() + _TINY))
        if values.dtype.kind == "i":
            for axes in (widths, least):
                axes.locator_params("x", integer=True)
    return figure


def _spread(values: Array, most: int) -> Array:
    """The indices of at most `most` evenly spread entries."""
    return np.unique(np.linspace(0, values.size - 1, most).round())


def _draw_map(axes: "Axes", sweep: Sweep, unit: str) -> None:
    rows, columns = (_spread(axis, _MOST_DRAWN).astype(int) for axis in (sweep.sigmas, sweep.taus))
    levels = np.log10(sweep.grid[sweep.middle][np.ix_(rows, columns)].T + _TINY)
    sigmas, taus = sweep.sigmas[rows], sweep.taus[columns]
    if min(levels.shape) > 1:
        shown = axes.contourf(sigmas, taus, levels, 20, cmap="viridis")
        axes.figure.colorbar(shown, ax=axes, label="log₁₀ J")
    else:
        x, y = np.meshgrid(sigmas, taus)
        dots = axes.scatter(x, y, c=levels, cmap="viridis")
        axes.figure.colorbar(dots, ax=axes, label="log₁₀ J")
    sigma, tau, _ = sweep.least(*sweep.middle)
    axes.plot(sigma, tau, "+", color=FITTED, ms=12, mew=2, label=f"σ {sigma:.4g}, τ {tau:.4g}")
    axes.set(xlabel=f"σ ({unit})", ylabel=f"τ ({unit})")
    axes.legend(loc="upper right")


def _draw_curves(axes: "Axes", sweep: Sweep, unit: str) -> None:
    from matplotlib import colormaps

    plane, rows = sweep.grid[sweep.middle], _spread(sweep.sigmas, 5 * _MOST_DRAWN).astype(int)
    best = int(plane.argmin()) % sweep.taus.size
    stride = max(sweep.taus.size // _CURVES, 1)
    for j in range(best % stride, sweep.taus.size, stride):
        axes.semilogy(
            sweep.sigmas[rows],
            plane[rows, j] + _TINY,
            "-" if rows.size > 1 else "o",
            color=FITTED if j == best else colormaps["cividis"](0.85 * j / sweep.taus.size),
            lw=2.2 if j == best else 1,
            label=f"{sweep.taus[j]:.3g}",
        )
    axes.set(xlabel=f"σ ({unit})", ylabel="J")
    axes.legend(title=f"τ ({unit})", loc="center left", bbox_to_anchor=(1, 0.5))
