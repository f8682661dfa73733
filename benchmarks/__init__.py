"""Benchmarks for asv. `python -m benchmarks` prints the comparison with peers."""

import sys
from pathlib import Path

# asv imports this package alone, but the cases are shared with `validation` beside it.
sys.path.append(str(Path(__file__).parents[1]))
