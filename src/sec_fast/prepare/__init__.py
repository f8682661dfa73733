"""From a raw trace to an even, upright, baseline-free signal with limits."""

from sec_fast.prepare.preparation import Baseline, Prepared, prepare

__all__ = ["Baseline", "Prepared", "prepare"]
