"""Which of a table's columns are axes and signals, and the traces that they make."""

import re
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from sec_fast.errors import InputError, Notice
from sec_fast.io.export import Trace
from sec_fast.io.mass_tables import refuse_masses
from sec_fast.io.names import axis_unit, detector_of, is_axis, is_signal, is_time, same_name, words
from sec_fast.io.tables.table import Column, Table

_DAY = 1440.0


def traces_of(table: Table, chosen: Sequence[str | int] | None) -> list[Trace]:
    if chosen is not None:
        axis, *signals = (find_column(table, key) for key in chosen)
        if any(signal is axis for signal in signals):
            raise InputError(f"--columns names {axis.name!r} as both the elution and a signal")
        pairs = [(axis, signal) for signal in signals]
    elif len(table.lines) < 10 and len(table.columns) > 60:
        raise InputError("the traces run along the rows; transpose the table, a row for each point")
    else:
        pairs = _pair_columns(table)
    refuse_masses(pairs[0][0], [signal for _, signal in pairs], chosen is not None)
    return [trace_of(table, axis, signal, ragged=len(table.columns) > 2) for axis, signal in pairs]


def find_column(table: Table, key: str | int) -> Column:
    """A column by its name, or by its number counting from 1."""
    named = [column for column in table.columns if column.header == str(key).strip()] or [
        column for column in table.columns if column.header and same_name(column.header, str(key))
    ]
    if named and isinstance(key, str):
        return named[0]
    if re.fullmatch(r"[0-9]{1,9}", str(key)) and 1 <= int(key) <= len(table.columns):
        return table.columns[int(key) - 1]
    raise InputError(f"there is no column {key!r}; counting from 1, {listing(table.columns)}")


def listing(columns: Sequence[Column]) -> str:
    names = ", ".join(f"{c.position + 1} {c.header!r}" for c in columns[:12])
    return f"the columns are {names}" + (f" and {len(columns) - 12} more" * (len(columns) > 12))


def _steps(column: Column) -> NDArray[np.float64]:
    return np.diff(column.values[~np.isnan(column.values)])


def _is_even(column: Column) -> bool:
    steps = _steps(column)
    return len(steps) > 1 and bool(np.ptp(steps) < 0.2 * abs(steps.mean()))


def _is_counter(column: Column) -> bool:
    return column.values[0] in (0, 1) and bool((_steps(column) == 1).all())


def _is_lost_axis(name: str, no_other: bool) -> bool:
    """Beside a sound axis, text under a name with no unit is only a clock or a date."""
    return is_axis(name) and (no_other or axis_unit(name)[0] is not None)


def _without_spare_clocks(columns: list[Column]) -> list[Column]:
    """Clock times serve as the axis only where nothing else can."""
    plain = [column for column in columns if not column.clock]
    if len(plain) == len(columns):
        return columns
    named = any(is_axis(column.header) and not detector_of(column.header) for column in plain)
    even = len(plain) > 1 and not plain[0].header and _is_even(plain[0])
    return plain if named or (even and not _is_counter(plain[0])) else columns


def _pair_columns(table: Table) -> list[tuple[Column, Column]]:
    """Each signal with its axis: the nearest to its left, or to its right if signals lead."""
    columns = [column for column in table.columns if not column.empty]
    columns = _without_spare_clocks(columns)
    # A detector's or an axis's column of text stays, to be reported: no other may take its place.
    no_axis = not any(is_axis(column.header) for column in columns)
    columns += [
        column
        for column in table.columns
        if column.fault
        and column.empty
        and (detector_of(column.header) or _is_lost_axis(column.header, no_axis))
    ]
    columns.sort(key=lambda column: column.position)
    named = columns and (is_axis(columns[0].header) or detector_of(columns[0].header))
    if len(columns) > 2 and not named and _is_counter(columns[0]):
        numbered = columns[0].header or _is_even(columns[1])
        columns = columns[1:] if numbered else columns
    axes = [c for c in columns if c.clock or (is_axis(c.header) and not detector_of(c.header))]
    axes = [c for c in axes if c is axes[0] or not words(c.header).startswith("v ")]
    if not axes:
        even = (column for column in columns[:2] + columns[-1:] if _is_even(column))
        axes = [next(even, columns[0])] if len(columns) > 1 else []
    if len(axes) == len(columns):  # As in "t,V": only the first can be meant as the axis.
        axes = axes[:1]
    others = [column for column in columns if all(column is not axis for axis in axes)]
    signals = [column for column in others if is_signal(column.header)]
    # A pressure or a step does not stand in for a signal whose column is empty.
    if not signals and not any(c.empty and c.header and is_signal(c.header) for c in table.columns):
        signals = others
    if not axes or not signals:
        raise InputError(
            f"no pair of an elution column and a signal column was found: "
            f"{listing(table.columns)}. Choose them with --columns"
        )
    # Of axes side by side (time, then volume), the first serves.
    positions = {axis.position for axis in axes}
    axes = [axis for axis in axes if axis.position - 1 not in positions]
    leading = others[0].position < axes[0].position and others[-1].position < axes[-1].position
    side = -1 if leading else 1
    return [
        (next((a for a in axes[::-side] if side * (s.position - a.position) > 0), axes[0]), s)
        for s in signals
    ]


