"""The instrument's JSON file (docs/instrument-file.md)."""

import difflib
from collections.abc import Iterator, Mapping
from typing import Any

from sec_fast.errors import InputError, Notice
from sec_fast.model.broadening import Broadening
from sec_fast.model.calibration import Calibration

FORMATS = (1, 2)
_OPTIONAL = {"flow_marker": None, "flow_error": None, "gain": None, "gain_error": 0, "dndc": None}
_CURVE = ("coefficients", "limits", "residuals", "errors", "reach")
_SECTIONS = {
    "calibration": _CURVE,
    "apex_calibration": _CURVE,
    "broadening": ("sigma", "tau", "origin", "limits", "covariance", "slow", "remainder", "kernel"),
    "interdetector": ("volume", "error", "cell"),
}
_TOP = ("format", "unit", "flow_rate", *_OPTIONAL, *_SECTIONS, "warnings", "provenance")


def calibration_record(calibration: Calibration) -> dict[str, Any]:
    record: dict[str, Any] = {
        "coefficients": calibration.coefficients,
        "limits": calibration.limits,
        "residuals": calibration.residuals,
    }
    if calibration.reach is not None:
        record["reach"] = calibration.reach
    if calibration.errors is not None:
        record["errors"] = {"elution": calibration.errors[0], "rows": calibration.errors[1]}
    return record


def broadening_record(broadening: Broadening) -> dict[str, Any]:
    if broadening.kernel is not None:
        return {"kernel": {"offsets": broadening.kernel[0], "density": broadening.kernel[1]}}
    record: dict[str, Any] = {
        "sigma": broadening.sigma_coefficients,
        "tau": broadening.tau_coefficients,
        "origin": broadening.origin,
        "limits": broadening.limits,
        "covariance": broadening.full_covariance,
    }
    if broadening.slow is not None:
        record["slow"] = dict(zip(("share", "decay"), broadening.slow, strict=True))
    if broadening.remainder is not None:
        record["remainder"] = dict(zip(("offsets", "weights"), broadening.remainder, strict=True))
    if broadening.stretch_coefficients is not None:
        record["remainder"]["stretch"] = broadening.stretch_coefficients
    return record


def fields_from(record: dict[str, Any]) -> dict[str, Any]:
    """The arguments of `Instrument`."""
    typos = list(_typos(record))
    try:
        found = _fields(record)
    except KeyError as error:
        for written, meant in typos:
            if meant == error.args[0]:
                raise InputError(f"{meant!r} is missing; is {written!r} meant for it?") from None
        raise
    for written, meant in typos:
        message = (
            f"The instrument file's key {written!r} is unknown and ignored. If {meant!r} is meant, "
            "results may be far off: correct the file."
        )
        found["warnings"] += (Notice("instrument-key", message),)
    return found


def record_from(fields: Mapping[str, Any]) -> dict[str, Any]:
    """The inverse of `fields_from`, in the oldest format whose readers get the same masses."""
    cell, shape, apexes = fields["cell"], fields["broadening"], fields["apex_calibration"]
    misread = shape.slow or shape.remainder or fields["flow_marker"] or fields["calibration"].reach
    return {
        "format": 2 if misread else 1,
        "unit": fields["calibration"].unit,
        "flow_rate": fields["flow_rate"],
        **{key: fields[key] for key, unset in _OPTIONAL.items() if fields[key] != unset},
        "calibration": calibration_record(fields["calibration"]),
        **({"apex_calibration": calibration_record(apexes)} if apexes else {}),
        "broadening": broadening_record(shape),
        "interdetector": {
            "volume": fields["interdetector"],
            "error": fields["interdetector_error"],
            "cell": cell and {"sigma": cell[0], "tau": cell[1]},
        },
        "warnings": [vars(notice) for notice in fields["warnings"]],
        "provenance": dict(fields["provenance"]),
    }


def _fields(record: dict[str, Any]) -> dict[str, Any]:
    if record["format"] not in FORMATS:
        raise InputError(f"format {record['format']!r} is not 1 or 2; a newer sec-fast may read it")
    unit, between = record["unit"], record.get("interdetector", {})
    cell, apexes = between.get("cell"), record.get("apex_calibration")
    return {
        "calibration": _calibration(record["calibration"], unit),
        "broadening": _broadening(record["broadening"], unit),
        "interdetector": between.get("volume", 0.0),
        "interdetector_error": between.get("error", 0.0),
        "cell": cell and (cell["sigma"], cell["tau"]),
        "flow_rate": record.get("flow_rate"),
        "apex_calibration": None if apexes is None else _calibration(apexes, unit),
        **{key: record[key] for key in _OPTIONAL if record.get(key) is not None},
        "provenance": dict(record.get("provenance", {})),
        "warnings": tuple(Notice(w["code"], w["message"]) for w in record.get("warnings", ())),
    }


def _calibration(record: dict[str, Any], unit: str) -> Calibration:
    errors = record.get("errors")
    return Calibration(
        record["coefficients"],
        record.get("limits"),
        unit,
        residuals=record.get("residuals"),
        errors=errors and (errors["elution"], errors["rows"]),
        reach=record.get("reach"),
    )


def _broadening(record: dict[str, Any], unit: str) -> Broadening:
    if table := record.get("kernel"):
        return Broadening.from_kernel(table["offsets"], table["density"], unit)
    slow, remainder = record.get("slow"), record.get("remainder")
    return Broadening(
        record["sigma"],
        record["tau"],
        record.get("origin", "mean"),
        record.get("limits"),
        unit,
        covariance=record.get("covariance"),
        slow=slow and (slow["share"], slow["decay"]),
        remainder=remainder and (remainder["offsets"], remainder["weights"]),
        stretch=remainder and remainder.get("stretch"),
    )


def _typos(record: dict[str, Any]) -> Iterator[tuple[str, str]]:
    """Each unknown key that nearly spells an absent one, or stands a level too high; and that."""
    places = [(record, _TOP), *((record.get(name), keys) for name, keys in _SECTIONS.items())]
    for entries, known in places:
        if not isinstance(entries, dict):
            continue
        absent = [key for key in known if key not in entries]
        for key in (key for key in entries if key not in known):
            if close := difflib.get_close_matches(key.casefold().strip(), absent, 1, 0.8):
                yield key, close[0]
            elif entries is record and key in ("origin", "slow", "remainder"):
                yield key, f"broadening.{key}"
