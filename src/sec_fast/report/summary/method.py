"""A batch's settings in words."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from sec_fast.model.instrument import Instrument
from sec_fast.report.instrument_text import describe_instrument, polynomial_text

_SOLVERS = {
    "smooth": "The smoothest non-negative curve that fits the trace within its noise.",
    "svd": "Truncated singular value decomposition.",
}
# Settings that need no more than a label, and are left out when they are not given.
_PLAIN = {
    "mass_sensitive": "Molar mass detector",
    "gain": "Its gain",
    "dndc": "dn/dc (mL/g)",
    "alpha": "Mark-Houwink exponent",
    "interdetector": "Interdetector delay",
    "cell": "Cell broadening (σ, τ)",
    "flow_rate": "Flow rate (mL/min)",
}
_IN_SENTENCES = {
    *("instrument", "calibration", "stored", "mark_houwink", "sigma", "tau", "origin"),
    *("method", "rank", "limits", "baseline", "peaks", "blank", "plain", "below"),
    *("calibration_range", "calibration_unit"),
}


def method_in_words(
    recipe: Mapping[str, Any], reading: Mapping[str, Any], instruments: Mapping[str, Instrument]
) -> Iterator[tuple[str, str]]:
    """Each subject with its text. A setting that has no words here still shows, by its name."""
    replaced = {
        "Calibration": recipe.get("calibration"),
        "Broadening": recipe.get("sigma") or recipe.get("plain"),
    }
    for name, instrument in instruments.items():
        for subject, text in describe_instrument(instrument):
            if not replaced.get(subject):
                yield f"{subject} of {name}" if name else subject, text
    stored = recipe.get("stored")
    if stored is None:
        stored = not (instruments or recipe.get("calibration") or recipe.get("mass_sensitive"))
    yield from _calibration(recipe, stored)
    yield from _correction(recipe, bool(instruments))
    yield from _integration(recipe, stored)
    others = {name: value for name, value in recipe.items() if name not in _IN_SENTENCES}
    for name, value in {**others, **reading, **(reading.get("layout") or {})}.items():
        if name != "layout" and value is not None and value is not False and value != ():
            yield _PLAIN.get(name, name.replace("_", " ").capitalize()), _plain(value)


def _calibration(recipe: Mapping[str, Any], stored: bool) -> Iterator[tuple[str, str]]:
    if given := recipe.get("calibration"):
        unit = recipe.get("calibration_unit") or "each run's own unit"
        span = recipe.get("calibration_range")
        holds = f" It holds from {_span(span)}." if span else ""
        yield "Calibration", f"log M = {polynomial_text(given)}, with V in {unit}.{holds}"
    elif stored:
        yield "Calibration", "The one stored in each file."
    if constants := recipe.get("mark_houwink"):
        text = "From the standards (K = {:g}, α = {:g}) to the sample (K = {:g}, α = {:g})."
        yield "Mark-Houwink conversion", text.format(*constants)


def _correction(recipe: Mapping[str, Any], has_instrument: bool) -> Iterator[tuple[str, str]]:
    if recipe.get("plain") or not (has_instrument or recipe.get("sigma")):
        yield "Correction", "None: the averages are the conventional ones."
        return
    if recipe.get("sigma"):
        sigma, tau = (polynomial_text(recipe.get(name) or [0]) for name in ("sigma", "tau"))
        yield "Broadening", f"σ = {sigma} and τ = {tau}, about the peak's {recipe['origin']}."
    rank = f" Rank {_plain(recipe['rank'])}." if recipe.get("rank") else ""
    yield "Correction", _SOLVERS.get(recipe["method"], recipe["method"]) + rank


def _integration(recipe: Mapping[str, Any], stored: bool) -> Iterator[tuple[str, str]]:
    found = "As stored in each file, or else found." if stored else "Found in each run."
    limits, baseline = recipe.get("limits"), recipe.get("baseline")
    if recipe.get("blank"):
        yield "Blank", "Subtracted from each run."
    yield "Limits", f"{_span(limits)}." if limits else found
    if baseline is None:
        yield "Baseline", "None: the signal is taken as it is."
    elif isinstance(baseline, str):
        yield "Baseline", found
    elif np.ndim(baseline) == 2:
        yield "Baseline", f"Straight lines through {len(baseline)} given points."
    else:
        yield "Baseline", "A straight line through the trace at {:g} and {:g}.".format(*baseline)
    if recipe.get("peaks"):
        yield "Peaks reported apart", "; ".join(map(_span, recipe["peaks"])) + "."


def _span(ends: Sequence[float]) -> str:
    return f"{ends[0]:g} to {ends[1]:g}"


def _plain(value: object) -> str:
    if isinstance(value, list | tuple):
        return ", ".join(map(_plain, value))
    return "yes" if value is True else f"{value:g}" if isinstance(value, float) else str(value)
