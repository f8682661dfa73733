"""A calibration standard: its run and what its certificate says."""

from collections.abc import Sequence
from dataclasses import dataclass

from sec_fast.errors import InputError
from sec_fast.model import checks
from sec_fast.model.chromatogram import Chromatogram
from sec_fast.model.run import Run

# What `characterize` made of a standard, as its record in the instrument file says.
USED, WIDE, CALIBRATION_ONLY, LEFT_OUT = "used", "wide", "calibration only", "left out"


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Standard:
    """A narrow standard's run and nominal molar masses, in g/mol.

    `run` may be given as a Run, a Chromatogram, or a tuple of them for several detectors, and is
    kept as a Run. Standards that share a run are one cocktail.
    """

    run: Run
    mp: float
    mw: float | None
    mn: float | None
    name: str | None

    def __init__(
        self,
        run: Run | Chromatogram | Sequence[Run | Chromatogram],
        mp: float,
        mw: float | None = None,
        mn: float | None = None,
        name: str | None = None,
    ) -> None:
        checks.set_fields(
            self,
            run=_as_run(run),
            mp=checks.positive(mp, "mp"),
            mw=None if mw is None else checks.positive(mw, "mw"),
            mn=None if mn is None else checks.positive(mn, "mn"),
            name=None if name is None else str(name),
        )
        if self.mw and self.mn and self.mw < self.mn:
            raise InputError(f"mw ({self.mw:g}) of {label(self)} is below its mn ({self.mn:g})")

    def __repr__(self) -> str:
        given = {"mp": self.mp, "mw": self.mw, "mn": self.mn, "name": self.name}
        values = ", ".join(f"{key}={value!r}" for key, value in given.items() if value is not None)
        return f"Standard({values}, channels={list(self.run)})"


def label(standard: Standard) -> str:
    """What messages call a standard; the mass tells apart those of one cocktail."""
    mass = f"Mp {standard.mp:,.0f}"
    return f"{standard.name} ({mass})" if standard.name else mass


def cocktails(standards: Sequence[Standard]) -> list[list[int]]:
    """The indices of the standards in each run, heaviest first.

    Runs are compared by content, so a file that was read twice is still one run.
    """
    groups: dict[tuple[bytes, ...], list[int]] = {}
    for index, standard in enumerate(standards):
        key = tuple(a.tobytes() for c in standard.run.values() for a in (c.elution, c.signal))
        groups.setdefault(key, []).append(index)
    return [sorted(group, key=lambda i: -standards[i].mp) for group in groups.values()]


def _as_run(given: Run | Chromatogram | Sequence[Run | Chromatogram]) -> Run:
    if isinstance(given, Run):
        return given
    listed = given if isinstance(given, tuple | list) else [given]
    parts = [part for part in listed if isinstance(part, Run | Chromatogram)]
    if not parts or len(parts) < len(listed):
        raise InputError(
            "a standard's run must be a Run, a Chromatogram or a tuple of them, not "
            f"{type(given).__name__}; sf.read(path) reads a file"
        )
    channels: dict[str, Chromatogram] = {}
    for part in parts:
        named = part.items() if isinstance(part, Run) else [(part.name or part.detector, part)]
        for name, channel in named:
            channels[f"{name} {len(channels) + 1}" if name in channels else name] = channel
    rates = (channel.flow_rate for channel in channels.values())
    return Run(channels, flow_rate=next(filter(None, rates), None))
