# cython: language_level=3, boundscheck=False, wraparound=False, auto_pickle=False
"""Passes over every point of a trace."""

from libc.math cimport INFINITY

from numpy import empty

include "doubles.pxi"


cdef extern from "python/points/passes.h" nogil:
    double secf_drift "DISPATCH(drift)" (const double *, size_t, double)
    void secf_even_axis "DISPATCH(even_axis)" (double, double, size_t, double *)
    size_t secf_highest "DISPATCH(highest)" (const double *, size_t, double)
    void secf_count_reaching "DISPATCH(count_reaching)" (
        const double *, size_t, double, const double *, size_t *)
    double secf_longest_step "DISPATCH(longest_step)" (const double *, size_t)
    void secf_box_means(const double *, size_t, size_t, double *)
    void secf_refine "DISPATCH(refine)" (const double *, size_t, size_t, double *, double *)
    size_t REFINE_SCRATCH(size_t)
    void secf_polynomial "DISPATCH(polynomial)" (
        const double *, size_t, double, double, bint, const double *, size_t, double *)

cdef extern from "python/survey/peak_noise.h" nogil:
    double SECF_TRIMMED_RMS
    double secf_noise_near(const double *, size_t, size_t, size_t, size_t)
    double secf_noise_beside(const double *, size_t, size_t, size_t, size_t)

TRIMMED_RMS = SECF_TRIMMED_RMS


def even_step(elution):
    cdef Doubles x = doubles(elution, 2)
    cdef double step = (x.at[x.size - 1] - x.at[0]) / (x.size - 1)
    return step if step > 0 and secf_drift(x.at, x.size, step) <= 0.1 * step else None


def even_axis(double first, double last, size_t points):
    axis = empty(points)
    cdef Doubles x = doubles(axis, 1)
    secf_even_axis(first, (last - first) / max(points - 1, 1), points, x.at)
    x.at[points - 1] = last
    return axis


cdef size_t first_reaching(Doubles x, double value) noexcept:
    cdef size_t low = 0, high = x.size, middle
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if x.at[middle] < value else (low, middle)
    return low


def points_between(elution, limits, double steps=1e-6):
    cdef Doubles x = doubles(elution, 2)
    cdef double slack = steps * (x.at[1] - x.at[0]), low, high
    low, high = limits
    return slice(first_reaching(x, low - slack), first_reaching(x, high + slack))


def mean(values):
    cdef Doubles y = doubles(values, 1)
    cdef double found
    secf_box_means(y.at, 1, y.size, &found)
    return found


def box_means(values, size_t factor):
    cdef Doubles y = doubles(values)
    means = empty(y.size // factor)
    secf_box_means(y.at, y.size // factor, factor, doubles(means).at)
    return means


def refine(values, factor):
    cdef Doubles y = doubles(values)
    fine = empty(y.size * factor)
    cdef Doubles scratch = doubles(empty(REFINE_SCRATCH(factor)))
    secf_refine(y.at, y.size, factor, scratch.at, doubles(fine).at)
    return fine


def polynomial(coefficients, points, limits=None, bint tangents=False):
    cdef Doubles c = doubles(coefficients, 1), x = doubles(points)
    cdef double low = -INFINITY, high = INFINITY
    if limits is not None:
        low, high = limits
    values = empty(points.shape)
    secf_polynomial(
        c.at, c.size, low, high, tangents and limits is not None, x.at, x.size, doubles(values).at)
    return values


def value_at(coefficients, double point, limits=None):
    cdef Doubles c = doubles(coefficients, 1)
    cdef double value = 0, low, high
    cdef size_t k
    if limits is not None:
        low, high = limits
        point = min(max(point, low), high)
    for k in range(c.size):
        value = value * point + c.at[c.size - 1 - k]
    return value


def outline(elution, signal, double sign, double near):
    cdef Doubles y = doubles(signal, 2), x = doubles(elution, y.size)
    cdef size_t top = secf_highest(y.at, y.size, sign)
    cdef double foot = min(sign * y.at[0], sign * y.at[y.size - 1]), level = sign * y.at[top]
    cdef double[3] levels = [(foot + level) / 2, level - near * (level - foot), level]
    cdef size_t[3] counts
    secf_count_reaching(y.at, y.size, sign, levels, counts)
    cdef double stride = secf_longest_step(x.at, y.size) * (y.size - 1) / (x.at[y.size - 1] - x.at[0])
    return top, foot, level - foot, counts[0], counts[1], counts[2], stride


def peak_noise(signal, slice window, factor, bint beside):
    cdef Doubles y = doubles(signal)
    cdef size_t start = window.start, stop = window.stop
    if not (start < stop <= y.size and factor >= 1):
        raise ValueError("the peak must lie within the trace, and a mean hold a point")
    cdef size_t size = min(factor, y.size)
    cdef double noise = (
        secf_noise_beside(y.at, y.size, start, stop, size) if beside
        else secf_noise_near(y.at, y.size, start, stop, size))
    if noise < 0:
        raise MemoryError
    return noise
