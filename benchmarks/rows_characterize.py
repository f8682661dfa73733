"""`characterize` beside the first release, and how the fits of standards scale."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import sec_fast as sf
from benchmarks.measures import Comparison, Unavailable, tenfold
from sec_fast.cli import demo_exports
from validation.examples_single import CALIBRATION_2005, STYRENE, kit, poisson_2005, spoiled

RELEASE = "release f86f32a"
PEERS = {
    RELEASE: "The first release on the same files, in its own environment. It fits a plain EMG, "
    "takes the narrowest standards as ideal, and does not check itself."
}
# Only released names, so that both versions run it.
_TIMED = """
import csv, time
import sec_fast as sf

with open("standards.csv") as table:
    standards = [sf.Standard(sf.read(r["file"]), float(r["mp"])) for r in csv.DictReader(table)]
times = []
for _ in range(4):
    start = time.process_time()
    sf.characterize(standards, repeat_unit=104.15)
    times.append(time.process_time() - start)
print(min(times))
"""


def against_the_release():
    if not (release := os.environ.get("SEC_FAST_RELEASE_PYTHON")):
        raise Unavailable(f"set SEC_FAST_RELEASE_PYTHON to a Python that has {RELEASE}")
    apart = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    here = os.environ | {"PYTHONPATH": str(Path(sf.__file__).parents[1])}
    with tempfile.TemporaryDirectory() as folder:
        for name, text in demo_exports.files().items():
            if "/" not in name:
                Path(folder, name).write_text(text, encoding="utf-8")

        def seconds(python, environment):
            return float(
                subprocess.check_output([python, "-c", _TIMED], cwd=folder, env=environment)
            )

        turns = [(seconds(sys.executable, here), seconds(release, apart)) for _ in range(2)]
    ours, theirs = map(min, zip(*turns, strict=True))
    work = "`characterize` on the demo, with its richer model"
    return Comparison(work, ours, RELEASE, theirs, must_reach=1, aim=5)


def scaling():
    def one(rate):
        trace = spoiled(poisson_2005(step=0.01 / rate), 0)
        return lambda: sf.estimate_single(trace, CALIBRATION_2005, repeat_unit=STYRENE)

    def cocktails(rate):
        standards = kit(0, rate=rate).standards
        return lambda: sf.characterize(standards, repeat_unit=STYRENE)

    return [
        tenfold("Ten times the points: estimate_single", one(10), one(100)),
        tenfold("Ten times the points: characterize", cocktails(3), cocktails(30)),
    ]


ROWS = {"characterize": against_the_release, "characterize-scaling": scaling}
