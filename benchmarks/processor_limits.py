"""The arithmetic and memory limits of one core, measured with the variant's own instructions."""

import ctypes
import subprocess
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.timing import best_times

FLAGS = {
    "avx512": ["-DWIDTH=8", "-mavx512f", "-mfma"],
    "avx2": ["-DWIDTH=4", "-mavx2", "-mfma"],
    "baseline": ["-DWIDTH=2"],
}


def measure(variant, doubles):
    """Operations a second, and bytes a second from an array of that many doubles."""
    with tempfile.TemporaryDirectory() as folder:
        source, built = Path(__file__).with_suffix(".c"), Path(folder, "limits.so")
        options = ["-O3", "-ffp-contract=fast", "-shared", "-fPIC", *FLAGS[variant]]
        subprocess.run(["cc", *options, source, "-o", built], check=True)
        library = ctypes.CDLL(str(built))
    library.multiply_add.argtypes = ctypes.c_size_t, ctypes.c_double
    library.read_all.argtypes = ctypes.c_void_p, ctypes.c_size_t
    array, rounds = np.ones(doubles + 8), 200_000
    start = array.ctypes.data + -array.ctypes.data % 64
    calls = {
        "arithmetic": lambda: library.multiply_add(rounds, 0.5),
        "memory": lambda: library.read_all(start, doubles),
    }
    best, width = best_times(calls, 30), int(FLAGS[variant][0][-1])
    return 24 * width * rounds / best["arithmetic"], 8 * doubles / best["memory"]
