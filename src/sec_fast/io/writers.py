"""A correction as CSV curves and a JSON record (docs/correct.md)."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from sec_fast._atomic import write_text
from sec_fast._core._kernels import version
from sec_fast._json import to_json
from sec_fast.model.axis import within_limits
from sec_fast.model.checks import Array
from sec_fast.model.correction import Correction
from sec_fast.model.distribution import AVERAGES, Distribution
from sec_fast.model.instrument_file import calibration_record

FORMAT = 1


def text_cell(text: str) -> str:
    """Text that a spreadsheet shows as it is, and never runs as a formula."""
    return f"'{text}" if text.lstrip()[:1] in tuple("=+-@") or text[:1] in tuple("\t\r") else text


def summary(correction: Correction, *, intervals: bool = True) -> dict[str, Any]:
    """The figures. Intervals cost many times the correction itself."""
    calibration = correction.calibration
    record = {
        "format": FORMAT,
        "version": version(),
        "corrected": _averages(correction.corrected),
        "uncorrected": _averages(correction.uncorrected),
        "intervals": None,
        "warnings": [vars(notice) for notice in correction.warnings],
        "unit": correction.measured.unit,
        "limits": correction.limits,
        "calibration": calibration and calibration_record(calibration),
        "method": correction.method,
        "weight": correction.weight,
        "rank": correction.rank,
        "noise": correction.noise,
        "misfit": correction.misfit,
    }
    if second := correction.mass_sensitive:
        record["mass_sensitive"] = {
            "channel": second.measured.name,
            "detector": second.measured.detector,
            "gain": correction.gain,
            "rank": second.rank,
            "noise": second.noise,
            "misfit": second.misfit,
        }
    if intervals and correction.corrected is not None:
        record["intervals"] = {"level": 0.95} | {n: correction.interval(n) for n in AVERAGES}
    return record


def curves_csv(correction: Correction, *, intervals: bool = True) -> str:
    """The chromatograms between the limits."""
    measured = correction.measured
    x = measured.elution
    columns = {
        f"elution_{measured.unit}" if measured.unit else "elution": x,
        "measured": measured.signal,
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
    inside = within_limits(x, correction.limits)
    return columns_csv({name: values[inside] for name, values in columns.items()})


def distribution_csv(correction: Correction) -> str:
    """Both distributions, on the corrected one's masses and any that only the other reaches."""
    after, before = correction.corrected, correction.uncorrected
    assert after is not None and before is not None
    beyond = (before.log_m < after.log_m[0]) | (before.log_m > after.log_m[-1])
    log_m = np.union1d(after.log_m, before.log_m[beyond])
    columns = {"log_m": log_m, "molar_mass": 10**log_m}
    for suffix, source in (("", after), ("_uncorrected", before)):
        columns[f"dw_dlogm{suffix}"] = np.interp(log_m, source.log_m, source.dw_dlogm, 0, 0)
        columns[f"cumulative{suffix}"] = np.interp(log_m, source.log_m, source.cumulative)
    return columns_csv(columns)


def local_molar_mass_csv(correction: Correction) -> str:
    """The uncorrected Mw(V) and Mn(V) beside the corrected calibration."""
    local, calibration, unit = (
        correction.local_molar_mass,
        correction.calibration,
        correction.measured.unit,
    )
    assert local is not None and calibration is not None
    return columns_csv(
        {
            f"elution_{unit}" if unit else "elution": local.elution,
            "measured": local.measured,
            "mw_uncorrected": local.mw,
            "mn_uncorrected": local.mn,
            "corrected": calibration.molar_mass(local.elution),
        }
    )


def result_paths(folder: Path, stem: str) -> list[Path]:
    """The files of `write_results`; the last only with a molar mass detector."""
    endings = "_chromatogram.csv", "_distribution.csv", "_record.json", "_local_mass.csv"
    return [folder / f"{stem}{ending}" for ending in endings]


def write_results(
    correction: Correction, folder: Path, stem: str, inputs: Mapping[str, Any]
) -> list[Path]:
    """Write the curves, and the figures with the `inputs` that gave them."""
    paths = result_paths(folder, stem)
    record = to_json(summary(correction) | dict(inputs))
    texts = [curves_csv(correction), distribution_csv(correction), record]
    if correction.local_molar_mass is not None:
        texts.append(local_molar_mass_csv(correction))
    for path, text in zip(paths, texts, strict=False):
        write_text(path, text)
    return paths[: len(texts)]


def _averages(distribution: Distribution | None) -> dict[str, float] | None:
    if distribution is None:
        return None
    return {name: getattr(distribution, name) for name in (*AVERAGES, "outside_calibration")}


def columns_csv(columns: Mapping[str, Array]) -> str:
    table = np.column_stack(list(columns.values()))
    row = ",".join(["%.9g"] * len(columns)) + "\n"
    return ",".join(columns) + "\n" + (row * len(table)) % tuple(table.ravel().tolist())
