"""What `.plot()` and a notebook show of a result or an instrument. `_views` leads here."""

from typing import TYPE_CHECKING

from sec_fast.errors import InputError
from sec_fast.model.instrument import Instrument
from sec_fast.report.instrument_text import describe_instrument
from sec_fast.report.pages import render
from sec_fast.report.plots.characterization import instrument_tables, plot_instrument
from sec_fast.report.plots.result import draw_distributions, plot_result
from sec_fast.report.results import AnyResult, labelled

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


def plot(value: AnyResult | Instrument, ax: "Axes | None") -> "Figure | Axes":
    """The whole figure; or on `ax`, which is returned, its chief panel."""
    if ax is not None and not hasattr(ax, "semilogx"):
        raise InputError(f"ax must be one Matplotlib axes, not {type(ax).__name__}")
    if isinstance(value, Instrument):
        return plot_instrument(value, ax)
    if ax is None:
        return plot_result(value)
    if not labelled(value):
        raise InputError("there is no distribution to draw without a calibration; leave out ax")
    draw_distributions(ax, value, name="")
    return ax


def html(value: AnyResult | Instrument) -> str:
    if isinstance(value, Instrument):
        facts, tables = describe_instrument(value), instrument_tables(value)
        return render("notebook.html", value=value, facts=facts, tables=tables)
    return render("notebook.html", value=value, distributions=labelled(value))
