"""One result: the raw trace, any correction with its residual, and the distributions."""

from typing import TYPE_CHECKING

from sec_fast.model.axis import within_limits
from sec_fast.model.correction import Correction
from sec_fast.report.plots.raw_trace import draw_raw_trace
from sec_fast.report.plots.style import (
    CORRECTED,
    FITTED,
    MEASURED,
    elution_label,
    literal,
    new_figure,
)
from sec_fast.report.results import AnyResult, labelled

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


def plot_result(result: AnyResult, title: str = "") -> "Figure":
    """The figure of a Correction or a Distribution."""
    rows = _panels(result)
    heights = [0.75 if row[0] in ("residual", "second residual") else 2.7 for row in rows]
    figure = new_figure(11, sum(heights) + 0.7 * heights.count(2.7))
    axes = figure.subplot_mosaic(rows, height_ratios=heights)  # type: ignore[arg-type]
    if "raw" in axes:
        draw_raw_trace(axes["raw"], axes["magnified"], result)
    draw_distributions(axes["distributions"], result)
    if isinstance(result, Correction):
        _draw_chromatograms(axes["corrected"], axes["residual"], result)
        if second := result.mass_sensitive:
            _draw_chromatograms(axes["second"], axes["second residual"], second)
            axes["second"].set_ylabel(f"{second.measured.detector} signal less baseline")
    if "masses" in axes:
        _draw_local_molar_mass(axes["masses"], result)
    reasons = ", ".join(dict.fromkeys(n.code for n in result.warnings if n.needs_review))
    if lines := [literal(title)] * bool(title) + [f"Needs review: {reasons}"] * bool(reasons):
        figure.suptitle("\n".join(lines))
    return figure


def _panels(result: AnyResult) -> list[list[str]]:
    # One peak's own distribution has no trace.
    rows = [["raw", "magnified"]] if result.raw is not None else []
    masses = "masses" if result.local_molar_mass else None
    if not isinstance(result, Correction):
        return [*rows, [masses or "distributions", "distributions"]]
    rows += [["corrected", "distributions"], ["residual", "distributions"]]
    if result.mass_sensitive:
        rows += [[name, masses or name] for name in ("second", "second residual")]
    return rows


def _draw_chromatograms(top: "Axes", below: "Axes", correction: Correction) -> None:
    below.sharex(top)
    x, measured = correction.measured.elution, correction.measured.signal
    low, high = correction.limits
    inside = within_limits(x, correction.limits)
    # Some of the trace outside the limits shows whether they and the baseline are right.
    shown = (x >= low - 0.15 * (high - low)) & (x <= high + 0.15 * (high - low))
    band = [side[inside] for side in correction.interval("curve")]
    top.plot(x[shown], measured[shown], color=MEASURED, lw=1.2, label="Measured")
    fitted, corrected = correction.fitted.signal[inside], correction.chromatogram.signal[inside]
    top.plot(x[inside], fitted, "--", color=FITTED, lw=1, label="Corrected, broadened again")
    top.plot(x[inside], corrected, color=CORRECTED, label="Corrected")
    top.fill_between(
        x[inside], band[0], band[1], color=CORRECTED, alpha=0.25, lw=0, label="95% band"
    )
    height = measured[inside].max()
    highest = max(band[1].max(), height)
    top.set_ylim(min(band[0].min(), measured[inside].min()) - 0.04 * highest, 1.35 * highest)
    top.set_ylabel("Signal less baseline")
    top.tick_params(labelbottom=False)
    top.legend(frameon=False, ncols=2, loc="upper center", fontsize="small")
    below.plot(x[inside], 100 * correction.residual[inside] / height, color=FITTED, lw=0.8)
    below.set(xlabel=elution_label(correction.measured.unit), ylabel="Residual (%)")
    for panel in (top, below):
        panel.axhline(0, color="0.8", lw=0.6, zorder=0)
        for limit in correction.limits:
            panel.axvline(limit, color="0.6", lw=0.8, ls=":")


def _draw_local_molar_mass(panel: "Axes", result: AnyResult) -> None:
    local, calibration = result.local_molar_mass, result.calibration
    assert local is not None
    x, corrected = local.elution, isinstance(result, Correction)
    panel.semilogy(x, local.measured, ".", color="0.7", ms=3, label="Ratio of the signals")
    panel.plot(x, local.mw, color=MEASURED, label="Mw(V), uncorrected")
    if corrected and calibration is not None:
        panel.plot(x, local.mn, "--", color=MEASURED, label="Mn(V), uncorrected")
        panel.plot(x, calibration.molar_mass(x), color=CORRECTED, label="Corrected calibration")
    # In the tails the ratio is noise, and would flatten the rest.
    panel.set_ylim(local.mw.min() / 3, local.mw.max() * 3)
    panel.set(xlabel=elution_label(result.raw.unit), ylabel="Molar mass (g/mol)")
    panel.legend(frameon=False, fontsize="small")


def draw_distributions(panel: "Axes", result: AnyResult, name: str | None = None) -> None:
    """Given a `name`, it takes the axes' next colour, so that several results can share them."""
    distributions, colour = labelled(result), None
    if not distributions:
        panel.set_axis_off()
        return
    for kind, d in reversed(distributions.items()):
        plain = kind == "Uncorrected"
        words = ", ".join(filter(None, [literal(name), kind.lower()])) if name else kind
        label = f"Mn {d.mn:,.0f}, Mw {d.mw:,.0f}, Đ {d.dispersity:.3f}"
        (line,) = panel.semilogx(
            10**d.log_m,
            d.dw_dlogm,
            color=colour if name is not None else MEASURED if plain else CORRECTED,
            ls="--" if plain and name is not None else "-",
            lw=1.1 if plain else 1.5,
            label=f"{words}: {label}" if words else label,
        )
        colour = line.get_color()
    low, high = panel.dataLim.intervaly
    panel.set_ylim(low - 0.04 * high, high * (1.08 + 0.09 * len(panel.lines)))
    panel.set(xlabel="Molar mass (g/mol)", ylabel="dw/dlog M")
    panel.legend(frameon=False, loc="upper left", fontsize="small")
