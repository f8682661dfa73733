"""A calibration as a user types it: coefficients, or a table of elution and Mp."""

import os
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from sec_fast.errors import InputError, Notice
from sec_fast.io.calibration_table import read_calibration_table
from sec_fast.model import checks
from sec_fast.model.calibration import Calibration
from sec_fast.model.checks import Array, Limits

_HIGHEST_DEGREE = 3
_MOST_MISFIT = 1.25


@dataclass(frozen=True)
class GivenCalibration:
    """Unless it `states_unit`, `curve` is in the unit of whichever run it meets.

    A table's curve runs `through_apexes`, and so goes with a kernel whose origin is its mode.
    """

    curve: Calibration
    states_unit: bool = False
    through_apexes: bool = False
    warnings: tuple[Notice, ...] = ()

    def on(self, unit: str) -> Calibration:
        """For a run whose axis is in `unit`."""
        return self.curve if self.states_unit else self.curve.to_unit(unit, 1.0)

    def record(self) -> dict[str, Any]:
        return {
            "calibration": self.curve.coefficients.tolist(),
            "calibration_range": self.curve.limits,
            "calibration_unit": self.curve.unit if self.states_unit else None,
        }


def given_calibration(
    value: GivenCalibration | Calibration | str | os.PathLike[str] | ArrayLike,
    calibrated: Limits | None = None,
) -> GivenCalibration:
    """From coefficients or a table's path. `calibrated` is the range that its standards cover."""
    if isinstance(value, GivenCalibration):
        given = value
    elif isinstance(value, Calibration):
        given = GivenCalibration(value, states_unit=True)
    elif isinstance(value, str | os.PathLike):
        given = _from_table(value)
    else:
        return GivenCalibration(Calibration(checks.vector(value, "calibration"), calibrated))
    if calibrated is not None:
        raise InputError("a calibration range goes with coefficients; a table has its own")
    return given


def _from_table(path: str | os.PathLike[str]) -> GivenCalibration:
    table = read_calibration_table(path)
    try:
        curve = _falling_curve(table.elution, table.molar_mass, table.unit or "mL")
    except InputError as error:
        raise InputError(error.cause, path) from None
    misses = curve.molar_mass(table.elution) / table.molar_mass
    worst = int(np.abs(np.log(misses)).argmax())
    warnings = []
    if not 1 / _MOST_MISFIT < misses[worst] < _MOST_MISFIT:
        message = (
            f"The curve through {os.path.basename(path)} misses Mp {table.molar_mass[worst]:,.0f} "
            f"at {table.elution[worst]:g} by {misses[worst] - 1:+.0%}. Check that row."
        )
        warnings.append(Notice("calibration-table-misfit", message))
    return GivenCalibration(curve, table.unit is not None, True, tuple(warnings))


def _falling_curve(elution: Array, molar_mass: Array, unit: str) -> Calibration:
    """A cubic, as vendors fit, or the highest degree below that leaves a standard to spare."""
    for degree in range(min(np.unique(elution).size - 2, _HIGHEST_DEGREE), 1, -1):
        try:
            return Calibration.fit(elution, molar_mass, degree, unit=unit)
        except InputError:
            continue
    return Calibration.fit(elution, molar_mass, 1, unit=unit)
