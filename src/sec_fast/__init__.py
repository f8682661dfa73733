"""Measure and remove band broadening in size-exclusion chromatography of polymers.

The names in `__all__` are the public interface. The modules they live in may change.
"""

import lazy_loader

from sec_fast import _views

_views.bind("sec_fast.report.notebook")

# The names are in __init__.pyi. Each loads on first use, so a program pays only for what it calls.
__getattr__, __dir__, _names = lazy_loader.attach_stub(__name__, __file__)
__all__ = [name for name in _names if not name.startswith("_")]
