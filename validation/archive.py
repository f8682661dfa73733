"""Simulated archives, for the benchmarks and the tests of batches."""

from pathlib import Path

import numpy as np

import sec_fast as sf

INSTRUMENT = sf.Instrument(sf.Calibration([11.0, -0.4]), sf.Broadening(0.12, 0.15))
ELUTION = np.linspace(10, 22, 1000)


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
