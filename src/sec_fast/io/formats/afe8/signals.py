"""The readings of each instrument of an ASTRA experiment, in minutes on its own clock."""

from dataclasses import dataclass

import numpy as np

from sec_fast.io.formats.afe8.database import Database, Row, damaged
from sec_fast.model.checks import Array

SCATTERING, ABSORBANCE = 12022, 12110  # matrices
REFRACTION, VISCOSITY = 12025, 12112  # vectors


@dataclass(frozen=True)
class Readings:
    """`values` has a row for each of `detectors`. `instrument` names the table of its profile."""

    instrument: str
    minutes: Array
    detectors: tuple[int, ...]
    values: Array


def vector(database: Database, code: int, unlike: str = "") -> Readings | None:
    """Codes repeat between instruments, so the rows of the one named in `unlike` come last."""
    rows = _with_code(database, "WVectorData", code)
    for row in sorted(rows, key=lambda row: row.text("m_sInstrumentClassName") == unlike):
        if (values := row.array("m_vValue")).size:
            minutes = _minutes(row, values.size)
            return Readings(row.text("m_sInstrumentClassName"), minutes, (1,), values[None])
    return None


def matrix(database: Database, code: int) -> Readings | None:
    for row in _with_code(database, "WMatrixData", code):
        if not (payload := row.payload("m_vvValue")):
            continue
        numbers, points = row.array("m_vColumnIndex"), int(row.positive("m_vvValueR") or 0)
        cells = points * numbers.size
        if len(payload) not in (4 * cells, 8 * cells) or not np.isfinite(numbers).all():
            raise damaged(f"a matrix does not hold its {points} x {numbers.size} values")
        values = np.frombuffer(payload, f"<f{len(payload) // cells}").reshape(points, -1)
        return Readings(
            row.text("m_sInstrumentClassName"),
            _minutes(row, points),
            tuple(map(int, numbers)),
            np.ascontiguousarray(values.T, dtype=np.float64),
        )
    return None


def _with_code(database: Database, table: str, code: int) -> list[Row]:
    return [row for row in database.rows(table) if row.number("m_nDataName") == code]


def _minutes(row: Row, points: int) -> Array:
    if row.number("m_bEvenlySpacedIndex") and (step := row.positive("m_dIndexSpacing")):
        return (row.number("m_dIndexStart") or 0.0) + step * np.arange(float(points))
    minutes = row.array("m_vIndex")
    if minutes.size != points:
        raise damaged(f"a signal has {points} readings but {minutes.size} times")
    return minutes
