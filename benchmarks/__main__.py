"""Print the table of docs/performance.md. Run it on an idle machine."""

import json
import os
import subprocess
import sys

from validation.markdown import table

VARIANTS = {"avx2": "AVX2", "avx512": "AVX-512"}
# These would hold the peers' BLAS below what the processor can do.
BLAS_SETTINGS = "OPENBLAS_CORETYPE", "OPENBLAS_L2_SIZE"


def run(module, variant=None):
    environment = {name: value for name, value in os.environ.items() if name not in BLAS_SETTINGS}
    environment |= {"OPENBLAS_NUM_THREADS": "1", "SEC_FAST_SIMD": variant or ""}
    command = [sys.executable, "-m", f"benchmarks.{module}"]
    return json.loads(subprocess.check_output(command, env=environment))


def duration(seconds):
    return f"{seconds * 1e3:.3g} ms" if seconds >= 1e-3 else f"{seconds * 1e6:.3g} µs"


def times(ratio):
    return f"{ratio:,.0f}×" if ratio >= 20 else f"{ratio:.1f}×"


def main():
    results = {}
    for variant, name in VARIANTS.items():
        print(f"Measuring {name}", file=sys.stderr)
        measured = run("against_peers", variant)
        if measured["simd"] == variant or (not results and variant == "avx512"):
            results[VARIANTS.get(measured["simd"], "Baseline")] = measured["rows"]
    ratios, limits = [], []
    for rows in zip(*results.values(), strict=True):
        work = rows[0]["work"]
        for peer in rows[0]["peers"]:
            ratios.append((work, peer, *(times(r["peers"][peer] / r["seconds"]) for r in rows)))
            work = ""
        shares = [f" ({r['share']:.0%} of {r['limit']})" if r["limit"] else "" for r in rows]
        cells = [duration(r["seconds"]) + share for r, share in zip(rows, shares, strict=True)]
        limits.append((rows[0]["work"], *cells))
    print(table(("Work", "Peer", *results), ratios), end="\n\n")
    print(table(("Time (share of the core's limit)", *results), limits), end="\n\n")
    print("Measuring the scaling", file=sys.stderr)
    print(table(("Scaling", "Measured"), run("scaling").items()))


if __name__ == "__main__":
    main()
