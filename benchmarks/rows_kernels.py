"""The kernels beside their peers, and the fixed cost of a call."""

import subprocess
import sys
import time

import numpy as np

from benchmarks import kernel_peers
from benchmarks.kernel_peers import BROADENING, COLUMNS, EMG_POINTS, VECTORS, WIDTH
from benchmarks.measures import Delay, compare, tenfold
from benchmarks.timing import best_times

PEERS = {
    "Numba": "The textbook formula in a compiled loop. `erfcx` and `exponnorm` are tried too.",
    "erfcx": "One expression with `scipy.special.erfcx`. Numba and `exponnorm` are tried too.",
    "NumPy": "The whole band as one expression with `scipy.special.erfcx`.",
    "dgbmv": "BLAS's banded product.",
    "CSR": "SciPy's sparse product. NumPy's dense GEMM is tried too.",
    "GEMM": "NumPy's dense product. SciPy's CSR is tried too.",
}
ENTRIES = COLUMNS * WIDTH
# A point's operations, counted in csrc/kernels/special.h and recurrence.c for these arguments.
EMG_OPERATIONS, RECURRENCE_OPERATIONS, SLOPE_OPERATIONS = 85, 18, 13
ECHO_OPERATIONS = 26


def _compared(work, case, rounds=30, **more):
    ours = case.pop("sec_fast")
    return compare(work, ours, case, rounds, **more)


def emg():
    return _compared(
        "EMG, 16,384 points", kernel_peers.emg_case(), flops=EMG_OPERATIONS * EMG_POINTS
    )


def assembly():
    each = RECURRENCE_OPERATIONS * ENTRIES
    return [
        _compared(
            "G assembly, 1000 × 151, sigma and tau varying",
            kernel_peers.assembly_case(),
            must_reach=25,
            aim=60,
            flops=each,
        ),
        _compared("The same with a slow tail", kernel_peers.slow_tail_case(), flops=2 * each),
        _compared(
            "The same with a slow tail and an echo",
            kernel_peers.echo_case(),
            flops=2 * each + ECHO_OPERATIONS * ENTRIES,
        ),
        _compared(
            "The same G and its derivatives in sigma and tau",
            kernel_peers.derivatives_case(),
            flops=3 * each + 2 * SLOPE_OPERATIONS * ENTRIES,
        ),
    ]


def products():
    stack = {"rounds": 30, "must_reach": 3, "aim": 5, "flops": 2 * ENTRIES * VECTORS}
    return [
        _compared("G x", kernel_peers.product_case(), bytes_read=8 * ENTRIES),
        _compared("G X, 256 vectors as columns", kernel_peers.stack_case(), **stack),
        _compared("G X, 256 vectors as rows", kernel_peers.stack_case("F"), **stack),
    ]


def assembly_scaling():
    def call(points):
        elution = 10 + 0.001 * np.arange(points)
        return lambda: BROADENING.matrix(elution, kernel_peers.BAND) @ elution

    return tenfold(
        "Ten times the points: G and G x, from 1,000", call(1000), call(10_000), rounds=20
    )


def delays():
    from benchmarks.call_overhead import overhead

    def command():
        subprocess.run(
            [sys.executable, "-m", "sec_fast", "--help"], capture_output=True, check=True
        )

    start = best_times({"help": command}, 7, clock=time.perf_counter)["help"]
    return [
        Delay("`sec-fast --help`", start, at_most=0.2),
        Delay("What Python adds to a plan's call", overhead() / 1e6),
    ]


ROWS = {
    "emg": emg,
    "assembly": assembly,
    "products": products,
    "assembly-scaling": assembly_scaling,
    "delays": delays,
}
