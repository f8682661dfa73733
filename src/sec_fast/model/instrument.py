"""A characterized instrument, and its JSON file (docs/instrument-file.md)."""

import json
import os
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from sec_fast._atomic import write_text
from sec_fast.errors import InputError, Notice
from sec_fast.model import checks
from sec_fast.model.broadening import Broadening
from sec_fast.model.calibration import Calibration

FORMAT = 1


@dataclass(frozen=True)
class Instrument:
    """A calibration with the broadening that goes with it.

    `interdetector` is how much later the concentration detector sees the sample, and `cell` the
    (sigma, tau) that only that detector adds. `flow_rate` (mL/min) lets files in the other unit be
    used. `provenance` records how the values were obtained. `standards` holds the fits made by
    `characterize`; only their summary in `provenance` is saved.
    """

    calibration: Calibration
    broadening: Broadening
    interdetector: float = 0.0
    _: KW_ONLY
    interdetector_error: float = 0.0
    cell: tuple[float, float] | None = None
    flow_rate: float | None = None
    provenance: Mapping[str, Any] = field(default_factory=dict, repr=False, compare=False)
    warnings: tuple[Notice, ...] = ()
    standards: tuple[Any, ...] = field(default=(), repr=False, compare=False)

    def __post_init__(self) -> None:
        checks.instance_of(self.calibration, Calibration, "calibration")
        checks.instance_of(self.broadening, Broadening, "broadening")
        if self.calibration.unit != self.broadening.unit:
            raise InputError(
                f"mixed units: the calibration is in {self.calibration.unit} but the broadening "
                f"is in {self.broadening.unit}; convert one with to_unit and the flow rate"
            )
        rate = self.flow_rate
        checks.set_fields(
            self,
            interdetector=checks.number(self.interdetector, "interdetector"),
            interdetector_error=checks.number(self.interdetector_error, "interdetector_error"),
            cell=None if self.cell is None else checks.two_numbers(self.cell, "cell"),
            flow_rate=None if rate is None else checks.positive(rate, "the flow rate"),
            warnings=tuple(self.warnings),
        )

    @property
    def unit(self) -> str:
        return self.calibration.unit

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the JSON file, whole or not at all."""
        write_text(path, to_json(instrument_record(self)))

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> "Instrument":
        """Read a file that `save` wrote."""
        try:
            if Path(path).stat().st_size > checks.MAX_FILE_BYTES:
                raise InputError("the file is over the limit of 200 MB")
            return _from_record(json.loads(Path(path).read_bytes()))
        except InputError as error:
            raise InputError(error.cause, path) from None
        except OSError as error:
            raise InputError(f"cannot be read: {error.strerror}", path) from None
        except json.JSONDecodeError as error:
            raise InputError(f"not valid JSON: {error.msg}", path, error.lineno) from None
        except KeyError as error:
            raise InputError(f"not an instrument file: {error} is missing", path) from None
        except (AttributeError, RecursionError, TypeError, ValueError):
            raise InputError("not an instrument file: an entry has the wrong type", path) from None


def to_json(record: Mapping[str, Any]) -> str:
    def plain(value: object) -> object:
        if isinstance(value, np.ndarray | np.generic):
            return value.tolist()
        raise InputError(f"a {type(value).__name__} cannot be stored as JSON")

    return json.dumps(record, indent=2, allow_nan=False, default=plain) + "\n"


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


def instrument_record(instrument: Instrument) -> dict[str, Any]:
    cell = instrument.cell
    return {
        "format": FORMAT,
        "unit": instrument.unit,
        "flow_rate": instrument.flow_rate,
        "calibration": calibration_record(instrument.calibration),
        "broadening": broadening_record(instrument.broadening),
        "interdetector": {
            "volume": instrument.interdetector,
            "error": instrument.interdetector_error,
            "cell": cell and {"sigma": cell[0], "tau": cell[1]},
        },
        "warnings": [vars(notice) for notice in instrument.warnings],
        "provenance": dict(instrument.provenance),
    }


def _from_record(record: dict[str, Any]) -> Instrument:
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
    return Instrument(
        Calibration(
            curve["coefficients"], curve.get("limits"), unit, residuals=curve.get("residuals")
        ),
        broadening,
        between.get("volume", 0.0),
        interdetector_error=between.get("error", 0.0),
        cell=cell and (cell["sigma"], cell["tau"]),
        flow_rate=record.get("flow_rate"),
        provenance=dict(record.get("provenance", {})),
        warnings=tuple(Notice(w["code"], w["message"]) for w in record.get("warnings", ())),
    )
