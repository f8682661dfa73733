"""Measure sec_fast beside its peers, and print the tables of docs/performance.md.

Run it on an idle machine. It fails if a row breaks or misses what it must reach.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from importlib import import_module
from pathlib import Path

from benchmarks import tables

ROOT = Path(__file__).parents[1]
FIRST = "correction", "reading", "archive", "characterize", "kernels"
# These would hold the peers' BLAS below what the processor can do.
BLAS_SETTINGS = "OPENBLAS_CORETYPE", "OPENBLAS_L2_SIZE"
KEPT = ROOT / ".asv/rows.json"


def row_names():
    """Each row's name, and the module that has it."""
    topics = {path.stem.removeprefix("rows_") for path in ROOT.glob("benchmarks/rows_*.py")}
    ordered = [topic for topic in FIRST if topic in topics] + sorted(topics - set(FIRST))
    modules = [import_module(f"benchmarks.rows_{topic}") for topic in ordered]
    return {name: module.__name__ for module in modules for name in module.ROWS}


def measure(module, name):
    """In a process of its own, so that no row warms or fills another's memory."""
    environment = {key: value for key, value in os.environ.items() if key not in BLAS_SETTINGS}
    environment["OPENBLAS_NUM_THREADS"] = "1"
    with tempfile.TemporaryDirectory() as folder:
        result = Path(folder, "row.json")
        command = [sys.executable, "-m", "benchmarks.one_row", module, name, result]
        subprocess.run(command, env=environment, cwd=ROOT, stdout=sys.stderr)
        return json.loads(result.read_text()) if result.exists() else None


def main():
    known = row_names()
    parser = argparse.ArgumentParser("python -m benchmarks", description=__doc__)
    parser.add_argument("rows", nargs="*", help=f"any of {', '.join(known)} [default: all]")
    parser.add_argument(
        "--write",
        action="store_true",
        help="put the tables into docs/performance.md; rows not named keep their last figures",
    )
    arguments = parser.parse_args()
    if unknown := set(arguments.rows) - set(known):
        parser.error(
            f"there is no row {', '.join(sorted(unknown))}; choose from {', '.join(known)}"
        )
    results, faults = {}, []
    for name in arguments.rows or known:
        start, found = time.perf_counter(), measure(known[name], name)
        if found is None:
            faults.append(f"{name} broke")
        elif "unavailable" in found:
            print(f"{name}: skipped: {found['unavailable']}", file=sys.stderr)
        else:
            print(f"{name}: {time.perf_counter() - start:.0f} s", file=sys.stderr)
            results[name] = found
    if results:
        print("\n\n".join(text for text in tables.sections(results.values()).values() if text))
    kept = (json.loads(KEPT.read_text()) if KEPT.exists() else {}) | results
    KEPT.parent.mkdir(exist_ok=True)
    KEPT.write_text(json.dumps(kept))
    if arguments.write and (missing := [name for name in known if name not in kept]):
        faults.append(f"the page was not written, for want of {', '.join(missing)}")
    elif arguments.write:
        tables.write(ROOT / "docs/performance.md", [kept[name] for name in known])
    return "\n".join(faults + tables.misses(results.values())) or 0


if __name__ == "__main__":
    sys.exit(main())
