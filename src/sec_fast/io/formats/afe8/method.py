"""The baselines, peaks and results of an ASTRA experiment, all on the light scattering's clock."""

from collections import defaultdict
from dataclasses import dataclass

from sec_fast.io.formats.afe8.database import Database, Row
from sec_fast.model.checks import Array, Limits
from sec_fast.model.stored_method import StoredPeak

REFRACTION_SERIES = "differentialrefractiveindexdata"
_AVERAGES = {12120.0: "mn", 12121.0: "mw", 12122.0: "mz", 12343.0: "mp"}


@dataclass(frozen=True)
class DrawnLine:
    minutes: Limits
    levels: tuple[float, float]

    def __call__(self, minutes: Array) -> Array:
        (x1, x2), (y1, y2) = self.minutes, self.levels
        return y1 + (y2 - y1) / (x2 - x1) * (minutes - x1)


def was_processed(database: Database) -> bool:
    """If not, its baselines, peaks and sample name are those of the template."""
    return database.first("WDefineBaselinesProcedure").number("m_bHasBeenRun") == 1


def baselines(database: Database) -> dict[str, DrawnLine]:
    """By the series' name without spaces, as "detector2"."""
    lines = {}
    for row in database.rows("WBaseline"):
        x1, x2, y1, y2 = (row.number(f"m_d{name}") for name in ("X1", "X2", "Y1", "Y2"))
        if x1 is not None and x2 is not None and y1 is not None and y2 is not None and x1 != x2:
            (x1, y1), (x2, y2) = sorted([(x1, y1), (x2, y2)])
            name = row.text("m_sSeriesName").replace(" ", "").lower()
            lines[name] = DrawnLine((x1, x2), (y1, y2))
    return lines


def peaks(database: Database, delay: float) -> list[tuple[StoredPeak, float | None]]:
    """Each with its dn/dc, `delay` minutes later."""
    results: dict[float | None, dict[str, float]] = defaultdict(dict)
    for row in database.rows("WResultData"):
        name, value = _AVERAGES.get(row.number("m_nDataName") or 0), row.positive("m_dValue")
        if name and value and not row.number("m_bUnableToCalculate"):
            results[row.number("m_nPeak")].setdefault(name, value)
    found = []
    for row in _peak_rows(database):
        number, start, end = (row.number(f"range{name}") for name in ("Number", "Start", "End"))
        if start is not None and end is not None and start != end:
            limits = min(start, end) + delay, max(start, end) + delay
            found.append((StoredPeak(limits, results[number]), dndc_in(row)))
    return sorted(found, key=lambda each: each[0].limits)


def dndc_in(row: Row) -> float | None:
    value = row.number("m_dDNDC")
    return value if value and abs(value) <= 1 else None


def fit_degree(database: Database) -> float | None:
    """Of the fit against the angle, if all peaks share it. Degree 0 is the detectors' mean."""
    degrees = {row.number("m_nLSFitDegree") for row in _peak_rows(database)}
    return degrees.pop() if len(degrees) == 1 else None


def fits_zimm_line(database: Database) -> bool:
    return fit_degree(database) == 1 and not any(
        r.number("m_nLSModel") for r in _peak_rows(database)
    )


def despikes(database: Database) -> bool:
    return bool(database.first("WDespikingProcedure").positive("m_eDespikingLevel"))


def _peak_rows(database: Database) -> list[Row]:
    """Ranges below number 1 are no peaks."""
    return [row for row in database.rows("WPeakRange") if (row.number("rangeNumber") or 0) >= 1]
