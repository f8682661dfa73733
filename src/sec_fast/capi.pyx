# cython: language_level=3
"""The C API of sec_fast.h for Cython, Numba and ctypes."""

import ctypes

from cpython.pycapsule cimport PyCapsule_GetName, PyCapsule_GetPointer

from sec_fast.errors import InputError

__all__ = ["D_SIGMA", "D_TAU", "ORIGIN_MODE", "SAME_AXIS", "address", "function"]

ORIGIN_MODE, SAME_AXIS = <int>SEC_FAST_ORIGIN_MODE, <int>SEC_FAST_SAME_AXIS
D_SIGMA, D_TAU = <int>SEC_FAST_D_SIGMA, <int>SEC_FAST_D_TAU

# Declaring the functions of capi.pxd as external makes the C functions themselves their bodies.
cdef extern from "sec_fast.h" nogil:
    const char *sec_fast_version()
    const char *sec_fast_simd()
    const char *sec_fast_status_message(int)
    int sec_fast_emg(const double *, size_t, double, double, double *)
    int sec_fast_emg_mode(double, double, double *)
    int sec_fast_matrix_band(
        const double *, const double *, size_t, double, double, int, size_t *, size_t *)
    int sec_fast_matrix_create(
        const double *, const double *, size_t, size_t, double, size_t, size_t, double, int,
        sec_fast_matrix **)
    int sec_fast_matrix_create_tabulated(
        const double *, size_t, size_t, size_t, int, sec_fast_matrix **)
    void sec_fast_matrix_destroy(sec_fast_matrix *)
    int sec_fast_matrix_shape(const sec_fast_matrix *, size_t *, size_t *)
    int sec_fast_matrix_apply(const sec_fast_matrix *, const double *, size_t, double *)
    int sec_fast_matrix_apply_transposed(const sec_fast_matrix *, const double *, size_t, double *)
    int sec_fast_calibrate(const double *, size_t, double, double, double, double, size_t, double *)
    int sec_fast_bin(
        const double *, const double *, size_t, const double *, size_t, double *, double *)
    int sec_fast_averages(const double *, const double *, size_t, double *, double *, double *)
    int sec_fast_smoother_create(const sec_fast_matrix *, double, sec_fast_smoother **)
    void sec_fast_smoother_destroy(sec_fast_smoother *)
    int sec_fast_smoother_workspace(const sec_fast_smoother *, size_t *)
    int sec_fast_smoother_apply(
        const sec_fast_smoother *, const double *, size_t, double *, void *, size_t)
    int sec_fast_objective_workspace(size_t, size_t, size_t, size_t, size_t *)
    int sec_fast_objective(
        const double *, const double *, const double *, size_t, double, size_t, size_t, double,
        size_t, const double *, size_t, const double *, size_t, double *, void *, size_t)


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
