"""A result's curves as CSV, and the files that `-o` writes (docs/correct.md)."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from sec_fast._atomic import write_text
from sec_fast._json import to_json
from sec_fast.model.axis import within_limits
from sec_fast.model.checks import Array
from sec_fast.model.correction import Correction
from sec_fast.model.distribution import Distribution

_FORMULA = re.compile(r"\s*[=+\-@]|[\t\r]")


def text_cell(text: str) -> str:
    """Text that a spreadsheet shows as it is, and never runs as a formula."""
    return f"'{text}" if _FORMULA.match(text) else text


def columns_csv(columns: Mapping[str, Array]) -> str:
    table = np.column_stack(list(columns.values()))
    row = ",".join(["%.9g"] * len(columns)) + "\n"
    return ",".join(columns) + "\n" + (row * len(table)) % tuple(table.ravel().tolist())


def curves_csv(result: Correction | Distribution, *, intervals: bool = True) -> str:
    """The chromatograms between the limits."""
    raw = result.raw
    if isinstance(result, Correction):
        x, curves = result.measured.elution, _corrected_curves(result, intervals)
    else:
        x, net = raw.elution, raw.signal - result.baseline
        curves = {"measured": net if net[within_limits(x, result.limits)].sum() >= 0 else -net}
        if second := result.mass_sensitive:
            curves[f"measured_{second.detector}"] = np.interp(x, second.elution, second.signal)
    columns = {_axis_name(result): x, **curves}
    columns["baseline"] = np.interp(x, raw.elution, result.baseline)
    inside = within_limits(x, result.limits)
    return columns_csv({name: values[inside] for name, values in columns.items()})


def distribution_csv(result: Correction | Distribution) -> str:
    """Both distributions, on the corrected one's masses and any that only the other reaches."""
    if isinstance(result, Correction):
        after, before = result.corrected, result.uncorrected
        assert after is not None and before is not None
        beyond = (before.log_m < after.log_m[0]) | (before.log_m > after.log_m[-1])
        log_m = np.union1d(after.log_m, before.log_m[beyond])
        sources = {"": after, "_uncorrected": before}
    else:
        log_m, sources = result.log_m, {"_uncorrected": result}
    columns = {"log_m": log_m, "molar_mass": 10**log_m}
    for suffix, source in sources.items():
        columns[f"dw_dlogm{suffix}"] = np.interp(log_m, source.log_m, source.dw_dlogm, 0, 0)
        columns[f"cumulative{suffix}"] = np.interp(log_m, source.log_m, source.cumulative)
    return columns_csv(columns)


def local_molar_mass_csv(result: Correction | Distribution) -> str:
    """M(V) as measured; after a correction also the uncorrected Mw(V), Mn(V) and the true M(V)."""
    local = result.local_molar_mass
    assert local is not None
    columns = {_axis_name(result): local.elution, "measured": local.measured}
    if isinstance(result, Correction):
        assert result.calibration is not None
        columns |= {"mw_uncorrected": local.mw, "mn_uncorrected": local.mn}
        columns["corrected"] = result.calibration.molar_mass(local.elution)
    return columns_csv(columns)


def result_paths(folder: Path, stem: str) -> list[Path]:
    """The files of `write_results`; the last only with a molar mass detector."""
    endings = "_chromatogram.csv", "_distribution.csv", "_record.json", "_local_mass.csv"
    return [folder / f"{stem}{ending}" for ending in endings]


def write_results(
    result: Correction | Distribution, folder: Path, stem: str, record: Mapping[str, Any]
) -> list[Path]:
    paths = result_paths(folder, stem)
    texts = [curves_csv(result), distribution_csv(result), to_json(record)]
    if result.local_molar_mass is not None:
        texts.append(local_molar_mass_csv(result))
    for path, text in zip(paths, texts, strict=False):
        write_text(path, text)
    return paths[: len(texts)]


def _axis_name(result: Correction | Distribution) -> str:
    return f"elution_{result.raw.unit}" if result.raw.unit else "elution"


def _corrected_curves(correction: Correction, intervals: bool) -> dict[str, Array]:
    columns = {
        "measured": correction.measured.signal,
        "corrected": correction.chromatogram.signal,
        "fitted": correction.fitted.signal,
        "residual": correction.residual,
    }
    if intervals:
        columns["corrected_low"], columns["corrected_high"] = correction.interval("curve")
    if second := correction.mass_sensitive:
        curves = {
            "measured": second.measured,
            "corrected": second.chromatogram,
            "fitted": second.fitted,
        }
        columns |= {f"{name}_{curve.detector}": curve.signal for name, curve in curves.items()}
    return columns
