"""How cost follows the sampling rate, the threads and the files, as JSON."""

import json
import tracemalloc
from functools import partial

from benchmarks import (
    archive,
    bench_correction,
    bench_dual,
    bench_objective,
    bench_single,
    call_overhead,
    objective_peers,
)
from benchmarks.timing import best_times

# An asv method, its leading parameters, and the value of its last at the ordinary rate.
WORK = {
    'correct, "smooth"': (bench_correction.Correction, "time_correct", ["smooth"], 1000),
    'correct, "svd"': (bench_correction.Correction, "time_correct", ["svd"], 1000),
    "correct, two signals": (bench_dual.CorrectPair, "time_correct", ["smooth"], 1),
    "estimate_single": (bench_single.EstimateSingle, "time_estimate", ["fit"], 1),
    'estimate_dual, "fit"': (bench_dual.JointFit, "time_estimate", [], 1),
    'estimate_dual, "svd"': (bench_objective.EstimateByObjective, "time_estimate", ["svd"], 1),
    'estimate_dual, "free"': (bench_objective.EstimateByObjective, "time_estimate", ["free"], 1),
    "characterize": (bench_single.Characterize, "time_characterize", [], 1),
}


def peak_bytes(call):
    """Of Python and NumPy. What the C core allocates is sized by the same coarse grids."""
    tracemalloc.start()
    call()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def tenfold(kind, method, parameters, rate):
    calls = {}
    for factor in (1, 10):
        case = kind()
        case.setup(*parameters, rate * factor)
        calls[factor] = partial(getattr(case, method), *parameters, rate * factor)
    best = best_times(calls, 3)
    memory = peak_bytes(calls[10]) / peak_bytes(calls[1])
    return f"{best[10] / best[1]:.1f}× time, {memory:.1f}× memory"


def figures():
    for name, work in WORK.items():
        yield f"Ten times the points: {name}", tenfold(*work)
    yield "Sweep, two threads over one", f"{objective_peers.two_threads():.2f}×"
    for name, ratio in archive.scaling().items():
        yield f"Archive: {name[0].lower()}{name[1:]}", f"{ratio:.2f}×"
    yield "What Python adds to a plan's call", f"{call_overhead.overhead():.2f} µs"


if __name__ == "__main__":
    print(json.dumps(dict(figures())))
