"""`sec-fast estimate`: the broadening at single standards, and what lies between two detectors."""

from sec_fast.cli.estimate.options import command

__all__ = ["command"]
