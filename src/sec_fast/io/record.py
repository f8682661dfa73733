"""A result as a JSON record (docs/correct.md)."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from sec_fast._core._kernels import version
from sec_fast.model.budget import AVERAGES
from sec_fast.model.correction import Correction
from sec_fast.model.distribution import Distribution, Peak
from sec_fast.model.instrument_file import calibration_record

FORMAT = 1
_BASELINE_POINTS = 33


def record_of(result: Correction | Distribution, below: Sequence[float] = ()) -> dict[str, Any]:
    """The figures, with the share under each mass in `below`."""
    corrected = result.corrected if isinstance(result, Correction) else None
    uncorrected = result.uncorrected if isinstance(result, Correction) else result
    shown, calibration = corrected or uncorrected, result.calibration
    record: dict[str, Any] = {"format": FORMAT, "version": version()}
    record["needs_review"] = result.needs_review
    if isinstance(result, Correction):
        record["corrected"] = corrected and _figures(corrected, below)
    record |= {
        "uncorrected": uncorrected and _figures(uncorrected, below),
        "intervals": shown and _intervals(shown),
        "budget": shown and {name: shown.budget(name) for name in AVERAGES},
        "unknown_sources": shown and shown.unknown_sources,
        "warnings": [vars(notice) for notice in result.warnings],
        "unit": result.raw.unit,
        "limits": result.limits,
        "baseline": _baseline(result),
        "peaks": [_peak(peak) for peak in result.peaks],
        "other_readings": [
            {
                key: getattr(other, key)
                for key in ("source", "limits", "weight", "flags", "mn", "mw")
            }
            for other in result.readings
        ],
        "calibration": calibration and calibration_record(calibration),
    }
    if isinstance(result, Correction):
        record["uncorrected_intervals"] = uncorrected and _intervals(uncorrected)
        record |= {k: getattr(result, k) for k in ("method", "weight", "rank", "noise", "misfit")}
    if result.mass_sensitive is not None:
        record["mass_sensitive"] = _second_detector(result)
    return record


def _averages(distribution: Distribution) -> dict[str, Any]:
    return {name: getattr(distribution, name) for name in AVERAGES}


def _figures(distribution: Distribution, below: Sequence[float]) -> dict[str, Any]:
    return _averages(distribution) | {
        "outside_calibration": distribution.share_outside_calibration,
        "share_below": {f"{mass:.12g}": distribution.share_below(mass) for mass in below},
    }


def _intervals(distribution: Distribution) -> dict[str, Any]:
    return {"level": 0.95} | {name: distribution.interval(name) for name in AVERAGES}


def _baseline(result: Correction | Distribution) -> dict[str, Any]:
    x = np.linspace(*result.limits, _BASELINE_POINTS)
    return {"elution": x, "signal": np.interp(x, result.raw.elution, result.baseline)}


def _peak(peak: Peak) -> dict[str, Any]:
    record = {"role": peak.role, "limits": peak.limits, "share": peak.share}
    kinds = {"uncorrected": peak.uncorrected, "corrected": peak.corrected}
    return record | {kind: _averages(found) for kind, found in kinds.items() if found}


def _second_detector(result: Correction | Distribution) -> dict[str, Any]:
    second = result.mass_sensitive
    assert second is not None
    trace = second.measured if isinstance(second, Correction) else second
    record = {"channel": trace.name, "detector": trace.detector, "gain": result.gain}
    if isinstance(second, Correction):
        record |= {"rank": second.rank, "noise": second.noise, "misfit": second.misfit}
    return record | {"interdetector": result.spacing and vars(result.spacing)}
