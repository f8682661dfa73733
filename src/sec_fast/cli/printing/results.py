"""The printed tables of one run's result."""

from collections.abc import Mapping, Sequence

import click

from sec_fast.cli.printing.text import print_table, print_warnings
from sec_fast.model.correction import Correction
from sec_fast.model.distribution import Distribution, Peak
from sec_fast.model.stored_method import StoredPeak
from sec_fast.report.averages_text import average_text, interval_text
from sec_fast.report.printable import printable

_LABELS = {"mn": "Mn", "mw": "Mw", "mz": "Mz", "mp": "Mp", "dispersity": "Mw/Mn"}
# Features under this share of the polymer's area are in the record, but not worth a line.
_WORTH_A_LINE = 0.005


def print_result(
    result: Correction | Distribution,
    below: Sequence[float] = (),
    beside: Mapping[str, Mapping[str, float] | None] | None = None,
    stored_peaks: Sequence[StoredPeak] = (),
) -> None:
    """`beside` holds further columns, such as a vendor's averages, by their titles."""
    kinds = _distributions(result)
    _print_conditions(result)
    click.echo()
    _print_averages(kinds, below, {k: v for k, v in (beside or {}).items() if v})
    click.echo()
    _print_sources(result)
    _print_peaks(result.peaks, stored_peaks, corrected=len(kinds) > 1)
    if result.warnings:
        click.echo()
    print_warnings(result.warnings)
    if result.needs_review:
        click.echo("\nThis result needs review.")


def _distributions(result: Correction | Distribution) -> dict[str, Distribution]:
    if isinstance(result, Distribution):
        return {"Uncorrected": result}
    assert result.uncorrected is not None and result.corrected is not None
    return {"Uncorrected": result.uncorrected, "Corrected": result.corrected}


def _shown(name: str, value: float | None) -> str:
    return average_text(value, name, decimals=4)


def _print_conditions(result: Correction | Distribution) -> None:
    if second := result.mass_sensitive:
        trace = second.measured if isinstance(second, Correction) else second
        parts = [f"gain {result.gain:.5g}"]
        if spacing := result.spacing:
            parts.append(f"volume between the detectors {spacing.volume:.4g}")
            parts += ["cell {:.3g}, {:.3g}".format(*spacing.cell)] if spacing.cell else []
        if isinstance(second, Correction):
            parts.append(f"residual {second.misfit:.2%}")
        click.echo(printable(f"With {trace.name or trace.detector!r}: {'; '.join(parts)}"))
    low, high = result.limits
    line = f"Limits {low:.5g} to {high:.5g} {result.raw.unit or '(no unit)'}"
    if isinstance(result, Correction):
        choice = f"weight {result.weight:.3g}" if result.rank is None else f"rank {result.rank}"
        line += (
            f"; method {result.method}, {choice}; "
            f"residual {result.misfit:.2%} of the peak's height (rms)"
        )
    click.echo(line)


def _print_averages(
    kinds: Mapping[str, Distribution],
    below: Sequence[float],
    beside: Mapping[str, Mapping[str, float]],
) -> None:
    *_, last = kinds.values()
    rows = [["g/mol", *kinds, "95% interval", *beside]]
    for name, label in _LABELS.items():
        rows.append(
            [
                label,
                *(_shown(name, getattr(distribution, name)) for distribution in kinds.values()),
                interval_text(last.interval(name), name, decimals=4, to=" to "),
                *(_shown(name, _average(values, name)) for values in beside.values()),
            ]
        )
    for mass in below:
        shares = (distribution.share_below(mass) for distribution in kinds.values())
        cells = ["not measured" if share is None else f"{share:.2%}" for share in shares]
        rows.append([f"Under {mass:,.0f}", *cells, *[""] * (1 + len(beside))])
    print_table(rows)


def _average(values: Mapping[str, float], name: str) -> float | None:
    if name == "dispersity" and values.get("mn") and "mw" in values:
        return values["mw"] / values["mn"]
    return values.get(name)


def _print_sources(result: Correction | Distribution) -> None:
    largest: dict[tuple[str, str], list[str]] = {}
    for name in ("mn", "mw", "dispersity"):
        largest.setdefault(result.largest_source(name), []).append(_LABELS[name])
    for (source, remedy), labels in largest.items():
        click.echo(f"Largest error of {', '.join(labels)}: {source}. To shrink it, {remedy}.")
    if unknown := result.unknown_sources:
        click.echo(f"Unknown, and so not in the intervals: the errors of {', '.join(unknown)}.")


def _print_peaks(peaks: Sequence[Peak], stored: Sequence[StoredPeak], *, corrected: bool) -> None:
    """Each polymer peak apart, and what else of any size the trace holds."""
    listed = [p for p in peaks if p.role in ("polymer", "marker") or abs(p.share) > _WORTH_A_LINE]
    if len(listed) < 2 and not stored:
        return
    names = ("mn", "mw", "dispersity")
    header = ["Peak", "From", "To", "Share", *(_LABELS[name] for name in names)]
    header += [f"Corrected {_LABELS[name]}" for name in names] if corrected else []
    rows = [header + (["Stored Mn", "Stored Mw"] if stored else [])]
    for peak in sorted(listed, key=lambda peak: peak.limits):
        row = [peak.role, *(f"{end:.4g}" for end in peak.limits), f"{peak.share:.1%}"]
        for distribution in (peak.uncorrected, peak.corrected)[: 1 + corrected]:
            row += [_shown(name, getattr(distribution, name, None)) for name in names]
        if stored:
            row += [_shown(name, _stored_for(peak, stored).get(name)) for name in names[:2]]
        rows.append(row)
    click.echo()
    print_table(rows)


def _stored_for(peak: Peak, stored: Sequence[StoredPeak]) -> Mapping[str, float]:
    low, high = peak.limits
    for theirs in stored:
        if abs(theirs.limits[0] - low) + abs(theirs.limits[1] - high) < 0.05 * (high - low):
            return theirs.results
    return {}