def trace_of(table: Table, axis: Column, signal: Column, ragged: bool) -> Trace:
    """In a `ragged` table, a detector may start late or stop early without remark."""
    unit, factor = ("min", 1.0) if axis.clock else axis_unit(axis.header)
    elution = axis.values if factor == 1 else axis.values * factor
    values, fault, notices = signal.values, None, []
    lines: Sequence[int] | NDArray[np.intp] = table.lines
    if axis.fault or signal.fault or not (axis.complete and signal.complete):
        keep = ~np.isnan(elution + values)
        present = np.flatnonzero(keep)
        gaps = np.isnan(elution) != np.isnan(values) if ragged else ~keep
        if present.size:
            gaps[: present[0]] = gaps[present[-1] + 1 :] = False
        fault = _first_fault(table, axis, signal, gaps)
        if not ragged and fault is None and 0 < present.size < keep.size:
            message = (
                f"{keep.size - present.size:,} rows at the ends of the table hold no reading and "
                f"are left out, the first in line {lines[int(keep.argmin())]}."
            )
            notices.append(Notice("missing-points", message))
        elution, values, lines = elution[keep], values[keep], np.asarray(lines)[keep]
    if axis.clock and elution.size:
        elution = _elapsed(elution, notices)
    name = signal.header or ("signal" if len(table.columns) == 2 else signal.name)
    detector = detector_of(signal.header)
    return Trace(
        name,
        elution,
        values,
        unit,
        detector,
        lines,
        fault,
        signal.position,
        warnings=tuple(notices),
        timed=is_time(axis.header),
    )


def _elapsed(minutes: NDArray[np.float64], notices: list[Notice]) -> NDArray[np.float64]:
    """Times of day count from the first of them, and may pass midnight."""
    if min(minutes[0], minutes[-1]) < 60 and np.ptp(minutes) < _DAY / 2:
        return minutes
    minutes = np.unwrap(minutes, period=_DAY)
    start = minutes.min()
    hour, minute = divmod(int(start), 60)
    message = (
        f"The times are times of day, so the first ({hour % 24}:{minute:02}) is taken for the "
        "injection. If that was earlier or later, save the elapsed time instead."
    )
    notices.append(Notice("time-of-day", message))
    return np.asarray(minutes - start)


def _first_fault(
    table: Table, axis: Column, signal: Column, gaps: NDArray[np.bool_]
) -> InputError | None:
    faults = [
        (column.fault[0], 0, f"{column.fault[1]!r} under {column.name!r} is not a finite number")
        for column in (axis, signal)
        if column.fault
    ]
    if gaps.any():
        index = int(gaps.argmax())
        empty = axis if np.isnan(axis.values[index]) else signal
        faults.append((table.lines[index], 1, f"the cell under {empty.name!r} holds no number"))
    if not faults:
        return None
    line, _, cause = min(faults)
    if re.match(r"'[-+]?\d*[.,]\d+'", cause):
        mark = "point" if table.decimal == "." else "comma"
        cause += f" with a decimal {mark} (--decimal sets the mark)"
    return InputError(f"{cause}; correct or delete that row", line=line)
