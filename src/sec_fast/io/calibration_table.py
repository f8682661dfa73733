"""A table of where each standard elutes, and its peak molar mass."""

import os
from dataclasses import dataclass

import numpy as np

from sec_fast.errors import InputError
from sec_fast.io.columns import listing
from sec_fast.io.masses import are_too_light, mass_kind, mass_scale, with_scale
from sec_fast.io.names import axis_unit, is_axis
from sec_fast.io.source import Layout
from sec_fast.io.tables.cells import Cells, SheetCells
from sec_fast.io.tables.numbers import Cell, header_number
from sec_fast.io.tables.table import Column, Table
from sec_fast.io.typed_table import first_understood, in_either_mark, opened, require_numbers
from sec_fast.model.checks import Array

_MOST_ROWS = 20_000
_LONGEST_RUN = 1000.0  # mL or min
_PREFERRED = ("mp", "m", "mw", "log", "mn")


@dataclass(frozen=True)
class CalibrationTable:
    """Molar masses in g/mol, in the order of elution. `unit` is None if the table states none."""

    elution: Array
    molar_mass: Array
    unit: str | None


def read_calibration_table(
    path: str | os.PathLike[str], decimal: str | None = None
) -> CalibrationTable:
    with opened(path, Layout.checked(decimal=decimal)) as source:
        return first_understood(source, lambda grid: _from_grid(grid, source.layout.decimal))


def _from_grid(grid: Cells, decimal: str | None) -> CalibrationTable:
    if len(grid) > _MOST_ROWS:
        raise InputError(f"a calibration has a row for each standard, not {len(grid):,} rows")
    rows: list[list[object]] = [
        [_in_g_mol(cell) for cell in grid.row(index)] for index in range(len(grid))
    ]
    return in_either_mark(SheetCells(rows, grid.first_line, grid.delimiter), decimal, _understood)


def _in_g_mol(cell: Cell) -> Cell:
    number, scale = with_scale(cell, 1.0)
    if scale == 1:
        return number
    value = header_number(number)
    return cell if value is None else value * scale


def _understood(table: Table) -> CalibrationTable:
    axis, mass = _columns(table)
    require_numbers(table, axis, mass)
    unit, factor = ("min", 1.0) if axis.clock else axis_unit(axis.header)
    values = mass.values
    if mass_kind(mass.header) == "log" or (not mass.header and _looks_logarithmic(values)):
        values = 10 ** np.minimum(values, 12)
    order = np.argsort(axis.values, kind="stable")
    elution, masses = factor * axis.values[order], mass_scale(mass.header) * values[order]
    if len(elution) < 2 or np.ptp(elution) == 0:
        raise InputError("a calibration needs standards at two elutions or more")
    if masses.min() <= 0 or elution[0] <= 0 or elution[-1] > _LONGEST_RUN:
        raise InputError(
            f"{axis.name!r} and {mass.name!r} are not elutions (in mL or min) and molar masses"
        )
    if are_too_light(masses.tolist()):
        raise InputError(
            f"the masses run from {masses.min():g} to {masses.max():g} g/mol, too light for "
            "standards; state their unit in the header, as in 'Mp (kDa)'"
        )
    if np.ptp(masses) == 0 or np.corrcoef(elution, np.log(masses))[0, 1] > -0.8:
        raise InputError(
            f"{mass.name!r} does not fall steadily as {axis.name!r} rises, so this is no table of "
            "elution and Mp"
        )
    return CalibrationTable(elution, masses, unit)


def _looks_logarithmic(values: Array) -> bool:
    return bool(values.min() > 1.5 and values.max() < 8 and values.max() < 4 * values.min())


def _columns(table: Table) -> tuple[Column, Column]:
    columns = [column for column in table.columns if not column.empty or is_axis(column.header)]
    kinds = {column.position: mass_kind(column.header) for column in table.columns}
    mass = next(
        (c for kind in _PREFERRED for c in table.columns if kinds[c.position] == kind), None
    )
    others = [column for column in columns if not kinds[column.position]]
    axis = next((column for column in others if is_axis(column.header)), None)
    left = [c for c in others if c is not axis and not c.empty]
    left = [c for c in left if (c.values != np.arange(1, len(c.values) + 1)).any()] or left
    if len(left) == (axis is None) + (mass is None):  # Of two, the masses span the wider ratio.
        left.sort(key=lambda c: np.nanmax(c.values) / max(np.nanmin(c.values), 1e-300))
        axis = axis or left[0]
        mass = mass or left[-1]
    if axis is None or mass is None:
        raise InputError(
            "a calibration needs a column of elution and one of Mp, named as in 'Time (min)' and "
            f"'Mp'; {listing(table.columns)}"
        )
    return axis, mass
