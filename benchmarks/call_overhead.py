"""What Python adds to a plan's time in C: `python -m benchmarks.call_overhead`.

The C time is that of the same function called in a loop compiled by Numba. The axis is short, so
that scatter in the kernel's own time does not hide the difference.
"""

import ctypes
import time
from itertools import repeat

import numba
import numpy as np

import sec_fast as sf
from sec_fast import capi

POINTS, STEP, SIGMA, TAU, WEIGHT = 32, 0.1, 0.1, 0.05, 0.01
CALLS, ROUNDS = 100, 300

_apply = capi.function("sec_fast_matrix_apply")
_smooth = capi.function("sec_fast_smoother_apply")


@numba.njit
def _forward_in_c(matrix, x, out):
    for _ in range(CALLS):
        _apply(matrix, x.ctypes, 1, out.ctypes)


@numba.njit
def _correction_in_c(smoother, x, out, workspace):
    for _ in range(CALLS):
        _smooth(smoother, x.ctypes, 1, out.ctypes, workspace.ctypes, workspace.size)


def _in_python(plan, x, out):
    for _ in repeat(None, CALLS):
        plan.apply(x, out=out)


def _call(name, *arguments):
    if capi.function(f"sec_fast_{name}")(*arguments):
        raise RuntimeError(f"sec_fast_{name} failed")


def timings():
    """Microseconds a call as (from Python, in C), for each kind of plan."""
    elution, broadening = np.arange(POINTS) * STEP, sf.Broadening(SIGMA, TAU)
    x, out = sf.emg(elution - 1.5, 0.5, 0.2), np.empty(POINTS)
    matrix, smoother, size = ctypes.c_void_p(), ctypes.c_void_p(), ctypes.c_size_t()
    widths = np.array([SIGMA]).ctypes, np.array([TAU]).ctypes, 1
    shape = POINTS, STEP, *broadening.matrix(elution).band
    _call("matrix_create", *widths, *shape, 0, capi.SAME_AXIS, ctypes.byref(matrix))
    _call("smoother_create", matrix, WEIGHT, ctypes.byref(smoother))
    _call("smoother_workspace", smoother, ctypes.byref(size))
    loops = [
        (_in_python, sf.ForwardPlan(broadening, elution), x, out),
        (_forward_in_c, matrix.value, x, out),
        (_in_python, sf.CorrectionPlan(broadening, elution, WEIGHT), x, out),
        (_correction_in_c, smoother.value, x, out, np.empty(size.value, np.uint8)),
    ]
    seconds = np.empty((ROUNDS, len(loops)))
    for row in seconds:
        for k, (loop, *arguments) in enumerate(loops):
            start = time.perf_counter()
            loop(*arguments)
            row[k] = time.perf_counter() - start
    _call("smoother_destroy", smoother)
    _call("matrix_destroy", matrix)
    best = (seconds.min(axis=0) / CALLS * 1e6).tolist()
    return {"ForwardPlan": tuple(best[:2]), "CorrectionPlan": tuple(best[2:])}


def overhead():
    """The most microseconds that Python adds to a call of either plan."""
    return max(python - c for python, c in timings().values())


if __name__ == "__main__":
    for name, (python, c) in timings().items():
        print(f"{name:15} Python {python:.2f} µs, C {c:.2f} µs, added {python - c:.2f} µs")
