"""sf.read: from a file of any known format to a Run."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from typing import IO

import numpy as np

from sec_fast.errors import InputError
from sec_fast.io.assemble import Choices, assemble
from sec_fast.io.channels import find_channel as find_channel
from sec_fast.io.dates import ORDERS
from sec_fast.io.formats import FORMATS
from sec_fast.io.source import Layout, Source, load_bytes, stream_bytes
from sec_fast.io.treatments import treated
from sec_fast.model import checks
from sec_fast.model.run import Run

STATED_UNITS = ("mL", "min", "s")
File = str | os.PathLike[str] | IO[bytes] | IO[str]


def read(
    path: File,
    flow_rate: float | None = None,
    *,
    unit: str | None = None,
    channel: str | None = None,
    sheet: str | int | None = None,
    columns: Sequence[str | int] | None = None,
    decimal: str | None = None,
    delimiter: str | None = None,
    encoding: str | None = None,
    date_order: str | None = None,
) -> Run:
    """Read an instrument's export, recognising its format by content (docs/formats.md).

    Parameters
    ----------
    path
        A file's name, or an open file, binary or text.
    flow_rate
        In mL/min. It turns an axis in minutes, or of no stated unit, into mL.
    unit
        "mL", "min" or "s": the axis's unit if the file states none. Seconds become minutes.
    channel
        The channel to serve as `Run.concentration`, by name or by kind of detector ("UV").
    sheet, columns
        A workbook's sheet, and the elution column followed by the signals: names, or numbers
        counting from 1.
    decimal, delimiter, encoding
        "point" or "comma"; "tab", "space" or a character; a code page such as "cp1250".
    date_order
        "dmy", "mdy" or "ymd": how to read a date such as 02/03/20, if the file does not show it.
    """
    layout = Layout.checked(sheet, columns, decimal, delimiter, encoding)
    run = Reading(layout, channel, flow_rate, unit, date_order=date_order).load(path)
    return run if flow_rate is None else run._in_unit("mL")


@dataclass(frozen=True)
class Reading(Choices):
    """How to turn files into runs. Axes stay in each file's own unit."""

    flow_marker: float | None = None
    despike: bool = False
    angles: tuple[tuple[str, float], ...] | None = None
    date_order: str | None = None

    def __post_init__(self) -> None:
        for name in ("flow_rate", "flow_marker"):
            if (value := getattr(self, name)) is not None:
                value = checks.positive(value, f"the {name.replace('_', ' ')}")
                checks.set_fields(self, **{name: value})
        if self.unit is not None:
            checks.set_fields(self, unit=checks.one_of(self.unit, STATED_UNITS, "unit"))
        if self.date_order is not None:
            order = checks.one_of(self.date_order, ORDERS, "date_order")
            checks.set_fields(self, date_order=order)

    def load(self, path: File) -> Run:
        if isinstance(path, str | os.PathLike):
            file = os.fspath(path)
            return self.parse(load_bytes(file), file)
        name = getattr(path, "name", None)
        file = name if isinstance(name, str) else "<stream>"
        return self.parse(stream_bytes(path, file), file)

    def parse(self, data: bytes, file: str) -> Run:
        try:
            source = Source(data, self.layout)
            name = next(name for name, module in FORMATS.items() if module.recognise(source))
            with np.errstate(over="ignore", invalid="ignore"):  # Reported as "not finite".
                export = FORMATS[name].parse(source)
                origin = {"file": file, "format": export.format or name}
                run = assemble(export, self, origin, self.date_order)
            return treated(run, self.despike, self.angles, self.flow_marker)
        except InputError as error:
            raise InputError(error.cause, file, error.line) from None
