"""From the keyword arguments of `sf.batch` to settings, checked before any file is read."""

import os
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

from sec_fast.correction.correct import METHODS
from sec_fast.errors import InputError
from sec_fast.io.read import Reading
from sec_fast.io.source import Layout
from sec_fast.model import checks
from sec_fast.model.broadening import Broadening
from sec_fast.model.calibration import Calibration
from sec_fast.model.instrument import Instrument
from sec_fast.recipe import Recipe

File = str | os.PathLike[str]


def as_path(value: object, name: str) -> Path:
    if not isinstance(value, str | os.PathLike):
        raise InputError(f"{name} must be a path, not a {type(value).__name__}")
    return Path(value)


def settings_from(
    instrument: Instrument | File | None, options: dict[str, Any]
) -> tuple[Recipe, Reading]:
    if isinstance(instrument, str | os.PathLike):
        instrument = Instrument.load(instrument)
    elif instrument is not None:
        checks.instance_of(instrument, Instrument, "instrument")
    known = {
        kind: [f.name for f in fields(kind) if f.name not in ("layout", "instrument")]
        for kind in (Recipe, Reading, Layout)
    }
    if unknown := options.keys() - {name for names in known.values() for name in names}:
        raise TypeError(f"batch() got an unexpected keyword argument {min(unknown)!r}")
    recipe, reading, layout = (
        {name: options[name] for name in names if name in options} for names in known.values()
    )
    return Recipe(instrument=instrument, **recipe), Reading(Layout.checked(**layout), **reading)


def checked(recipe: Recipe) -> Recipe:
    """The recipe in one spelling. A mistake in it is one error, not a failed row for each file."""
    values: dict[str, Any] = {"method": checks.one_of(recipe.method, METHODS, "method")}
    for name in ("calibration", "sigma", "tau", "mark_houwink"):
        if (value := getattr(recipe, name)) is not None:
            values[name] = tuple(checks.vector(value, name).tolist())
    if recipe.limits is not None:
        values["limits"] = checks.interval(recipe.limits, "limits")
    if recipe.baseline is not None and str(recipe.baseline) != "auto":
        values["baseline"] = checks.two_numbers(recipe.baseline, "baseline")
    recipe = replace(recipe, **values)
    if recipe.sigma is not None:
        Broadening(recipe.sigma, recipe.tau or 0.0, recipe.origin)
    elif recipe.tau is not None:
        raise InputError("tau needs sigma")
    if recipe.calibration is not None:
        Calibration(recipe.calibration)
    if recipe.mark_houwink is not None and len(recipe.mark_houwink) != 4:
        raise InputError("mark_houwink is K and alpha of the standards, then of the sample")
    if recipe.rank is not None and recipe.method != "svd":
        raise InputError('rank belongs to method="svd"')
    return recipe
