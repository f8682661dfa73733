"""The figure of a characterized instrument."""

import math
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from sec_fast.model.checks import Array
from sec_fast.model.emg import kernel_density
from sec_fast.model.instrument import Instrument
from sec_fast.model.standard import CALIBRATION_ONLY, USED, WIDE
from sec_fast.report.instrument_tables import mass_errors
from sec_fast.report.plots.style import (
    CORRECTED,
    FITTED,
    MEASURED,
    elution_label,
    literal,
    new_figure,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from sec_fast.estimation.characterize.characterize import StandardFit

_Record = Mapping[str, Any]
_MARKERS = {USED: "o", WIDE: "^", CALIBRATION_ONLY: "x"}
_MOST_FITS = 48


def plot_characterization(instrument: Instrument) -> "Figure":
    """The calibration, its residuals, sigma and tau with 95% bands, the kernel, and each fit.

    An instrument loaded from a file has the figures of its standards, but not their curves.
    """
    records = instrument.provenance.get("standards", ())
    fits = [pair for pair in zip(records, instrument.standards, strict=False) if pair[1]]
    fits = fits[:_MOST_FITS]
    columns = 3 if len(fits) in (3, 5, 6, 9) else 4 if len(fits) <= 16 else 6
    rows = math.ceil(len(fits) / columns)
    figure = new_figure(12, 5.4 + 1.8 * rows)
    grid = figure.add_gridspec(1 + bool(rows), height_ratios=[5.4, 1.8 * rows][: 1 + bool(rows)])
    panels = grid[0].subgridspec(2, 3)
    curve, residuals, sigma, tau = (figure.add_subplot(panels[i % 2, i // 2]) for i in range(4))
    draw_calibration(curve, instrument)
    curve.set_xlabel("")
    _draw_residuals(residuals, instrument)
    for axes, name in ((sigma, "sigma"), (tau, "tau")):
        _draw_parameter(axes, name, instrument)
    _draw_kernel(figure.add_subplot(panels[:, 2]), instrument)
    for axes in (residuals, sigma, tau):
        axes.sharex(curve)
    for axes in (residuals, tau):
        axes.set_xlabel(elution_label(instrument.unit))
    if rows:
        cells = grid[1].subgridspec(rows, columns)
        for index, (record, fit) in enumerate(fits):
            _draw_fit(figure.add_subplot(cells[divmod(index, columns)]), record, fit)
    return figure


def _axis(instrument: Instrument) -> Array:
    calibration = instrument.calibration
    low, high = calibration.limits or calibration.elution([1e6, 1e3])
    return np.linspace(low - 0.04 * (high - low), high + 0.04 * (high - low), 300)


def draw_calibration(axes: "Axes", instrument: Instrument) -> None:
    """The curve and its standards, beside the conventional curve through their apexes."""
    axis = _axis(instrument)
    axes.semilogy(axis, instrument.calibration.molar_mass(axis), color=CORRECTED)
    if (apexes := instrument.apex_calibration) is not None:
        style: dict[str, Any] = {"color": MEASURED, "linestyle": ":", "linewidth": 1}
        axes.plot(axis, apexes.molar_mass(axis), label="through the apexes", **style)
    for status, elution, mass in _by_status(instrument):
        axes.plot(elution, mass, label=status, **_style(status))
    if axes.get_legend_handles_labels()[0]:
        axes.legend(frameon=False)
    axes.set(xlabel=elution_label(instrument.unit), ylabel="Molar mass (g/mol)")


def _placed(instrument: Instrument) -> list[_Record]:
    return [record for record in instrument.provenance.get("standards", ()) if "elution" in record]


def _by_status(instrument: Instrument) -> Iterator[tuple[str, Array, Array]]:
    placed = _placed(instrument)
    for status in dict.fromkeys(record["status"] for record in placed):
        points = np.array([(r["elution"], r["mp"]) for r in placed if r["status"] == status])
        yield status, points[:, 0], points[:, 1]


def _draw_residuals(axes: "Axes", instrument: Instrument) -> None:
    axis = _axis(instrument)
    half = 196 * mass_errors(instrument, axis)
    axes.axhline(0, color=CORRECTED)
    axes.fill_between(axis, -half, half, color=CORRECTED, alpha=0.2, linewidth=0)
    for status, elution, mass in _by_status(instrument):
        off = 100 * (mass / instrument.calibration.molar_mass(elution) - 1)
        axes.plot(elution, off, **_style(status))
    axes.set_ylabel("Listed Mp off the curve (%)")


def _draw_kernel(axes: "Axes", instrument: Instrument) -> None:
    """Midway along the column, on a scale that shows the tails."""
    shape, middle = instrument.broadening, float(_axis(instrument).mean())
    sigma, tau = float(shape.sigma(middle)), float(shape.tau(middle))
    width = math.hypot(sigma, tau)
    tails = max(6 * shape.slow[1] if shape.slow else 0, 7 * width)
    remainder = shape.remainder_at(middle)
    echo = float(remainder[0].max()) + 4 * width if remainder else 0
    offsets = np.linspace(-(4 if tau >= 0 else 7) * width, max(tails, echo), 400)
    plain = kernel_density(offsets, sigma, tau)
    whole = kernel_density(offsets, sigma, tau, shape.slow, remainder)
    if shape.kernel is not None:
        whole = np.interp(offsets, *shape.kernel, left=0, right=0)
    axes.semilogy(offsets, whole / whole.max(), color=CORRECTED)
    if shape.slow or shape.remainder:
        axes.plot(offsets, plain / plain.max(), ":", color=MEASURED, label="the EMG alone")
        axes.legend(frameon=False)
    axes.set(ylim=(5e-4, 1.5), xlabel=f"Delay ({instrument.unit})")
    axes.set_ylabel(f"Broadening at {middle:.3g} {instrument.unit}")


def _draw_parameter(axes: "Axes", name: str, instrument: Instrument) -> None:
    axis = _axis(instrument)
    value = getattr(instrument.broadening, name)(axis)
    half = 1.96 * getattr(instrument.broadening, f"{name}_error")(axis)
    axes.plot(axis, value, color=CORRECTED)
    axes.fill_between(axis, value - half, value + half, color=CORRECTED, alpha=0.2, linewidth=0)
    shown = [0.0, *(value - half), *(value + half)]
    measured = [record for record in _placed(instrument) if name in record]
    shown += [record[name] for record in measured if record["status"] == USED]
    # A very wide standard is pinned to the edge, so that it does not flatten the rest.
    reach = max(map(abs, shown))
    points = np.clip([record[name] for record in measured], -2 * reach, 2 * reach)
    for record, point in zip(measured, points, strict=True):
        error = 1.96 * (record.get(f"{name}_error") or 0)
        place = record.get("origin", record["elution"])
        axes.errorbar(place, point, error, linewidth=1, **_style(record["status"]))
    low, high = min(*shown, *points), max(*shown, *points)
    axes.set_ylim(low - 0.1 * reach * (low < 0), high + 0.1 * reach)
    axes.set_ylabel(f"{'σ' if name == 'sigma' else 'τ'} ({instrument.unit})")


def _draw_fit(axes: "Axes", record: _Record, fit: "StandardFit") -> None:
    low, high = record.get("window") or (-math.inf, math.inf)
    shown = (fit.measured.elution >= low) & (fit.measured.elution <= high)
    if shown.sum() < 2:
        shown[:] = True
    elution, measured = fit.measured.elution[shown], fit.measured.signal[shown]
    fitted = fit.fitted.signal[shown]
    axes.plot(elution, measured, color=MEASURED, linewidth=2.2, alpha=0.6)
    axes.plot(elution, fitted, color=FITTED, linewidth=1)
    below = measured.min() - 0.15 * np.ptp(measured)
    axes.plot(elution, below + measured - fitted, color=CORRECTED, linewidth=0.8)
    name = literal(record["name"][-28:] + ", ") if record.get("name") else ""
    misfit = f", residual {record['misfit']:.1%}" if record.get("misfit") is not None else ""
    axes.set_title(
        f"{name}Mp {record['mp']:,.0f}\n{record['status']}{misfit}",
        fontsize=8,
        color="black" if record["status"] == USED else FITTED,
    )
    axes.set_yticks([])
    axes.tick_params(labelsize=8)


def _style(status: str) -> dict[str, Any]:
    return {
        "marker": _MARKERS.get(status, "s"),
        "color": MEASURED if status == USED else FITTED,
        "markersize": 5,
        "linestyle": "none",
    }
