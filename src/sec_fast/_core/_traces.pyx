# cython: language_level=3, boundscheck=False, wraparound=False, auto_pickle=False
"""The loops of one correction. Raw buffers keep a call on a short trace under a microsecond."""

from cpython.buffer cimport (
    PyBUF_C_CONTIGUOUS, PyBUF_FORMAT, PyBuffer_Release, PyObject_GetBuffer,
)
from libc.math cimport INFINITY
from libc.string cimport strcmp

from numpy import array, empty, intp

from sec_fast._core._kernels import check
from sec_fast.errors import InputError


cdef extern from "traces/traces.h" nogil:
    double secf_trimmed_rms(const double *, size_t, int, double *)
    double secf_drift(const double *, size_t, double)
    void secf_moving_mean(const double *, size_t, size_t, double *, double *)
    void secf_refine(const double *, size_t, size_t, double *, double *)
    size_t secf_turning_points(const double *, size_t, double, Py_ssize_t *)
    double secf_apex(const double *, const double *, size_t)
    double secf_width_at_half_height(const double *, size_t)
    void secf_support(const double *, size_t, double, size_t *, size_t *)
    int secf_solve_by_evidence(
        const double *, size_t, size_t, const double *, double, double, double, double *, double *,
        double *)
    int secf_distribution(
        const double *, const double *, const double *, size_t, double, double, double *, double *)
    void secf_closeness_to_baseline(const double *, const double *, size_t, double, double *)
    void secf_polynomial(const double *, size_t, double, double, const double *, size_t, double *)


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


def apex(elution, signal):
    cdef Doubles y = doubles(signal, 1), x = doubles(elution, y.size)
    return secf_apex(x.at, y.at, y.size)


def width_at_half_height(signal):
    cdef Doubles y = doubles(signal, 1)
    return secf_width_at_half_height(y.at, y.size)


def closeness_to_baseline(position, signal, double noise):
    cdef Doubles y = doubles(signal, 4), u = doubles(position, y.size)
    closeness = empty(y.size)
    secf_closeness_to_baseline(u.at, y.at, y.size, noise, doubles(closeness).at)
    return closeness


def polynomial(coefficients, points, limits=None):
    cdef Doubles c = doubles(coefficients, 1), x = doubles(points)
    cdef double low = -INFINITY, high = INFINITY
    if limits is not None:
        low, high = limits
    values = empty(points.shape)
    secf_polynomial(c.at, c.size, low, high, x.at, x.size, doubles(values).at)
    return values


def support(signal, double threshold):
    cdef Doubles y = doubles(signal)
    cdef size_t start = 0, stop = 0
    secf_support(y.at, y.size, threshold, &start, &stop)
    return start, stop


def solve_by_evidence(normal, rhs, double noise, double kernel_width, double slack):
    cdef Doubles b = doubles(rhs, 1), band = doubles(normal, b.size)
    solution, penalty = empty(b.size), empty((b.size, 3))
    cdef Doubles x = doubles(solution), p = doubles(penalty)
    cdef double weight = 0
    cdef int status
    with nogil:
        status = secf_solve_by_evidence(
            band.at, b.size, band.size // b.size, b.at, noise, kernel_width, slack, x.at, p.at,
            &weight)
    check(status)
    return solution, weight, penalty


def distribution(signal, log_m, slope, double total, double step):
    cdef Doubles y = doubles(signal, 1), m = doubles(log_m, y.size), s = doubles(slope, y.size)
    cdef double[3] averages = [0, 0, 0]
    curves = empty((4, y.size))
    cdef bint clipped = secf_distribution(
        y.at, m.at, s.at, y.size, total, step, doubles(curves).at, averages)
    return curves, averages, clipped
