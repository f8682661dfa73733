# cython: language_level=3, boundscheck=False, wraparound=False, auto_pickle=False
"""The survey's loops."""

from numpy import empty, intp

include "doubles.pxi"


cdef extern from "python/survey/survey.h" nogil:
    double secf_trimmed_rms(const double *, size_t, int, double *)
    double secf_drift(const double *, size_t, double)
    void secf_moving_mean(const double *, size_t, size_t, double *, double *)
    void secf_refine(const double *, size_t, size_t, double *, double *)
    size_t secf_turning_points(const double *, size_t, double, Py_ssize_t *)
    void secf_closeness_to_baseline(const double *, const double *, size_t, double, double *)


def trimmed_rms(signal, unsigned char order):
    cdef Doubles y = doubles(signal, order + 1), scratch = doubles(empty(y.size))
    cdef double rms
    with nogil:
        rms = secf_trimmed_rms(y.at, y.size, order, scratch.at)
    return rms


def drift(elution, double step):
    cdef Doubles x = doubles(elution, 1)
    return secf_drift(x.at, x.size, step)


def moving_mean(values, size_t reach):
    cdef Doubles y = doubles(values), sums = doubles(empty(y.size + 1))
    means = empty(y.size)
    secf_moving_mean(y.at, y.size, reach, sums.at, doubles(means).at)
    return means


def refine(values, factor):
    cdef Doubles y = doubles(values), weights = doubles(empty(5 * factor))
    fine = empty(y.size * factor)
    secf_refine(y.at, y.size, factor, weights.at, doubles(fine).at)
    return fine


def turning_points(signal, double swing):
    cdef Doubles y = doubles(signal)
    cdef Py_buffer view
    indices = empty(y.size + 1, intp)
    PyObject_GetBuffer(indices, &view, PyBUF_C_CONTIGUOUS)
    cdef size_t count = secf_turning_points(y.at, y.size, swing, <Py_ssize_t *>view.buf)
    PyBuffer_Release(&view)
    return indices[:count].tolist()


def closeness_to_baseline(position, signal, double noise):
    cdef Doubles y = doubles(signal, 4), u = doubles(position, y.size)
    closeness = empty(y.size)
    secf_closeness_to_baseline(u.at, y.at, y.size, noise, doubles(closeness).at)
    return closeness
