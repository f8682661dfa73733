"""The instrument's JSON file (docs/instrument-file.md)."""

from collections.abc import Mapping
from typing import Any

from sec_fast.errors import InputError, Notice
from sec_fast.model.broadening import Broadening
from sec_fast.model.calibration import Calibration

FORMAT = 1


def calibration_record(calibration: Calibration) -> dict[str, Any]:
    return {
        "coefficients": calibration.coefficients,
        "limits": calibration.limits,
        "residuals": calibration.residuals,
    }


def broadening_record(broadening: Broadening) -> dict[str, Any]:
    if broadening.kernel is not None:
        return {"kernel": {"offsets": broadening.kernel[0], "density": broadening.kernel[1]}}
    return {
        "sigma": broadening.sigma_coefficients,
        "tau": broadening.tau_coefficients,
        "origin": broadening.origin,
        "limits": broadening.limits,
        "covariance": broadening.covariance,
    }


def fields_from(record: dict[str, Any]) -> dict[str, Any]:
    """The arguments of `Instrument`."""
    if record["format"] != FORMAT:
        raise InputError(
            f"format {record['format']!r} is not {FORMAT}; a newer sec-fast may read it"
        )
    unit, curve, shape = record["unit"], record["calibration"], record["broadening"]
    if "kernel" in shape:
        table = shape["kernel"]
        broadening = Broadening.from_kernel(table["offsets"], table["density"], unit)
    else:
        broadening = Broadening(
            shape["sigma"],
            shape["tau"],
            shape.get("origin", "mean"),
            shape.get("limits"),
            unit,
            covariance=shape.get("covariance"),
        )
    between = record.get("interdetector", {})
    cell = between.get("cell")
    return {
        "calibration": Calibration(
            curve["coefficients"], curve.get("limits"), unit, residuals=curve.get("residuals")
        ),
        "broadening": broadening,
        "interdetector": between.get("volume", 0.0),
        "interdetector_error": between.get("error", 0.0),
        "cell": cell and (cell["sigma"], cell["tau"]),
        "flow_rate": record.get("flow_rate"),
        "provenance": dict(record.get("provenance", {})),
        "warnings": tuple(Notice(w["code"], w["message"]) for w in record.get("warnings", ())),
    }


def record_from(fields: Mapping[str, Any]) -> dict[str, Any]:
    """The inverse of `fields_from`."""
    cell = fields["cell"]
    return {
        "format": FORMAT,
        "unit": fields["calibration"].unit,
        "flow_rate": fields["flow_rate"],
        "calibration": calibration_record(fields["calibration"]),
        "broadening": broadening_record(fields["broadening"]),
        "interdetector": {
            "volume": fields["interdetector"],
            "error": fields["interdetector_error"],
            "cell": cell and {"sigma": cell[0], "tau": cell[1]},
        },
        "warnings": [vars(notice) for notice in fields["warnings"]],
        "provenance": dict(fields["provenance"]),
    }
