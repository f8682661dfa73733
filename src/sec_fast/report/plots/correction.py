"""One correction: the chromatograms, the residual and the distributions."""

from typing import TYPE_CHECKING

from sec_fast.model.axis import within_limits
from sec_fast.model.correction import Correction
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


def plot_correction(correction: Correction, title: str = "") -> "Figure":
    second = correction.mass_sensitive
    rows = ["CD", "RD", "SM", "EM"] if second else ["CD", "RD"]
    figure = new_figure(11, 2.4 * len(rows))
    axes = figure.subplot_mosaic("\n".join(rows), height_ratios=[3.5, 1] * (len(rows) // 2))
    axes["R"].sharex(axes["C"])
    _draw_chromatograms(axes["C"], axes["R"], correction)
    _draw_distributions(axes["D"], correction)
    if second:
        axes["E"].sharex(axes["S"])
        _draw_chromatograms(axes["S"], axes["E"], second)
        axes["S"].set_ylabel(f"{second.measured.detector} signal less baseline")
        _draw_local_molar_mass(axes["M"], correction)
    if title:
        figure.suptitle(literal(title))
    return figure


def _draw_chromatograms(top: "Axes", below: "Axes", correction: Correction) -> None:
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
    top.set_ylim(min(band[0].min(), measured[inside].min()) - 0.04 * highest, 1.25 * highest)
    top.set_ylabel("Signal less baseline")
    top.tick_params(labelbottom=False)
    top.legend(frameon=False, ncols=2, loc="upper center", fontsize="small")
    below.plot(x[inside], 100 * correction.residual[inside] / height, color=FITTED, lw=0.8)
    below.set(xlabel=elution_label(correction.measured.unit), ylabel="Residual (%)")
    for panel in (top, below):
        panel.axhline(0, color="0.8", lw=0.6, zorder=0)
        for limit in correction.limits:
            panel.axvline(limit, color="0.6", lw=0.8, ls=":")


def _draw_local_molar_mass(panel: "Axes", correction: Correction) -> None:
    local, calibration = correction.local_molar_mass, correction.calibration
    assert local is not None and calibration is not None
    x = local.elution
    panel.semilogy(x, local.measured, ".", color="0.7", ms=3, label="Ratio of the signals")
    panel.plot(x, local.mw, color=MEASURED, label="Mw(V), uncorrected")
    panel.plot(x, local.mn, "--", color=MEASURED, label="Mn(V), uncorrected")
    panel.plot(x, calibration.molar_mass(x), color=CORRECTED, label="Corrected calibration")
    panel.set(xlabel=elution_label(correction.measured.unit), ylabel="Molar mass (g/mol)")
    panel.legend(frameon=False, fontsize="small")


def _draw_distributions(panel: "Axes", correction: Correction) -> None:
    if correction.corrected is None or correction.uncorrected is None:
        panel.set_axis_off()
        return
    for name, colour, d in (
        ("Uncorrected", MEASURED, correction.uncorrected),
        ("Corrected", CORRECTED, correction.corrected),
    ):
        label = f"{name}: Mn {d.mn:,.0f}, Mw {d.mw:,.0f}, Đ {d.dispersity:.3f}"
        panel.semilogx(10**d.log_m, d.dw_dlogm, color=colour, label=label)
    panel.set_ylim(top=1.2 * panel.get_ylim()[1])
    panel.set(xlabel="Molar mass (g/mol)", ylabel="dw/dlog M")
    panel.legend(frameon=False, loc="upper left", fontsize="small")
