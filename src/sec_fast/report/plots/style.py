"""What all figures share. Those for files are drawn without pyplot, so need no display."""

import importlib
import os
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import TYPE_CHECKING

from sec_fast._atomic import replacing
from sec_fast.errors import SecFastError
from sec_fast.report.printable import printable

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MEASURED, CORRECTED, FITTED = "#555555", "#0072B2", "#D55E00"
_THROUGH_PYPLOT = ContextVar("through_pyplot", default=False)


def can_plot() -> bool:
    try:
        importlib.import_module("matplotlib.figure")
    except ImportError:
        return False
    return True


def new_figure(width: float, height: float) -> "Figure":
    if not can_plot():
        raise SecFastError("plots need matplotlib: pip install 'sec-fast[plot]'")
    if _THROUGH_PYPLOT.get():
        from matplotlib import pyplot

        return pyplot.figure(figsize=(width, height), layout="constrained")
    from matplotlib.figure import Figure

    return Figure(figsize=(width, height), dpi=110, layout="constrained")


@contextmanager
def through_pyplot() -> Iterator[None]:
    """New figures are pyplot's, so that a notebook or `plt.show()` displays them."""
    token = _THROUGH_PYPLOT.set(True)
    try:
        yield
    finally:
        _THROUGH_PYPLOT.reset(token)


def literal(name: str) -> str:
    """A file's or sample's name as a label that is shown as it is, never parsed as mathematics."""
    text = printable(name).replace("$", r"\$")
    return f" {text}" if text.startswith("_") else text  # legends skip a leading underscore


def elution_label(unit: str | None) -> str:
    return {"mL": "Elution volume (mL)", "min": "Elution time (min)"}.get(unit or "", "Elution")


def save_figure(figure: "Figure", path: str | os.PathLike[str]) -> None:
    with replacing(path) as temporary, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        figure.savefig(temporary, format=Path(path).suffix[1:] or "png")
