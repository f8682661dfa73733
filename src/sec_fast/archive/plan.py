"""From what a batch was told to its job and its tasks. A mistake stops it before it writes."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from sec_fast.archive.inputs import Paths, find_inputs
from sec_fast.archive.job import Job, Task
from sec_fast.archive.settings.instruments import InstrumentFiles, read_schedule
from sec_fast.archive.settings.overrides import Override, match_overrides, read_overrides
from sec_fast.errors import InputError, Notice
from sec_fast.model.instrument import Instrument

# Intervals cost nearly as much as a correction. A day's runs get them for the summary unasked.
_MOST_WITH_FREE_INTERVALS = 100
# The summary draws only some runs of a large archive, so only some are sketched, evenly spread.
_FEWEST_SKETCHED = 100


@dataclass(frozen=True)
class Plan:
    job: Job
    tasks: list[Task]
    overrides: dict[str, Override]
    """By input's name, and with them those that fit no input."""
    instruments: dict[str, Instrument]
    """By name; the batch's own is under ""."""
    warnings: list[Notice]


def plan_batch(
    job: Job,
    paths: Paths,
    overrides: Path | None,
    instruments: Path | None,
    leave_out: Sequence[Path],
) -> Plan:
    """`leave_out` are the files that the settings came from, which may lie among the inputs."""
    recipe, files, schedule = job.recipe, InstrumentFiles(), None
    if instruments is not None:
        if recipe.corrects:
            raise InputError("give instruments by date, or one instrument or broadening, not both")
        schedule = read_schedule(instruments, files, job.reading.date_order)
    lines = read_overrides(overrides, files) if overrides else []
    tables = [table for table in (overrides, instruments) if table]
    inputs = find_inputs(paths, [*leave_out, *tables, *(f.path for f in files.loaded.values())])
    by_name, warnings = match_overrides(overrides, lines, inputs) if overrides else ({}, [])
    few = len(inputs) <= _MOST_WITH_FREE_INTERVALS
    stride = 1 if job.review else max(len(inputs) // _FEWEST_SKETCHED, 1)
    own = {"": recipe.instrument} if recipe.instrument else {}
    return Plan(
        replace(job, schedule=schedule, intervals_in_summary=few),
        [
            Task(name, path, by_name.get(name), sketched=index % stride == 0)
            for index, (name, path) in enumerate(inputs)
        ],
        by_name,
        own | {name: loaded.instrument for name, loaded in files.loaded.items()},
        warnings,
    )
