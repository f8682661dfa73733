"""Tables of molar mass, which look like chromatograms and are refused."""

import numpy as np

from sec_fast.errors import InputError
from sec_fast.io.masses import mass_kind
from sec_fast.io.names import detector_of, is_axis
from sec_fast.io.tables.table import Column

_ADVICE = "Export the detector's signal against time or volume"


def refuse_masses(axis: Column, signals: list[Column], chosen: bool) -> None:
    """Columns that the user has `chosen` are judged by their values alone."""
    named = not chosen and not is_axis(axis.header) and mass_kind(axis.header)
    if named or (not is_axis(axis.header) and _grows_geometrically(axis)):
        raise InputError(
            f"{axis.name!r} is a molar mass, so this is a molar mass distribution, not a "
            f"chromatogram. {_ADVICE}"
        )
    first, others = signals[0], signals[1:]
    if chosen or detector_of(first.header):
        return
    if mass_kind(first.header) or (not first.header and _falls_like_mass(axis, first)):
        beside = (
            f", or, if {others[0].name!r} is one, give --columns "
            f"{axis.position + 1},{others[0].position + 1}"
            if others
            else ""
        )
        raise InputError(
            f"{first.name!r} is the molar mass of each slice or standard, not a signal: this is a "
            f"table of molar mass, not a chromatogram. {_ADVICE}{beside}"
        )


def _grows_geometrically(axis: Column) -> bool:
    values = axis.values if axis.complete else axis.values[~np.isnan(axis.values)]
    if len(values) < 5:
        return False
    low, middle, high = sorted(values[[0, len(values) // 2, -1]].tolist())
    if not (low > 0 and high > max(1000, 8 * low)):
        return False
    # The middle row is nearer the geometric mean of the ends than the arithmetic one.
    return bool(middle**2 < (low * high) ** 0.5 * (low + high) / 2)


def _falls_like_mass(axis: Column, column: Column) -> bool:
    """Whether it is M or log10 M: a long, steady fall with no baseline at either end."""
    if not np.nanmin(column.values, initial=np.inf) > 1.5:
        return False
    known = ~np.isnan(axis.values + column.values)
    elution, values = axis.values[known], column.values[known]
    if len(values) < 5 or np.ptp(elution) == 0:
        return False
    logs = np.log10(values) if values.min() > 50 else values
    return bool(logs.max() < 9 and np.ptp(logs) > 0.3 and np.corrcoef(elution, logs)[0, 1] < -0.9)
