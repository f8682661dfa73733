"""From the keyword arguments of `sf.batch` to settings, checked before any file is read."""

import os
from dataclasses import fields
from pathlib import Path
from typing import Any

from sec_fast.errors import InputError
from sec_fast.io.read import Reading
from sec_fast.io.source import Layout
from sec_fast.model import checks
from sec_fast.model.chromatogram import Chromatogram
from sec_fast.model.instrument import Instrument
from sec_fast.model.run import Run
from sec_fast.recipe import Recipe, read_blank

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
        kind: [f.name for f in fields(kind) if f.name not in ("layout", "instrument", "plain")]
        for kind in (Recipe, Reading, Layout)
    }
    if unknown := options.keys() - {name for names in known.values() for name in names}:
        raise TypeError(f"batch() got an unexpected keyword argument {min(unknown)!r}")
    recipe, reading, layout = (
        {name: options[name] for name in names if name in options} for names in known.values()
    )
    reader = Reading(Layout.checked(**layout), **reading)
    if isinstance(blank := recipe.get("blank"), str | os.PathLike):
        recipe["blank"] = read_blank(reader, blank)
    elif blank is not None and not isinstance(blank, Run | Chromatogram):
        raise InputError(f"blank must be a file, a Run or a Chromatogram, not {blank!r}")
    return Recipe(instrument=instrument, **recipe), reader
