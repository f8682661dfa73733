"""Measure one row in this process: `python -m benchmarks.one_row MODULE NAME RESULT.json`."""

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

_VARIANTS = {"avx512": "AVX-512", "avx2": "AVX2", "baseline": "baseline"}


def machine():
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    names = [line.partition(":")[2].strip() for line in lines if line.startswith("model name")]
    return (
        f"{names[0] if names else platform.machine()} with the {_VARIANTS[sf.simd()]} kernels, "
        f"Python {platform.python_version()}, NumPy {version('numpy')}, SciPy {version('scipy')}"
    )


def share_of_limit(row):
    """The least time in which this core could do the row's arithmetic or reading, over its own."""
    least = {}
    if row.flops:
        least["arithmetic"] = row.flops / processor_limits.operations_a_second(sf.simd())
    if row.bytes_read:
        least["memory"] = processor_limits.seconds_to_read(sf.simd(), row.bytes_read)
    if not least:
        return ""
    limit = max(least, key=least.get)
    return f"{least[limit] / row.seconds:.0%} of {limit}"


def described(found):
    fields = asdict(found) | {"kind": type(found).__name__}
    return fields | {"share": share_of_limit(found)} if isinstance(found, Comparison) else fields


def measured(module, name):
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
    module, name, result = sys.argv[1:]
    Path(result).write_text(json.dumps(measured(import_module(module), name)))
