"""Stored methods against the vendors' own results, and the refusal of oversized input."""

import json
import os
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

import numpy as np

import sec_fast as sf
from validation.markdown import table

STORED_METHODS = {
    "wingpc-aqueous/cocktail.TXT": "WinGPC, real: cocktail, `PSS Poly 7`, marker 7% off",
    "wingpc-aqueous/sample.TXT": "WinGPC, real: sample, marker 10% off",
    "polymerchar/polypropylene.xlsx": "Polymer Char, real",
    "wingpc/simulated.TXT": "WinGPC: cubic",
    "simulated/wingpc/pss_poly5_marker.TXT": "WinGPC: `PSS Poly 5`, marker",
    "simulated/wingpc/elu_only.TXT": "WinGPC: no coefficients",
    "simulated/agilent-gpc/ri_first_delay.xlsx": "Agilent: RI first, delay",
    "simulated/agilent-gpc/uv_first_marker.xlsx": "Agilent: UV first, marker",
    "simulated/shimadzu-gpc/gpc_all_sections.txt": "Shimadzu: all sections",
    "simulated/shimadzu-gpc/gpc_detector_b.txt": "Shimadzu: RI as detector B, no slices",
}
_CAPPED = """
import json, resource, sys
resource.setrlimit(resource.RLIMIT_AS, (2**30, 2**30))
from sec_fast import InputError, read
for path in sys.argv[1:]:
    try:
        message = repr(read(path))
    except InputError as error:
        message = error.cause
    print(json.dumps(message))
"""


def oversized_files(folder: Path) -> dict[str, Path]:
    import openpyxl
    from scipy.io import netcdf_file

    names = {
        "A file of 201 MB": "large.txt",
        "Text with 5,000,001 points": "long.csv",
        "ANDI with 5,000,001 points": "long.cdf",
        "A workbook that unzips to 201 MB": "zipped.xlsx",
        "A sheet with a cell at XFD1048576": "far.xlsx",
    }
    large, text, andi, zipped, far = (folder / name for name in names.values())
    with large.open("wb") as stream:
        stream.truncate(201_000_000)
    text.write_bytes(b"time,RI\n" + b"1.5,2.5\n" * 5_000_001)
    with netcdf_file(andi, "w") as dataset:
        dataset.createDimension("n", 5_000_001)
        dataset.createVariable("ordinate_values", "f", ("n",))[:] = np.zeros(5_000_001, "f")
    with zipfile.ZipFile(zipped, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/workbook.xml", "<workbook/>")
        with archive.open("xl/worksheets/sheet1.xml", "w") as sheet:
            sheet.writelines(201 * [bytes(1_000_000)])
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1048576"] = 1
    book.save(far)
    return {case: folder / name for case, name in names.items()}


def refusals_under_cap(files: dict[str, Path]) -> dict[str, str]:
    """The message for each file, read within 1 GiB."""
    output = subprocess.run(
        [sys.executable, "-c", _CAPPED, *files.values()],
        env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
        stdout=subprocess.PIPE,
        text=True,
        check=True,
    ).stdout
    return dict(zip(files, map(json.loads, output.splitlines()), strict=True))


def _stored_methods(data: Path) -> str:
    rows = []
    for file, name in STORED_METHODS.items():
        run = sf.read(data / file)
        found, cells = sf.distribution(run), []
        for key in ("mn", "mw"):
            stored = run.stored_results[key]
            cells += [f"{stored:,.0f}", f"{getattr(found, key) / stored - 1:+.2%}"]
        rows.append((name, *cells))
    return (
        "Uncorrected averages from each file's raw signal and stored method, with no flags. Files "
        "that are not called real are simulated in the vendor's layout, and their stored results "
        "follow that vendor's sum.\n\n"
        + table(("File", "Stored Mn", "sec_fast", "Stored Mw", "sec_fast"), rows)
    )


def _polymer_char(data: Path) -> str:
    path = data / "polymerchar/polypropylene.xlsx"
    run = sf.read(path)
    volume, raw = run.concentration.elution, run.concentration.signal

    def column(name, axis="Retention volume processed mL"):
        return sf.read(path, columns=[axis, name]).concentration

    def above(x, y, ends, levels):
        inside = (x >= run.limits[0]) & (x <= run.limits[1])
        return x[inside], (y - np.interp(x, ends, levels))[inside]

    nominal = column("Retention Volume Nominal mL").signal
    points = [float(run.metadata[f"BL Auto-BL Points {end}"]) for end in ("Front", "Rear")]
    means = [raw[np.abs(nominal - at) < 0.01 * np.ptp(points)].mean() for at in points]
    stored = run.baseline, run.baseline.levels
    filtered = column("Concentration Smoothed").signal
    slices = column("Concentration mg/mL", "Retention volume interpolated mL")
    steps = {
        "Baseline through the trace at the method's two points": above(nominal, raw, points, means),
        "Stored baseline levels and flow marker, as in sec_fast": above(volume, raw, *stored),
        "With the vendor's median-filtered signal": above(volume, filtered, *stored),
        "With the vendor's 1,000 slices": (slices.elution, slices.signal),
    }
    rows = []
    for step, (x, y) in steps.items():
        masses = run.calibration.molar_mass(x)
        averages = {"mn": y.sum() / (y / masses).sum(), "mw": y @ masses / y.sum()}
        rows.append((step, *(f"{v / run.stored_results[k] - 1:+.2%}" for k, v in averages.items())))
    return (
        "Polymer Char's Mn rests on a long, low tail, so a few microvolts of baseline "
        "matter. Plain sums against the stored results, step by step:\n\n"
        + table(("Sum", "Mn", "Mw"), rows)
    )


def _limits() -> str:
    with tempfile.TemporaryDirectory() as folder:
        results = refusals_under_cap(oversized_files(Path(folder)))
    rows = [(case, "yes" if "limit" in said else "no") for case, said in results.items()]
    return "Oversized input, read by a process whose address space is capped at 1 GiB:\n\n" + table(
        ("Input", "Refused with its limit named"), rows
    )


def section() -> str:
    parts = ["## Reading exports"]
    if data := os.environ.get("SEC_FAST_DATA"):
        parts += [_stored_methods(Path(data)), _polymer_char(Path(data))]
    if sys.platform == "linux":
        parts.append(_limits())
    return "\n\n".join(parts)
