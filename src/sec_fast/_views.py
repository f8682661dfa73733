"""How results reach their plots and HTML, which live in a layer that they cannot import.

The package's `__init__` names the module that draws them, and it loads on first use.
"""

import importlib
from typing import Any

_drawn_by = ""


def bind(module: str) -> None:
    global _drawn_by
    _drawn_by = module


def plot(value: object, ax: Any) -> Any:
    return importlib.import_module(_drawn_by).plot(value, ax)


def html(value: object) -> str:
    return str(importlib.import_module(_drawn_by).html(value))
