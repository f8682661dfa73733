"""What `.plot()` and a notebook show of a result or an instrument. `_views` leads here."""

from typing import TYPE_CHECKING

from sec_fast.errors import InputError
from sec_fast.model.instrument import Instrument
from sec_fast.report.instrument_tables import instrument_tables
from sec_fast.report.instrument_text import describe_instrument
from sec_fast.report.pages import render
from sec_fast.report.plots import characterization
from sec_fast.report.plots.result import draw_distributions, plot_result
from sec_fast.report.plots.style import through_pyplot
from sec_fast.report.results import AnyResult, labelled

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot(value: AnyResult | Instrument, ax: "Axes | None") -> "Axes":
    """The chief panel on `ax`, or else the whole figure. Returns `ax`, or the first axes."""
    if ax is None:
        with through_pyplot():
            if isinstance(value, Instrument):
                return characterization.plot_characterization(value).axes[0]
            return plot_result(value).axes[0]
    if not hasattr(ax, "semilogx"):
        raise InputError(f"ax must be one Matplotlib axes, not {type(ax).__name__}")
    if isinstance(value, Instrument):
        characterization.draw_calibration(ax, value)
    elif labelled(value):
        draw_distributions(ax, value, name="")
    else:
        raise InputError("there is no distribution to draw without a calibration; leave out ax")
    return ax


def html(value: AnyResult | Instrument) -> str:
    if isinstance(value, Instrument):
        facts, tables = describe_instrument(value), instrument_tables(value)
        return render("notebook.html", value=value, facts=facts, tables=tables)
    return render("notebook.html", value=value, distributions=labelled(value))
