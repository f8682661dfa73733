# Raw buffers keep a call on a short trace under a microsecond.

from cpython.buffer cimport (
    PyBUF_C_CONTIGUOUS, PyBUF_FORMAT, PyBuffer_Release, PyObject_GetBuffer,
)
from libc.string cimport strcmp

from numpy import array

from sec_fast.errors import InputError


cdef class Doubles:
    """An array's memory, or that of a contiguous float64 copy."""

    cdef Py_buffer view
    cdef double *at
    cdef size_t size

    def __dealloc__(self):
        PyBuffer_Release(&self.view)


cdef Doubles doubles(object values, size_t fewest=0):
    cdef Doubles result = Doubles.__new__(Doubles)
    cdef bint usable
    try:
        PyObject_GetBuffer(values, &result.view, PyBUF_C_CONTIGUOUS | PyBUF_FORMAT)
        usable = strcmp(result.view.format, "d") == 0 and <size_t>result.view.buf % 8 == 0
    except (TypeError, ValueError, BufferError):
        usable = False
    if not usable:
        return doubles(array(values, "d", order="C"), fewest)
    result.at, result.size = <double *>result.view.buf, result.view.len // 8
    if result.size < fewest:
        raise InputError(f"too few points: {result.size}, where {fewest} are needed")
    return result
