"""A characterized instrument."""

import json
import os
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field, fields
from pathlib import Path
from typing import Any

from sec_fast import _views
from sec_fast._atomic import write_text
from sec_fast._json import to_json
from sec_fast.errors import InputError, Notice
from sec_fast.model import checks
from sec_fast.model.broadening import Broadening
from sec_fast.model.calibration import Calibration
from sec_fast.model.instrument_file import fields_from, record_from


@dataclass(frozen=True)
class Instrument:
    """A calibration with the broadening that goes with it.

    `interdetector` is how much later the concentration detector sees the sample, and `cell` the
    (sigma, tau) that only that detector adds. `flow_rate` (mL/min) lets files in the other unit be
    used. `provenance` records how the values were obtained. `standards` holds the fits made by
    `characterize`; only their summary in `provenance` is saved.

    `apex_calibration` is the conventional curve through the standards' apexes, which uncorrected
    figures use. `flow_marker` is where the marker lay, to which each run is stretched, and
    `flow_error` the relative standard deviation of a run's flow after that. `gain` is that of the
    molar mass detector that `interdetector` belongs to, for standards of this `dndc`;
    `gain_error` is relative too.
    """

    calibration: Calibration
    broadening: Broadening
    interdetector: float = 0.0
    _: KW_ONLY
    interdetector_error: float = 0.0
    cell: tuple[float, float] | None = None
    flow_rate: float | None = None
    apex_calibration: Calibration | None = field(default=None, repr=False)
    flow_marker: float | None = None
    flow_error: float | None = None
    gain: float | None = None
    gain_error: float = 0.0
    dndc: float | None = None
    provenance: Mapping[str, Any] = field(default_factory=dict, repr=False, compare=False)
    warnings: tuple[Notice, ...] = ()
    standards: tuple[Any, ...] = field(default=(), repr=False, compare=False)

    def __post_init__(self) -> None:
        checks.instance_of(self.calibration, Calibration, "calibration")
        checks.instance_of(self.broadening, Broadening, "broadening")
        units = {"broadening": self.broadening.unit}
        if self.apex_calibration is not None:
            checks.instance_of(self.apex_calibration, Calibration, "apex_calibration")
            units["apex calibration"] = self.apex_calibration.unit
        for name, unit in units.items():
            if unit != self.unit:
                raise InputError(
                    f"mixed units: the calibration is in {self.unit} but the {name} is in {unit}; "
                    "convert one with to_unit and the flow rate"
                )
        for name in ("flow_rate", "flow_marker", "gain", "dndc"):
            if (value := getattr(self, name)) is not None:
                value = checks.positive(value, f"the {name.replace('_', ' ')}")
                checks.set_fields(self, **{name: value})
        for name in ("flow_error", "gain_error"):
            if (value := getattr(self, name)) is not None:
                if not 0 <= (value := checks.number(value, name)) < 1:
                    raise InputError(f"{name} is relative, from 0 to below 1, not {value:g}")
                checks.set_fields(self, **{name: value})
        checks.set_fields(
            self,
            interdetector=checks.number(self.interdetector, "interdetector"),
            interdetector_error=checks.number(self.interdetector_error, "interdetector_error"),
            cell=None if self.cell is None else checks.two_numbers(self.cell, "cell"),
            warnings=tuple(self.warnings),
        )

    @property
    def unit(self) -> str:
        return self.calibration.unit

    @property
    def needs_review(self) -> bool:
        """Whether a warning casts doubt on the samples that this instrument corrects."""
        return bool(serious_warnings(self))

    def to_dict(self) -> dict[str, Any]:
        """The main figures, flat, for a row of a table. Widths are those at `elution`, midway."""
        curve, shape = self.calibration, self.broadening
        low, high = curve.limits or shape.limits or (None, None)
        middle = float(curve.elution(5e4)) if low is None or high is None else (low + high) / 2
        share, decay = shape.slow or (0.0, None)
        widths = ("sigma", "sigma_error", "tau", "tau_error")
        kept = ("interdetector", "flow_rate", "flow_marker", "flow_error", "gain", "needs_review")
        return {
            "unit": self.unit,
            "limit_low": low,
            "limit_high": high,
            "elution": middle,
            "molar_mass": float(curve.molar_mass(middle)),
            "slope": float(curve.slope(middle)),
            **{name: float(getattr(shape, name)(middle)) for name in widths},
            "origin": shape.origin,
            "slow_share": share,
            "slow_decay": decay,
            "remainder_share": float(shape.remainder[1].sum()) if shape.remainder else 0.0,
            **{name: getattr(self, name) for name in kept},
            "warnings": " ".join(dict.fromkeys(notice.code for notice in self.warnings)),
        }

    def plot(self, ax: Any = None) -> Any:
        """Draw the whole characterization, or on given axes the calibration alone."""
        return _views.plot(self, ax)

    def _repr_html_(self) -> str:
        return _views.html(self)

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


def serious_warnings(instrument: Instrument) -> tuple[Notice, ...]:
    """Those that reach the samples. A standard that is cut off or misshapen is only set aside."""
    return tuple(
        notice
        for notice in instrument.warnings
        if notice.needs_review and notice.code not in ("peak-cut", "poor-fit")
    )


def instrument_record(instrument: Instrument) -> dict[str, Any]:
    return record_from({f.name: getattr(instrument, f.name) for f in fields(instrument)})
