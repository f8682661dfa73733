"""The rows of the table for the kernels in use, as JSON."""

import json

import sec_fast as sf
from benchmarks import archive, kernel_peers, objective_peers, processor_limits
from benchmarks.kernel_peers import COLUMNS, EMG_POINTS, VECTORS, WIDTH
from benchmarks.timing import best_times

# Counted in csrc/kernels/special.h, and averaged over its branches for these arguments.
EMG_OPERATIONS = 85
ENTRIES = COLUMNS * WIDTH


def rows():
    operations, bandwidth = processor_limits.measure(sf.simd(), ENTRIES)

    def row(work, seconds, peers, flops=0, reads=0):
        share = (flops / operations + reads / bandwidth) / seconds
        limit = "arithmetic" if flops else "memory" if reads else None
        return {"work": work, "seconds": seconds, "peers": peers, "share": share, "limit": limit}

    def timed(work, case, rounds=40, **cost):
        best = best_times(case, rounds)
        return row(work, best.pop("sec_fast"), best, **cost)

    yield timed("EMG, 16,384 points", kernel_peers.emg_case(), flops=EMG_OPERATIONS * EMG_POINTS)
    assembly = kernel_peers.assembly_case()
    yield timed("G assembly, 1000 × 151", assembly, flops=EMG_OPERATIONS * ENTRIES)
    yield timed("G x", kernel_peers.product_case(), reads=8 * ENTRIES)
    yield timed("G X, 256 vectors", kernel_peers.stack_case(), 20, flops=2 * ENTRIES * VECTORS)
    for size, found in objective_peers.sizes().items():
        seconds = found["seconds"]
        peers = {"SVD": found["svd"] * seconds, "eigh": found["eigh"] * seconds}
        yield row(f"J a cell, {size}", seconds, peers, flops=found["gflops"] * 1e9 * seconds)
    yield timed("Whole correction, 1,000 points", kernel_peers.correction_case(), 8)
    ours, script = archive.files_a_second()
    yield row("Archive, a file", 1 / ours, {"loadtxt and nnls": 1 / script})


if __name__ == "__main__":
    print(json.dumps({"simd": sf.simd(), "rows": list(rows())}))
