"""Small exports with known contents, and batches of them."""

import csv
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np

import sec_fast as sf

INSTRUMENT = sf.Instrument(sf.Calibration([11, -0.4], (11, 21)), sf.Broadening(0.12, 0.15))


def bump(x, centre, width, height=1.0):
    return height * np.exp(-0.5 * ((x - centre) / width) ** 2)


def trace(points=1200, centre=16.0, noise=0.001, extra=lambda x: 0, seed=0):
    """A polymer on a drifting baseline, and a solvent peak."""
    x = np.linspace(8, 26, points)
    signal = bump(x, centre, 0.7) + bump(x, 23.5, 0.15, 3) + 0.4 + 0.004 * x + extra(x)
    return x, signal + noise * np.random.default_rng(seed).standard_normal(points)


def saturated(**shape):
    """A run that needs review whatever its limits."""
    x, signal = trace(**shape)
    return x, np.minimum(signal, 1.3)


def write(path, x, signal):
    Path(path).parent.mkdir(exist_ok=True)
    np.savetxt(path, np.c_[x, signal], "%.9g", ",", header="Volume (mL),RI", comments="")


def run_batch(paths="runs", instrument=INSTRUMENT, **options):
    with ThreadPoolExecutor(1) as pool:
        return sf.batch(paths, instrument, "out", executor=pool, workers=1, **options)


def rows_of(path):
    with open(path, encoding="utf-8-sig", newline="") as stream:
        return {Path(row["file"]).stem: row for row in csv.DictReader(stream)}
