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

_CAPPED = """
import json, resource, sys, time
resource.setrlimit(resource.RLIMIT_AS, (2**30, 2**30))
from sec_fast import InputError, read
for path in sys.argv[1:]:
    start = time.process_time()
    try:
        message = repr(read(path))
    except InputError as error:
        message = error.cause
    print(json.dumps([message, time.process_time() - start]))
"""


def oversized_files(folder: Path) -> dict[str, Path]:
    from scipy.io import netcdf_file

    names = {
        "A file of 201 MB": "large.txt",
        "Text with 5,000,001 points": "long.csv",
        "ANDI with 5,000,001 points": "long.cdf",
        "A workbook that unzips to 201 MB": "bomb.xlsx",
        "A sheet with a cell at XFD1048576": "far.xlsx",
    }
    large, text, andi, bomb, far = (folder / name for name in names.values())
    with large.open("wb") as stream:
        stream.truncate(201_000_000)
    text.write_bytes(b"time,RI\n" + b"1.5,2.5\n" * 5_000_001)
    with netcdf_file(andi, "w") as dataset:
        dataset.createDimension("n", 5_000_001)
        dataset.createVariable("ordinate_values", "f", ("n",))[:] = np.zeros(5_000_001, "f")
    for path, sheet in ((bomb, bytes(201_000_000)), (far, b'<c r="A1"/><c r="XFD1048576"/>')):
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
            archive.writestr("xl/workbook.xml", "<workbook/>")
            archive.writestr("xl/worksheets/sheet1.xml", sheet)
    return {case: folder / name for case, name in names.items()}


def refusals_under_cap(files: dict[str, Path]) -> dict[str, tuple[str, float]]:
    """The message for each file and the processor seconds it took, within 1 GiB."""
    output = subprocess.run(
        [sys.executable, "-c", _CAPPED, *files.values()],
        env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
        stdout=subprocess.PIPE,
        text=True,
        check=True,
    ).stdout
    return dict(zip(files, map(json.loads, output.splitlines()), strict=True))


def _vendors(data: Path) -> list[str]:
    lines = [
        "Uncorrected averages from each file's raw signal, with its stored calibration, limits and",
        "baseline. The WinGPC file is simulated, in that program's layout.",
        "",
        "| File | Average | Stored in the file | sec_fast | Difference |",
        "|---|---|---|---|---|",
    ]
    files = {"WinGPC": "wingpc/simulated.TXT", "Polymer Char": "polymerchar/polypropylene.xlsx"}
    for name, file in files.items():
        run = sf.read(data / file)
        found = sf.distribution(
            run.concentration, run.calibration, limits=run.limits, baseline=run.baseline
        )
        for key in ("mn", "mw"):
            stored, ours = run.metadata[key], getattr(found, key)
            cells = [
                name,
                key.title(),
                f"{stored:,.0f}",
                f"{ours:,.0f}",
                f"{ours / stored - 1:+.2%}",
            ]
            lines.append(f"| {' | '.join(cells)} |")
    return [*lines, ""]


def _limits() -> list[str]:
    with tempfile.TemporaryDirectory() as folder:
        results = refusals_under_cap(oversized_files(Path(folder)))
    answer = {True: "yes", False: "no"}
    return [
        "Oversized input, read by a process whose address space is capped at 1 GiB:",
        "",
        "| Input | Refused with its limit named | Within a second |",
        "|---|---|---|",
        *(
            f"| {case} | {answer['limit' in message]} | {answer[seconds < 1]} |"
            for case, (message, seconds) in results.items()
        ),
        "",
    ]


def section() -> str:
    data = os.environ.get("SEC_FAST_DATA")
    lines = ["## Reading exports", ""]
    lines += _vendors(Path(data)) if data else []
    lines += _limits() if sys.platform == "linux" else []
    return "\n".join(lines)
