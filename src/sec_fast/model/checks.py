"""Checks on arguments, and the limits on their size."""

import math
import operator
from collections.abc import Collection
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from sec_fast._core._kernels import is_finite_float64
from sec_fast.errors import InputError

Array = NDArray[np.float64]
Limits = tuple[float, float]

MAX_FILE_BYTES = 200_000_000
MAX_POINTS = 5_000_000
MAX_MATRIX_BYTES = 4 * 2**30
MAX_CELLS = 100_000_000


def finite_array(values: ArrayLike, name: str) -> Array:
    """`values` as float64 of any shape, not copied if it already is."""
    if type(values) is np.ndarray and is_finite_float64(values):
        return values
    if type(values) is float and math.isfinite(values):
        return np.array(values)
    try:
        # Asking NumPy at once would load its masked arrays, which takes 20 ms.
        if (hasattr(values, "mask") and np.ma.is_masked(values)) or np.iscomplexobj(values):
            raise TypeError
        array = np.asarray(values, dtype=np.float64)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{name} must be real numbers, with none missing") from None
    if not np.isfinite(array).all():
        index = int(np.argmin(np.isfinite(array)))
        kind = "NaN" if np.isnan(array.flat[index]) else "infinite"
        raise InputError(f"{name} is {kind}" + (f" at index {index}" if array.ndim else ""))
    return array


def vector(values: ArrayLike, name: str) -> Array:
    """A read-only copy of a number or a flat list of numbers."""
    count = len(values) if isinstance(values, list | tuple | range) else getattr(values, "size", 1)
    if count > MAX_POINTS:
        raise InputError(f"{name} has {count:,} points, over the limit of 5 million")
    array = np.array(finite_array(values, name), ndmin=1)
    if array.ndim != 1:
        raise InputError(f"{name} must be one-dimensional, not of shape {array.shape}")
    return read_only(array)


def read_only(array: Array) -> Array:
    array.setflags(write=False)
    return array


def number(value: Any, name: str) -> float:
    try:
        result = float(value)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{name} must be a number, not {value!r}") from None
    if not math.isfinite(result):
        raise InputError(f"{name} must be finite, not {'NaN' if math.isnan(result) else result}")
    return result


def positive(value: Any, name: str) -> float:
    result = number(value, name)
    if result <= 0:
        raise InputError(f"{name} must be positive, not {result:g}")
    return result


def whole_number(value: Any, name: str, minimum: int = 1) -> int:
    try:
        result = operator.index(value)
    except TypeError:
        raise InputError(f"{name} must be a whole number, not {value!r}") from None
    if result < minimum:
        raise InputError(f"{name} must be at least {minimum}, not {result}")
    return result


def two_numbers(values: Any, name: str) -> Limits:
    try:
        first, second = [values] if isinstance(values, str) else values
    except (TypeError, ValueError):
        raise InputError(f"{name} must be two numbers, not {values!r}") from None
    return number(first, name), number(second, name)


def interval(values: Any, name: str) -> Limits:
    low, high = two_numbers(values, name)
    if low >= high:
        raise InputError(f"{name} must be (low, high) with low < high, not ({low:g}, {high:g})")
    return low, high


def one_of(value: Any, choices: Collection[str], name: str) -> str:
    """The choice that `value` spells, in any letter case."""
    for choice in choices:
        if isinstance(value, str) and value.casefold() == choice.casefold():
            return choice
    raise InputError(f"{name} must be one of {', '.join(choices)}, not {value!r}")


def instance_of(value: object, kind: type, name: str) -> None:
    if not isinstance(value, kind):
        raise InputError(f"{name} must be a {kind.__name__}, not {type(value).__name__}")


def set_fields(frozen: object, **values: object) -> None:
    """Store checked values on a frozen dataclass while it is being built."""
    frozen.__dict__.update(values)
