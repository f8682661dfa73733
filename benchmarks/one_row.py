"""Measure one named row in this process: `python -m benchmarks.one_row NAME RESULT.json`."""

import json
import platform
import sys
from dataclasses import asdict
from importlib import import_module
from importlib.metadata import version
from pathlib import Path

import sec_fast as sf
from benchmarks import processor_limits
from benchmarks.measures import Comparison, Unavailable

ROOT = Path(__file__).parents[1]
_FIRST = "correction", "reading", "archive", "characterize", "kernels"
_VARIANTS = {"avx512": "AVX-512", "avx2": "AVX2", "baseline": "baseline"}


def row_names():
    """Each row's name, and the module that has it."""
    topics = {path.stem.removeprefix("rows_") for path in ROOT.glob("benchmarks/rows_*.py")}
    ordered = [topic for topic in _FIRST if topic in topics] + sorted(topics - set(_FIRST))
    modules = [import_module(f"benchmarks.rows_{topic}") for topic in ordered]
    return {name: module for module in modules for name in module.ROWS}


def machine():
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    names = [line.partition(":")[2].strip() for line in lines if line.startswith("model name")]
    return (
        f"{names[0] if names else platform.machine()} with the {_VARIANTS[sf.simd()]} kernels, "
        f"Python {platform.python_version()}, NumPy {version('numpy')}, SciPy {version('scipy')}"
    )


def described(found):
    fields = asdict(found) | {"kind": type(found).__name__}
    if isinstance(found, Comparison) and (found.flops or found.bytes_read):
        operations, bandwidth = processor_limits.measure(sf.simd(), int(found.bytes_read) // 8)
        least = {"arithmetic": found.flops / operations, "memory": found.bytes_read / bandwidth}
        limit = max(least, key=least.get)
        fields["share"] = f"{least[limit] / found.seconds:.0%} of {limit}"
    return fields


def measured(name):
    module = row_names()[name]
    try:
        found = module.ROWS[name]()
    except Unavailable as reason:
        return {"unavailable": str(reason)}
    return {
        "machine": machine(),
        "peers": getattr(module, "PEERS", {}),
        "rows": [described(each) for each in (found if isinstance(found, list) else [found])],
    }


if __name__ == "__main__":
    Path(sys.argv[2]).write_text(json.dumps(measured(sys.argv[1])))
