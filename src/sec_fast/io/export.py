"""What a format's module hands back."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime

import numpy as np
from numpy.typing import NDArray

from sec_fast.errors import InputError, Notice
from sec_fast.model.calibration import Calibration
from sec_fast.model.optics import Optics
from sec_fast.model.stored_method import StoredConversion, StoredPeak


@dataclass(frozen=True)
class Trace:
    """One detector's readings, in the order of the file."""

    name: str
    elution: NDArray[np.float64]
    signal: NDArray[np.float64]
    unit: str | None
    detector: str | None = None
    """None when the name does not tell."""
    lines: Sequence[int] | NDArray[np.intp] | None = None
    fault: InputError | None = None
    """Why the trace is unusable. It is raised only if the trace is the one to be analysed."""
    column: int | None = None
    """The position of the signal in its table."""
    sample: str | None = None
    """Its own run's name, in a file that may hold several."""
    warnings: tuple[Notice, ...] = ()
    """These, too, are passed on only if it is the one to be analysed."""
    timed: bool = False
    """Whether the axis is named a time, with or without a unit."""


@dataclass
class Export:
    """A file's content. Stored limits and baseline are in the unit of its traces."""

    traces: list[Trace]
    metadata: dict[str, str] = field(default_factory=dict)
    sample: str | None = None
    flow_rate: float | None = None
    calibration: Calibration | None = None
    limits: tuple[float, float] | None = None
    baseline: tuple[float, float] | None = None
    results: dict[str, float] = field(default_factory=dict)
    """The vendor's own averages: mn, mw, mz, mp."""
    warnings: list[Notice] = field(default_factory=list)
    peaks: list[StoredPeak] = field(default_factory=list)
    conversion: StoredConversion | None = None
    flow_marker: float | None = None
    """Where the marker lies, if the traces are already corrected by it."""
    concentration: str | None = None
    """The trace that the vendor evaluated, to which the baseline and the results belong."""
    optics: Optics | None = None
    acquired: datetime | str | None = None
    """The date of acquisition, or the file's text for it, if `metadata` has no usual key."""
    format: str | None = None
    """A more exact name than that in the table of formats."""
