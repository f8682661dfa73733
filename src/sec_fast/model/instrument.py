"""A characterized instrument."""

import json
import os
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field
from pathlib import Path
from typing import Any

from sec_fast._atomic import write_text
from sec_fast._json import to_json
from sec_fast.errors import InputError, Notice
from sec_fast.model import checks
from sec_fast.model.broadening import Broadening
from sec_fast.model.calibration import Calibration
from sec_fast.model.instrument_file import (
    fields_from,
    record_from,
)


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
            return cls(**fields_from(json.loads(Path(path).read_bytes())))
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


def instrument_record(instrument: Instrument) -> dict[str, Any]:
    return record_from(vars(instrument))
