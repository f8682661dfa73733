"""A whole archive: against the script that a user would write, and how the batch scales."""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from scipy.optimize import nnls
from threadpoolctl import threadpool_limits

import sec_fast as sf

INSTRUMENT = sf.Instrument(sf.Calibration([11.0, -0.4]), sf.Broadening(0.12, 0.15))
ELUTION = np.linspace(10, 22, 1000)

# A process of its own, so that its peak memory is the batch's and its start counts too.
_MEASURED = """
import resource, sys
import sec_fast as sf
archive, instrument, output, workers = sys.argv[1:]
assert not sf.batch(archive, instrument, output, workers=int(workers)).failed
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
print(next(line.split()[1] for line in open("/proc/self/status") if line.startswith("VmHWM")))
"""


def write_archive(folder: Path, count: int) -> list[Path]:
    """Exports of different samples, a third of them bimodal, with drift and 0.3% noise."""
    folder.mkdir(parents=True, exist_ok=True)
    rng = np.random.default_rng(0)
    template = "Volume (mL),RI\n" + "".join(f"{volume:.5f},%.5f\n" for volume in ELUTION)
    paths = [folder / f"run_{index:05}.csv" for index in range(count)]
    for index, path in enumerate(paths):
        centre, sigma = rng.uniform(14.5, 16.5), np.hypot(rng.uniform(0.1, 0.6), 0.12)
        signal = sf.emg(ELUTION - centre, sigma, 0.15)
        if index % 3 == 0:
            signal += 0.4 * sf.emg(ELUTION - centre - 2.5 * sigma, sigma, 0.15)
        signal = 100 * signal / signal.max() + rng.normal(0, 0.3, ELUTION.size)
        path.write_text(template % tuple(signal + 5 + rng.normal(0, 0.05) * ELUTION))
    return paths


def plain_script(paths: list[Path]) -> list[float]:
    """Mw of each file by numpy.loadtxt and one dense solve. The matrix is built only once."""
    matrix = sf.emg(ELUTION[:, None] - ELUTION, 0.12, 0.15) * (ELUTION[1] - ELUTION[0])
    mass, averages = INSTRUMENT.calibration.molar_mass(ELUTION), []
    for path in paths:
        _, signal = np.loadtxt(path, delimiter=",", skiprows=1, unpack=True)
        baseline = np.linspace(signal[:20].mean(), signal[-20:].mean(), signal.size)
        solution, _ = nnls(matrix, signal - baseline, maxiter=30_000)
        averages.append(solution @ mass / solution.sum())
    return averages


def files_a_second(count: int = 3000, peer_count: int = 12) -> tuple[float, float]:
    """Of a whole batch on one worker, with its start and its tables, and of the plain script."""
    with tempfile.TemporaryDirectory() as name, threadpool_limits(1):
        folder = Path(name)
        paths = write_archive(folder / "archive", count)
        start = time.perf_counter()
        result = sf.batch(folder / "archive", INSTRUMENT, folder / "results", workers=1)
        middle = time.perf_counter()
        plain_script(paths[:peer_count])
        end = time.perf_counter()
    assert result.ok == count
    return count / (middle - start), peer_count / (end - middle)


def measure(archive: Path, workers: int) -> tuple[float, float]:
    """Seconds, and the peak megabytes of the coordinator plus a worker. Linux only."""
    with tempfile.TemporaryDirectory() as name:
        instrument = Path(name, "instrument.json")
        INSTRUMENT.save(instrument)
        command = [sys.executable, "-c", _MEASURED, archive, instrument, name, str(workers)]
        start = time.perf_counter()
        kilobytes = subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout.split()
        return time.perf_counter() - start, sum(map(int, kilobytes)) / 1024


def scaling() -> dict[str, float]:
    with tempfile.TemporaryDirectory() as name:
        small, large = Path(name, "small"), Path(name, "large")
        write_archive(small, 1000)
        write_archive(large, 10_000)
        rounds = [(measure(small, 1), measure(large, 1), measure(large, 2)) for _ in range(3)]
    # Runs this long are never undisturbed, so the median of the rounds counts, not the best.
    few, many, shared = np.transpose(rounds, (1, 2, 0))
    return {
        "Two workers over one, 10,000 files": np.median(many[0] / shared[0]),
        "Time, 10,000 files over 1,000": np.median(many[0] / few[0]),
        "Peak memory, 10,000 files over 1,000": np.median(many[1] / few[1]),
    }
