from collections.abc import Callable
from typing import Any

__all__ = [
    "D_DECAY",
    "D_SHARE",
    "D_SIGMA",
    "D_TAU",
    "ORIGIN_MODE",
    "SAME_AXIS",
    "address",
    "function",
]

ORIGIN_MODE: int
SAME_AXIS: int
D_SIGMA: int
D_TAU: int
D_SHARE: int
D_DECAY: int

def address(name: str) -> int:
    """The address of a function of sec_fast.h, such as "sec_fast_emg"."""

def function(name: str) -> Callable[..., Any]:
    """That function as a ctypes object, which Python and Numba can call without the GIL."""
