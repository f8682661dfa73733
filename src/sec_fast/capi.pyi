from collections.abc import Callable
from typing import Any

__all__ = ["address", "function"]

def address(name: str) -> int:
    """The address of a function of sec_fast.h, such as "sec_fast_emg"."""

def function(name: str) -> Callable[..., Any]:
    """That function as a ctypes object, which Python and Numba can call without the GIL."""
