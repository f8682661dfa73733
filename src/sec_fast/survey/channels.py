"""Treat a run's channels, and keep the rest of it."""

from collections.abc import Iterable, Mapping
from contextlib import suppress

from sec_fast.errors import InputError, Notice
from sec_fast.model.chromatogram import Chromatogram
from sec_fast.model.run import Run


def concentration_name(run: Run) -> str | None:
    with suppress(InputError):
        return next(name for name, channel in run.items() if channel is run.concentration)
    return None


def with_channels(
    run: Run, channels: Mapping[str, Chromatogram], warnings: Iterable[Notice] = ()
) -> Run:
    """A copy of `run` whose channels are replaced by others of the same names."""
    return run._with_channels(channels, warnings)
