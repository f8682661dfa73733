# cython: language_level=3
"""The C API of sec_fast.h for Cython, Numba and ctypes."""

import ctypes

from cpython.pycapsule cimport PyCapsule_GetName, PyCapsule_GetPointer

from sec_fast.errors import InputError

__all__ = ["D_DECAY", "D_SHARE", "D_SIGMA", "D_TAU", "ORIGIN_MODE", "SAME_AXIS", "address", "function"]

ORIGIN_MODE, SAME_AXIS = <int>SEC_FAST_ORIGIN_MODE, <int>SEC_FAST_SAME_AXIS
D_SIGMA, D_TAU = <int>SEC_FAST_D_SIGMA, <int>SEC_FAST_D_TAU
D_SHARE, D_DECAY = <int>SEC_FAST_D_SHARE, <int>SEC_FAST_D_DECAY

# Declaring the functions of capi.pxd as external makes the C functions themselves their bodies.
include "capi_functions.pxi"


cdef object capsule_of(name):
    capsules = globals()["__pyx_capi__"]
    if name not in capsules:
        raise InputError(f"the C API has no {name!r}; it has {', '.join(sorted(capsules))}")
    return capsules[name]


cdef object ctypes_type(str declared):
    if "*" in declared:
        return ctypes.c_char_p if "char" in declared else ctypes.c_void_p
    types = {"void": None, "int": ctypes.c_int, "size_t": ctypes.c_size_t, "double": ctypes.c_double}
    return types[declared.strip()]


def address(name):
    """The address of a function of sec_fast.h, such as "sec_fast_emg"."""
    capsule = capsule_of(name)
    return <size_t>PyCapsule_GetPointer(capsule, PyCapsule_GetName(capsule))


def function(name):
    """That function as a ctypes object, which Python and Numba can call without the GIL.

    Pointers are `c_void_p`: pass `array.ctypes`. As in C, nothing checks an array's type or length.
    """
    result, _, parameters = PyCapsule_GetName(capsule_of(name)).decode().rstrip(")").partition("(")
    arguments = [ctypes_type(each) for each in parameters.split(",") if each != "void"]
    return ctypes.CFUNCTYPE(ctypes_type(result), *arguments)(address(name))
