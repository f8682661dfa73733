"""A result as the cells of its row (docs/batch.md)."""

from collections.abc import Sequence
from functools import cache

from sec_fast.archive.progress import Row
from sec_fast.model.correction import Correction
from sec_fast.model.distribution import Distribution

Result = Correction | Distribution

AVERAGES = ("mn", "mw", "dispersity", "mz", "mp")
WITH_INTERVALS = ("mn", "mw", "dispersity")
UNCORRECTED, NOT_MEASURED = "_uncorrected", "not measured"
AVERAGE_COLUMNS = [name + suffix for suffix in ("", UNCORRECTED) for name in AVERAGES]


@cache
def share_column(mass: float, suffix: str) -> str:
    return f"share_below_{mass:.12g}{suffix}"


def figures_of(result: Result, below: Sequence[float]) -> Row:
    row: Row = {
        "status": "ok",
        "needs_review": result.needs_review,
        "message": " ".join(map(str, result.warnings)),
        "warnings": " ".join(dict.fromkeys(notice.code for notice in result.warnings)),
        "limit_low": result.limits[0],
        "limit_high": result.limits[1],
    }
    if isinstance(result, Correction):
        corrected, uncorrected = result.corrected, result.uncorrected
        row["misfit"] = result.misfit
    else:
        corrected, uncorrected = None, result
    assert uncorrected is not None
    row["outside_calibration"] = (corrected or uncorrected).share_outside_calibration
    row |= _averages(corrected, uncorrected)
    for suffix, distribution in (("", corrected), (UNCORRECTED, uncorrected)):
        if distribution is not None:
            for mass in below:
                share = distribution.share_below(mass)
                row[share_column(mass, suffix)] = NOT_MEASURED if share is None else share
    polymer = [peak for peak in result.peaks if peak.role == "polymer"]
    # A lone peak that fills the limits has the run's own averages, so they are kept only once.
    is_whole = [peak.limits for peak in polymer] == [result.limits]
    row["peaks"] = [
        {"share": peak.share, f"share{UNCORRECTED}": peak.uncorrected_share}
        | {"limit_low": peak.limits[0], "limit_high": peak.limits[1]}
        | ({} if is_whole else _averages(peak.corrected, peak.uncorrected))
        for peak in polymer
    ]
    row["polymer_peaks"] = len(polymer)
    return row


def intervals_of(result: Result) -> Row:
    """Of the corrected averages, or with no broadening of the uncorrected ones."""
    suffix = "" if isinstance(result, Correction) else UNCORRECTED
    row = {}
    for name in WITH_INTERVALS:
        row[f"{name}{suffix}_low"], row[f"{name}{suffix}_high"] = result.interval(name)
    return row


def _averages(corrected: Distribution | None, uncorrected: Distribution | None) -> Row:
    values = [d and getattr(d, name) for d in (corrected, uncorrected) for name in AVERAGES]
    return dict(zip(AVERAGE_COLUMNS, values, strict=True))
