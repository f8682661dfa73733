"""The names of what a batch writes, and how to tell it from a user's files."""

import hashlib
import os
import re
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from sec_fast.errors import InputError

TABLE, PARQUET, PEAKS = "results.csv", "results.parquet", "peaks.csv"
SUMMARY, REVIEW = "summary.html", "review.html"
RECORD = ".sec-fast-batch.sqlite"
# The column that names an input's output -> that output's subfolder and ending.
_OUTPUTS = {
    "chromatogram_file": ("curves", "_chromatogram.csv"),
    "distribution_file": ("curves", "_distribution.csv"),
    "plot_file": ("plots", ".png"),
}
_SUBFOLDERS = {subfolder for subfolder, _ in _OUTPUTS.values()}
# The last column of the tables and a tag in the pages, which also marks them as a batch's.
FORMAT_NAME, FORMAT = "batch_format", 1

_MARKED_WITHIN = 16_384
_PER_FILE = re.compile(r"-[0-9a-f]{12}(?:_\w+\.csv|\.png)$")


def output_name(kind: str, name: str) -> str:
    """Where an input's curves or plot go. The hash of its name in full keeps namesakes apart."""
    stem = re.sub(r"\W+", "_", os.path.splitext(last_part(name))[0])[:50]
    subfolder, ending = _OUTPUTS[kind]
    return f"{subfolder}/{stem}-{digest(os.fsencode(name))[:12]}{ending}"


def last_part(name: str) -> str:
    """The file's own name, whichever system wrote the path."""
    return name.replace("\\", "/").rpartition("/")[2]


def digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def is_own_output(path: str) -> bool:
    """Whether this or another batch wrote the file."""
    if path.endswith((TABLE, PARQUET, PEAKS, SUMMARY, REVIEW)) and os.path.isfile(path):
        with suppress(OSError), open(path, "rb") as stream:
            if path.endswith(PARQUET):  # Its column names are at the end.
                stream.seek(max(os.path.getsize(path) - _MARKED_WITHIN, 0))
            return FORMAT_NAME.encode() in stream.read(_MARKED_WITHIN)
    if not _PER_FILE.search(path):
        return False
    parent, subfolder = os.path.split(os.path.dirname(path))
    return subfolder in _SUBFOLDERS and os.path.exists(os.path.join(parent, RECORD))


def refuse_to_overwrite(outputs: Iterable[Path]) -> None:
    """Only what a batch wrote may be replaced. That protects the inputs too."""
    for output in outputs:
        if output.is_file():
            with output.open("rb") as stream:  # If it is locked, that is the error to show.
                has_content = stream.read(1)
            if has_content and not is_own_output(str(output)):
                raise InputError(
                    "no batch wrote this file, and it would be overwritten; move it, or choose "
                    "another output folder",
                    output,
                )


def remove_unfinished(folder: Path) -> None:
    """Delete the temporary files of a run that was killed while it wrote."""
    for place in (folder, *(folder / subfolder for subfolder in _SUBFOLDERS)):
        for leftover in place.glob(".sec-fast-*.tmp"):
            leftover.unlink(missing_ok=True)
