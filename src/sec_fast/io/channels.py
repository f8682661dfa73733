"""A run's channels: their names, and which one measures the concentration."""

from sec_fast.errors import InputError, Notice
from sec_fast.io.export import Trace
from sec_fast.io.names import same_name


def find_channel(detectors: dict[str, str], wanted: str) -> str:
    """The channel of this name, whatever its case and spacing, or the first of this detector."""
    if wanted in detectors:
        return wanted
    kind = {"RI": "DR"}.get(wanted.upper(), wanted.upper())
    matches = [name for name in detectors if same_name(name, wanted)]
    matches += [name for name, detector in detectors.items() if detector == kind]
    if not matches:
        raise InputError(
            f"no channel {wanted!r}; the channels are {', '.join(map(repr, detectors))}"
        )
    return matches[0]


def named_apart(traces: list[Trace]) -> dict[str, Trace]:
    named: dict[str, Trace] = {}
    uses: dict[str, int] = {}
    for trace in traces:
        name = trace.name
        while name in named:
            uses[trace.name] = uses.get(trace.name, 1) + 1
            name = f"{trace.name} #{uses[trace.name]}"
        named[name] = trace
    return named


def concentration_channel(
    traces: dict[str, Trace], wanted: str | None, by_columns: bool, notices: list[Notice]
) -> str | None:
    if wanted is not None:
        return find_channel({n: t.detector or "DR" for n, t in traces.items()}, wanted)
    first = next(iter(traces), None)
    if by_columns and first and traces[first].detector in ("DR", "UV", None):
        return first
    for detector in ("DR", "UV", None):
        names = [name for name, trace in traces.items() if trace.detector == detector]
        if detector is None and len(names) > 1:
            message = (
                f"No channel is named after a concentration detector, so the first "
                f"({names[0]!r}) is taken as one. Choose another with --channel."
            )
            notices.append(Notice("channel-guessed", message))
        if names:
            return names[0]
    return None
