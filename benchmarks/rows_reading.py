"""Reading a text export beside Arrow, a workbook beside calamine, and how reading scales."""

import tempfile
from pathlib import Path

import numpy as np

import sec_fast as sf
from benchmarks import correction_peer
from benchmarks.measures import compare, real_export, tenfold

_ARROW, _CALAMINE = "Arrow's CSV reader", "calamine"
PEERS = {
    _ARROW: "`pyarrow.csv.read_csv` on one thread, told the delimiter and the rows to skip. "
    "`sf.read` also recognises the format, and checks the axis and the signal.",
    _CALAMINE: "The same workbook library, told the sheet and its two columns. `sf.read` also "
    "reads the stored method, and checks each sheet's size before it is loaded.",
}


def text():
    path = real_export("tosoh/run_1.txt")
    np.testing.assert_array_equal(sf.read(path).concentration.signal, correction_peer.read(path)[1])
    return compare(
        "`sf.read` of Tosoh run_1, 293 kB",
        lambda: sf.read(path),
        {_ARROW: lambda: correction_peer.read(path)},
        rounds=100,
        must_reach=1.5,
        aim=3,
    )


def workbook():
    from python_calamine import CalamineWorkbook

    path = real_export("polymerchar/polypropylene.xlsx")

    def two_columns():
        header, *rows = CalamineWorkbook.from_path(path).get_sheet_by_name("Data").to_python()
        wanted = [header.index(name) for name in ("Retention Time min", "IR4 measurement raw V")]
        return np.array([[row[k] for row in rows] for k in wanted])

    np.testing.assert_array_equal(sf.read(path).concentration.signal, two_columns()[1])
    work = "`sf.read` of a Polymer Char workbook, 56 columns"
    return compare(work, lambda: sf.read(path), {_CALAMINE: two_columns}, rounds=8)


def scaling():
    def reader(points):
        minutes = np.linspace(0, 30, points)
        rows = np.column_stack([minutes, 400 * np.exp(-((minutes - 17) ** 2))]).ravel()
        path = Path(folder, f"{points}.csv")
        path.write_text("Time (min),RI\n" + "%.6f,%.3f\n" * points % tuple(rows))
        return lambda: sf.read(path)

    work = "Ten times the points: `sf.read`, from 18,000 to 180,000"
    with tempfile.TemporaryDirectory() as folder:
        return tenfold(work, reader(18_000), reader(180_000), rounds=20)


ROWS = {"reading": text, "reading-workbook": workbook, "reading-scaling": scaling}
