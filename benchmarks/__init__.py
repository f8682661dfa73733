"""Benchmarks for asv. `python -m benchmarks` prints the comparison with peers."""
