"""The arithmetic and memory limits of one core, measured with the variant's own instructions."""

import ctypes
import subprocess
import tempfile
from functools import cache
from pathlib import Path

import numpy as np

from benchmarks.timing import best_times

FLAGS = {
    "avx512": ["-DWIDTH=8", "-mavx512f", "-mfma"],
    "avx2": ["-DWIDTH=4", "-mavx2", "-mfma"],
    "baseline": ["-DWIDTH=2"],
}


@cache
def _library(variant):
    with tempfile.TemporaryDirectory() as folder:
        source, built = Path(__file__).with_suffix(".c"), Path(folder, "limits.so")
        options = ["-O3", "-ffp-contract=fast", "-shared", "-fPIC", *FLAGS[variant]]
        subprocess.run(["cc", *options, source, "-o", built], check=True)
        library = ctypes.CDLL(str(built))
    library.multiply_add.argtypes = ctypes.c_size_t, ctypes.c_double
    library.read_all.argtypes = ctypes.c_void_p, ctypes.c_size_t
    return library


def _seconds(call):
    return best_times({"call": call}, 30, seconds=0.002)["call"]


@cache
def operations_a_second(variant, rounds=200_000):
    library, width = _library(variant), int(FLAGS[variant][0][-1])
    return 24 * width * rounds / _seconds(lambda: library.multiply_add(rounds, 0.5))


def seconds_to_read(variant, size):
    """An array of `size` bytes, from whichever cache holds it."""
    library, doubles = _library(variant), int(size) // 8
    array = np.ones(doubles + 8)
    start = array.ctypes.data + -array.ctypes.data % 64
    return _seconds(lambda: library.read_all(start, doubles))
