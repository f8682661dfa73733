"""A run's channels: their names, and which one measures the concentration."""

import numpy as np

from sec_fast.errors import InputError, Notice
from sec_fast.io.export import Trace
from sec_fast.io.names import is_no_concentration, is_poor_concentration, same_name
from sec_fast.model.checks import Array

_BOXES = 150
_REFRACTOMETER, _UNNAMED, _UV, _POOR, _DEAD = range(5)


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


def wanted_channel(traces: dict[str, Trace], wanted: str) -> str:
    """As `find_channel`, but among several runs a sample's name picks that run's best channel."""
    own = {name: t for name, t in traces.items() if t.sample and same_name(t.sample, wanted)}
    if wanted not in traces and (name := likeliest_channel(own, [])):
        return name
    ranked = sorted(traces, key=lambda name: traces[name].detector is None)
    return find_channel({name: traces[name].detector or "DR" for name in ranked}, wanted)


def likeliest_channel(traces: dict[str, Trace], notices: list[Notice]) -> str | None:
    """The refractometer; else a channel of unknown kind, which it may be; else the UV."""
    names = [name for name, trace in traces.items() if trace.detector in ("DR", "UV", None)]
    if not names:
        return None
    ranks = {name: _rank(traces[name]) if len(names) > 1 else _UNNAMED for name in names}
    best = min(names, key=ranks.__getitem__)
    chosen = traces[best]
    if chosen.detector is None and is_no_concentration(chosen.name):
        message = (
            f"{best!r} is taken for the concentration for want of a refractometer or UV channel, "
            "but by its name it is none. If it does follow the mass, name it with --channel."
        )
        notices.append(Notice("channel-matters", message))
    if others := [name for name in names if traces[name].sample != chosen.sample]:
        samples = dict.fromkeys(repr(traces[name].sample) for name in others)
        message = (
            f"The file holds several runs. {chosen.sample!r} is used, not {', '.join(samples)}; "
            f"choose another with --channel, as in --channel {traces[others[0]].sample!r}."
        )
        notices.append(Notice("several-runs", message))
    last = _UV if ranks[best] == _UNNAMED else ranks[best]
    rivals = [n for n in names if n != best and n not in others and ranks[n] <= last]
    if not rivals:
        return best
    message = (
        f"The names do not tell which channel measures the concentration; {best!r} is taken. "
        "Choose another with --channel."
    )
    notices.append(Notice("channel-guessed", message))
    # Wavelengths differ in their solvent peaks, but one detector sees the same polymer in each.
    differing = (n for n in rivals if ranks[best] != _UV and _differ(chosen, traces[n]))
    if rival := next(differing, None):
        message = (
            f"{best!r} was only guessed to be the concentration, and {rival!r} has another shape, "
            "which gives other masses. Name the right one with --channel."
        )
        notices.append(Notice("channel-matters", message))
    return best


def _rank(trace: Trace) -> int:
    if is_poor_concentration(trace.name):
        return _POOR
    if trace.detector is not None:
        return _REFRACTOMETER if trace.detector == "DR" else _UV
    if trace.fault is None and len(trace.signal) > 2:
        steps = np.diff(trace.signal)
        if steps.min() >= 0 or steps.max() <= 0:  # A constant, a counter or a gradient.
            return _DEAD
    return _UNNAMED


def _differ(first: Trace, second: Trace) -> bool:
    """Whether they differ by more than gain, drift and noise explain."""
    if first.fault or second.fault or min(len(first.signal), len(second.signal)) < 10:
        return False
    ends = np.linspace(first.elution.min(), first.elution.max(), _BOXES + 1)
    one, other = (_box_means(trace, ends) for trace in (first, second))
    if not np.isfinite(one + other).all():
        return True
    line = np.vander(np.linspace(-1, 1, _BOXES), 2)
    one, other = (y - line @ np.linalg.lstsq(line, y, rcond=None)[0] for y in (one, other))
    rest = other - one * (one @ other) / (one @ one or 1)
    noise = np.median(np.abs(np.diff(rest)))
    return bool(np.abs(rest).max() > max(0.02 * np.ptp(other), 6 * noise))


def _box_means(trace: Trace, ends: Array) -> Array:
    order = np.argsort(trace.elution)
    x, y = trace.elution[order], trace.signal[order] - np.median(trace.signal)
    area = np.append(0, np.cumsum(np.diff(x) * (y[1:] + y[:-1])))
    return np.asarray(np.diff(np.interp(ends, x, area)) / (np.abs(area).max() or 1))
