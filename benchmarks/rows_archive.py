"""A whole batch beside the script, and how it scales. Linux only."""

import csv
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

import sec_fast as sf
from benchmarks import correction_peer as peer
from benchmarks.measures import Comparison, Scaling, real_export
from validation.archive import INSTRUMENT, write_archive

_NAME = "Arrow, binning and nnls"
PEERS = {
    _NAME: "That script in a loop, with Arrow's CSV reader on one thread. It is given the limits "
    "and the baseline, and writes nothing. The batch finds them, and its time is that of all its "
    "processes, with the worker's start, hashing, the progress file, the tables and the summary."
}
_DISTINCT = 50

# A process of its own, so that its peak memory is the batch's and its start counts too.
_MEASURED = """
import resource, sys
import sec_fast as sf
archive, instrument, output, workers = sys.argv[1:]
assert not sf.batch(archive, instrument, output, workers=int(workers)).failed
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
print(next(line.split()[1] for line in open("/proc/self/status") if line.startswith("VmHWM")))
"""


def write_tosoh_archive(folder, count):
    """The real run at other heights, shifted a little and with more noise, in its own format."""
    export = real_export("tosoh/run_1.txt")
    header = b"".join(export.read_bytes().splitlines(keepends=True)[:2])
    x, y = peer.read(export)
    template = "".join(f"{minutes:.5f}\t%.3f\r\n" for minutes in x)
    rng = np.random.default_rng(0)
    folder.mkdir()
    paths = [folder / f"run_{index:05}.txt" for index in range(count)]
    for path in paths[:_DISTINCT]:
        signal = rng.uniform(0.7, 1.3) * np.interp(x + rng.uniform(-0.05, 0.05), x, y)
        signal += rng.normal(0, 0.005, x.size)
        path.write_bytes(header + (template % tuple(signal)).encode())
    for index, path in enumerate(paths[_DISTINCT:]):
        os.link(paths[index % _DISTINCT], path)
    return paths


def processor_seconds():
    """Of this process, and of its children that have ended."""
    return sum(os.times()[:4])


def against_the_script(count=2000, rounds=3):
    calibration = sf.Calibration(peer.COEFFICIENTS, unit="min")
    instrument = sf.Instrument(calibration, sf.Broadening(peer.SIGMA, peer.TAU, unit="min"))
    ours, theirs = [], []
    with tempfile.TemporaryDirectory() as name:
        archive = Path(name, "archive")
        paths = write_tosoh_archive(archive, count)
        for turn in range(rounds):
            start = processor_seconds()
            result = sf.batch(archive, instrument, Path(name, str(turn)), workers=1)
            middle = processor_seconds()
            averages = [peer.process(path) for path in paths]
            ours.append(middle - start)
            theirs.append(processor_seconds() - middle)
        with result.table.open(encoding="utf-8") as table:
            found = [float(row["mw"]) for row in csv.DictReader(table)]
    assert np.allclose(found, np.array(averages)[:, 1], rtol=0.03), "they no longer do like work"
    work = f"An archive of {count:,} Tosoh runs, one worker, a file"
    return Comparison(work, min(ours) / count, _NAME, min(theirs) / count, must_reach=1.5, aim=4)


def measure(archive, workers):
    """Seconds, and the peak kilobytes of the coordinator plus a worker."""
    with tempfile.TemporaryDirectory() as name:
        instrument = Path(name, "instrument.json")
        INSTRUMENT.save(instrument)
        command = [sys.executable, "-c", _MEASURED, archive, instrument, name, str(workers)]
        start = time.perf_counter()
        kilobytes = subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout.split()
        return time.perf_counter() - start, sum(map(int, kilobytes))


def scaling():
    with tempfile.TemporaryDirectory() as name:
        small, large = Path(name, "small"), Path(name, "large")
        write_archive(small, 1000)
        write_archive(large, 10_000)
        few, many, shared = np.array([measure(small, 1), measure(large, 1), measure(large, 2)])
    return [
        Scaling("Ten times the files: batch, from 1,000 to 10,000", *(many / few)),
        Scaling("Two workers in place of one: batch of 10,000", (shared / many)[0], at_most=None),
    ]


ROWS = {"archive": against_the_script, "archive-scaling": scaling}
