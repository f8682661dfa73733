# cython: language_level=3, boundscheck=False, wraparound=False, auto_pickle=False
"""The C core's kernels, with the GIL released and statuses turned into exceptions."""

from cpython.buffer cimport (
    PyBUF_C_CONTIGUOUS, PyBUF_FORMAT, PyBUF_WRITABLE, PyBuffer_Release, PyObject_GetBuffer,
)
from libc.stdlib cimport free, malloc
from libc.string cimport strcmp

from sec_fast_h cimport *

import numpy as np

from sec_fast.errors import EstimationError

include "doubles.pxi"


cdef extern from "kernels/emg.h" nogil:
    bint valid_width(double, double)

cdef extern from "numerics/mode.h" nogil:
    void secf_modes(const double *, const double *, size_t, double *)

cdef extern from "numerics/gradient.h" nogil:
    void secf_emg_gradient(const double *, size_t, double, double, double *)


cpdef int check(int status) except -1:
    if status == 0:
        return 0
    message = sec_fast_status_message(status).decode()
    if status == SEC_FAST_OUT_OF_MEMORY:
        raise MemoryError(message)
    raise (EstimationError if status == SEC_FAST_NOT_CONVERGED else InputError)(message)


cdef int same_length(Py_ssize_t found, Py_ssize_t expected) except -1:
    if found != expected:
        raise InputError(f"an array has {found} entries where {expected} are needed")
    return 0


def version():
    return sec_fast_version().decode()


def simd():
    """The kernels in use: "baseline", "avx2" or "avx512". SEC_FAST_SIMD sets an upper limit."""
    return sec_fast_simd().decode()


def emg(const double[::1] x, double sigma, double tau, double[::1] out):
    cdef int status
    same_length(out.shape[0], x.shape[0])
    with nogil:
        status = sec_fast_emg(&x[0], x.shape[0], sigma, tau, &out[0])
    check(status)


def emg_gradient(points, double sigma, double tau):
    if not valid_width(sigma, tau):
        check(SEC_FAST_BAD_WIDTH)
    cdef Doubles x = doubles(points)
    gradient = np.empty((4, x.size))
    cdef Doubles out = doubles(gradient)
    with nogil:
        secf_emg_gradient(x.at, x.size, sigma, tau, out.at)
    return gradient


def emg_modes(sigmas, taus):
    cdef Doubles sigma = doubles(sigmas), tau = doubles(taus)
    cdef size_t j
    same_length(tau.size, sigma.size)
    for j in range(sigma.size):
        if not valid_width(sigma.at[j], tau.at[j]):
            check(SEC_FAST_BAD_WIDTH)
    modes = np.empty(sigma.size)
    secf_modes(sigma.at, tau.at, sigma.size, doubles(modes).at)
    return modes


def bin_masses(const double[::1] molar_mass, const double[::1] amount, const double[::1] log_m):
    same_length(amount.shape[0], molar_mass.shape[0])
    signal = np.empty(log_m.shape[0])
    cdef double[::1] view = signal
    cdef double outside = 0
    cdef int status
    with nogil:
        status = sec_fast_bin(
            &molar_mass[0], &amount[0], amount.shape[0], &log_m[0], log_m.shape[0], &view[0],
            &outside)
    check(status)
    return signal, outside


include "stacks.pxi"
include "matrix.pxi"
include "banded_solvers.pxi"
