# cython: language_level=3, boundscheck=False, wraparound=False, auto_pickle=False
"""The loops of one correction."""

from libc.math cimport INFINITY

from sec_fast._core._kernels cimport check

from numpy import empty

include "doubles.pxi"


cdef extern from "python/solver/solver.h" nogil:
    double secf_apex(const double *, const double *, size_t)
    double secf_width_at_half_height(const double *, size_t)
    void secf_polynomial(const double *, size_t, double, double, const double *, size_t, double *)
    void secf_support(const double *, size_t, double, size_t *, size_t *)
    int secf_solve_by_evidence(
        const double *, size_t, size_t, const double *, double, double, double, double *, double *,
        double *)
    struct banded_system:
        const double *normal
        const double *penalty
        size_t size, width
        double weight, slack
    int secf_respond(const banded_system *, const double *, double *, size_t, double *)
    struct Averages "averages":
        double total, mn, mw, mz, negative
        bint clipped
    bint secf_averages(const double *, const double *, size_t, Averages *)
    void secf_distribution(
        const double *, const double *, const double *, size_t, double, double, double *)


def apex(elution, signal):
    cdef Doubles y = doubles(signal, 1), x = doubles(elution, y.size)
    return secf_apex(x.at, y.at, y.size)


def width_at_half_height(signal):
    cdef Doubles y = doubles(signal, 1)
    return secf_width_at_half_height(y.at, y.size)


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


def respond(normal, penalty, double weight, support, rows, bint with_diagonal=False):
    cdef Doubles p = doubles(penalty, 3), kept
    cdef size_t size = p.size // 3
    cdef Doubles band = doubles(normal, size)
    cdef banded_system system = banded_system(band.at, p.at, size, band.size // size, weight, 0)
    solved = array(rows, "d", order="C")
    diagonal = empty(size if with_diagonal else 0)
    cdef Doubles z = doubles(solved), d = doubles(diagonal)
    cdef const double *chosen = NULL
    if support is not None:
        kept = doubles(support, size)
        chosen = kept.at
    cdef int status
    with nogil:
        status = secf_respond(&system, chosen, z.at, z.size // size, d.at if with_diagonal else NULL)
    check(status)
    return solved, diagonal


def averages(signal, log_m):
    cdef Doubles y = doubles(signal, 1), m = doubles(log_m, y.size)
    cdef Averages found
    if not secf_averages(y.at, m.at, y.size, &found):
        return None
    return found.total, found.mn, found.mw, found.mz, found.clipped, found.negative


def distribution(signal, log_m, slope, double total, double step):
    cdef Doubles y = doubles(signal, 1), m = doubles(log_m, y.size), s = doubles(slope, y.size)
    curves = empty((4, y.size))
    secf_distribution(y.at, m.at, s.at, y.size, total, step, doubles(curves).at)
    return curves
