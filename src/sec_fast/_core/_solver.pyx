# cython: language_level=3, boundscheck=False, wraparound=False, auto_pickle=False
"""The loops of one correction."""

from libc.math cimport sqrt
from libc.string cimport memcpy, memmove, memset

from sec_fast._core._kernels cimport Matrix, check
from sec_fast_h cimport sec_fast_matrix

from numpy import empty, zeros

include "doubles.pxi"


cdef extern from "python/solver/solver.h" nogil:
    double secf_apex(const double *, const double *, size_t, double *)
    double secf_width_at_half_height(const double *, size_t)
    size_t secf_minor_peaks(const double *, size_t, double, size_t, size_t *, size_t *)
    double secf_box_peak(const double *, size_t, size_t, double *, size_t *)
    void secf_refine_positive(const double *, size_t, size_t, double, double *, double *)
    size_t REFINE_SCRATCH(size_t)
    size_t secf_highest(const double *, size_t)
    void secf_box_means(const double *, size_t, size_t, double *)
    void secf_beyond(const double *, const double *, size_t, double, double, double *)
    void secf_stencilled(const double *, size_t, size_t, const double *, size_t, double *)
    double secf_dot(const double *, const double *, size_t)
    void secf_widen(
        const double *, size_t, double, double, const double *, size_t, double, double *, double *)
    double secf_sharpness(const double *, size_t, double)
    void secf_support(const double *, size_t, double, double, double *, size_t *, size_t *)
    int secf_solve_by_evidence(
        const double *, size_t, size_t, const double *, double, double, double, double *, double *,
        double *)
    struct banded_system:
        const double *normal
        const double *penalty
        size_t size, width
        double weight, slack
    int secf_respond(const banded_system *, const double *, double *, size_t, double *)
    void secf_gradients(const double *, const double *, size_t, double *, double *)
    size_t secf_slow_tail(const double *, size_t, size_t *)
    struct Averages "averages":
        double total, mn, mw, mz, negative
        bint clipped
    bint secf_averages(const double *, const double *, size_t, Averages *)
    void secf_distribution(
        const double *, const double *, const double *, size_t, double, double, double *)

cdef extern from "numerics/normal.h" nogil:
    struct Banded "sec_fast_matrix":
        size_t columns, rows, width
    int secf_normal(const sec_fast_matrix *, const double *, size_t, double *)

cdef extern from "numerics/products.h" nogil:
    int secf_apply_rows(const sec_fast_matrix *, int, const double *, size_t, double *)


def apex(elution, signal):
    cdef Doubles y = doubles(signal, 1), x = doubles(elution, y.size)
    return secf_apex(x.at, y.at, y.size, NULL)


def log_mass_at_apex(elution, signal, log_m):
    cdef Doubles y = doubles(signal, 1), x = doubles(elution, y.size), m = doubles(log_m, y.size)
    cdef double apex = secf_apex(x.at, y.at, y.size, NULL), last = y.size - 1
    if y.size < 3:
        return m.at[y.size - 1 if apex > x.at[0] else 0]
    cdef double place = (apex - x.at[0]) / (x.at[y.size - 1] - x.at[0]) * last
    cdef size_t middle = <size_t>min(max(place + 0.5, 1), last - 1)
    cdef double before = m.at[middle - 1], here = m.at[middle], after = m.at[middle + 1]
    cdef double u = place - middle
    return here + u * (after - before + u * (after - 2 * here + before)) / 2


def width_at_half_height(signal):
    cdef Doubles y = doubles(signal, 1)
    return secf_width_at_half_height(y.at, y.size)


def minor_peaks(signal, size_t start, size_t stop, double share):
    cdef Doubles y = doubles(signal, stop)
    cdef size_t[32] peaks, valleys
    cdef size_t k, count = 0
    if start < stop:
        count = secf_minor_peaks(y.at + start, stop - start, share, 32, peaks, valleys)
    if not count:
        return [], None
    contrasts = zeros((count, y.size))
    cdef Doubles rows = doubles(contrasts)
    pairs = []
    for k in range(count):
        rows.at[k * y.size + start + peaks[k]], rows.at[k * y.size + start + valleys[k]] = 1, -1
        pairs.append((start + peaks[k], start + valleys[k]))
    return pairs, contrasts


def box_peak(signal, size_t factor):
    cdef Doubles y = doubles(signal, max(factor, 1))
    means = empty(y.size // factor)
    cdef size_t top = 0
    cdef double height = secf_box_peak(y.at, y.size // factor, factor, doubles(means).at, &top)
    return means, height, top


def sharpness(signal, double width):
    cdef Doubles y = doubles(signal, 1)
    return secf_sharpness(y.at, y.size, width)


def support(signal, double noise, double width):
    cdef Doubles y = doubles(signal, 1), sums = doubles(empty(y.size + 1))
    cdef size_t start = 0, stop = 0
    secf_support(y.at, y.size, noise, width, sums.at, &start, &stop)
    return start, stop


cdef size_t axis_size(Matrix matrix, size_t start, size_t stop) except 0:
    cdef const Banded *shape = <const Banded *>matrix.plan
    if shape.rows != shape.columns or not start < stop <= shape.columns:
        raise ValueError("the data and the unknowns must lie on the matrix's one axis")
    return shape.columns


def deconvolve(
    Matrix matrix not None, measured, size_t offset, slice free, double noise, double kernel_width,
    double slack,
):
    cdef Doubles y = doubles(measured, 1)
    cdef size_t start = free.start, stop = free.stop, n = axis_size(matrix, start, stop), i
    axis_size(matrix, offset, offset + y.size)
    cdef size_t size = stop - start, width = min((<const Banded *>matrix.plan).width, size)
    curves, normal, penalty = zeros((4, n)), empty((n, width)), empty((size, 3))
    cdef Doubles block = doubles(curves), band = doubles(normal), p = doubles(penalty)
    cdef double *data = block.at
    cdef double *rows = data + n
    cdef double *solution = rows + n
    cdef double *fitted = solution + n
    cdef double weight = 0
    cdef int status
    with nogil:
        for i in range(y.size):
            data[offset + i], rows[offset + i] = y.at[i], 1
        # Until the end, `fitted` holds the right-hand side.
        status = secf_normal(matrix.plan, rows, width, band.at)
        status = status or secf_apply_rows(matrix.plan, True, data, 1, fitted)
        for i in range(start, stop):
            solution[i] = max(fitted[i], 0)
        status = status or secf_solve_by_evidence(
            band.at + start * width, size, width, fitted + start, noise, kernel_width, slack,
            solution + start, p.at, &weight)
        status = status or secf_apply_rows(matrix.plan, False, solution, 1, fitted)
    check(status)
    return curves[0], curves[1], curves[2], curves[3], normal[free], penalty, weight


def refine_positive(solution, factor, double scale):
    cdef Doubles y = doubles(solution)
    fine = empty(y.size * factor)
    cdef Doubles scratch = doubles(empty(y.size + REFINE_SCRATCH(factor)))
    secf_refine_positive(y.at, y.size, factor, scale, scratch.at, doubles(fine).at)
    return fine


def misfit(measured, fitted):
    cdef Doubles y = doubles(measured, 1), fit = doubles(fitted, y.size)
    cdef double total = 0, per_height = 1 / y.at[secf_highest(y.at, y.size)], miss
    cdef size_t i
    for i in range(y.size):
        miss = (y.at[i] - fit.at[i]) * per_height
        total += miss * miss
    return sqrt(total / y.size)


def respond(normal, penalty, double weight, support, rows):
    cdef Doubles p = doubles(penalty, 3), kept
    cdef size_t size = p.size // 3
    cdef Doubles band = doubles(normal, size)
    cdef banded_system system = banded_system(band.at, p.at, size, band.size // size, weight, 0)
    solved = array(rows, "d", order="C")
    cdef Doubles z = doubles(solved)
    cdef const double *chosen = NULL
    if support is not None:
        kept = doubles(support, size)
        chosen = kept.at
    cdef int status
    with nogil:
        status = secf_respond(&system, chosen, z.at, z.size // size, NULL)
    check(status)
    return solved


def sensitivity(
    Matrix matrix not None, normal, penalty, double weight, slice free, solution, rows, gradients
):
    cdef size_t start = free.start, stop = free.stop, n = axis_size(matrix, start, stop)
    cdef size_t size = stop - start, k, i
    cdef Doubles p = doubles(penalty, 3 * size), band = doubles(normal, size)
    cdef Doubles x = doubles(solution, n), counted = doubles(rows, n), g = doubles(gradients)
    cdef banded_system system = banded_system(band.at, p.at, size, band.size // size, weight, 0)
    cdef size_t count = g.size // n
    by_data = empty((count, n))
    cdef Doubles out = doubles(by_data), pulled = doubles(zeros((count, n)))
    cdef int status
    with nogil:
        for k in range(count):
            memcpy(out.at + k * size, g.at + k * n + start, size * sizeof(double))
        status = secf_respond(&system, x.at + start, out.at, count, NULL)
        for k in range(count):
            memcpy(pulled.at + k * n + start, out.at + k * size, size * sizeof(double))
        status = status or secf_apply_rows(matrix.plan, False, pulled.at, count, out.at)
        for k in range(count):
            for i in range(n):
                out.at[k * n + i] *= counted.at[i]
    check(status)
    return by_data


def response(Matrix matrix not None, normal, penalty, double weight, slice free, rows, changes):
    cdef size_t start = free.start, stop = free.stop, n = axis_size(matrix, start, stop)
    cdef size_t size = stop - start, k, i
    cdef Doubles p = doubles(penalty, 3 * size), band = doubles(normal, size)
    cdef Doubles counted = doubles(rows, n), c = doubles(changes)
    cdef banded_system system = banded_system(band.at, p.at, size, band.size // size, weight, 0)
    cdef size_t count = c.size // n
    moved, variance = empty((count, n)), zeros(n)
    cdef Doubles out = doubles(moved), back = doubles(empty((count, n))), diagonal = doubles(variance)
    cdef int status
    with nogil:
        for k in range(count):
            for i in range(n):
                out.at[k * n + i] = c.at[k * n + i] * counted.at[i]
        status = secf_apply_rows(matrix.plan, True, out.at, count, back.at)
        for k in range(count):
            memmove(back.at + k * size, back.at + k * n + start, size * sizeof(double))
        status = status or secf_respond(&system, NULL, back.at, count, diagonal.at + start)
        memset(out.at, 0, count * n * sizeof(double))
        for k in range(count):
            memcpy(out.at + k * n + start, back.at + k * size, size * sizeof(double))
    check(status)
    return moved, variance


def averages(signal, log_m):
    cdef Doubles y = doubles(signal, 1), m = doubles(log_m, y.size)
    cdef Averages found
    if not secf_averages(y.at, m.at, y.size, &found):
        return None
    return found.total, found.mn, found.mw, found.mz, found.clipped, found.negative


def end_levels(signal, size_t count):
    cdef Doubles y = doubles(signal, max(count, 1))
    cdef double front, back, top = y.at[secf_highest(y.at, y.size)]
    secf_box_means(y.at, 1, max(count, 1), &front)
    secf_box_means(y.at + y.size - max(count, 1), 1, max(count, 1), &back)
    return front / top, back / top


def beyond(signal, log_m, size_t start, size_t stop, double total, double highest, double lowest):
    cdef Doubles y = doubles(signal, max(start, stop)), m = doubles(log_m, y.size)
    cdef double[3] sums = [0, 0, 0]
    secf_beyond(y.at, m.at, start, total, highest, sums)
    secf_beyond(y.at + stop, m.at + stop, y.size - stop, total, lowest, sums)
    return sums[0], sums[1], sums[2]


def distribution(signal, log_m, slope, double total, double step):
    cdef Doubles y = doubles(signal, 1), m = doubles(log_m, y.size), s = doubles(slope, y.size)
    curves = empty((4, y.size))
    secf_distribution(y.at, m.at, s.at, y.size, total, step, doubles(curves).at)
    return curves


def gradients(signal, log_m):
    cdef Doubles y = doubles(signal, 1), m = doubles(log_m, y.size)
    by_height, by_mass = empty((5, y.size)), empty((5, y.size))
    secf_gradients(y.at, m.at, y.size, doubles(by_height).at, doubles(by_mass).at)
    return by_height, by_mass


def stencilled(stencils, size_t before, signal):
    cdef size_t count = len(stencils), k
    cdef Doubles w = doubles(stencils, 1), y = doubles(signal)
    rows = empty((count, y.size))
    cdef Doubles out = doubles(rows)
    cdef size_t length = w.size // count
    for k in range(count):
        secf_stencilled(w.at + k * length, length, before, y.at, y.size, out.at + k * y.size)
    return rows


def spreads(gradients, changes=None):
    cdef size_t count = len(gradients), k, r
    cdef Doubles g = doubles(gradients, 1), c = g if changes is None else doubles(changes)
    cdef size_t n = g.size // count
    cdef double total, product
    found = []
    for k in range(count):
        total = secf_dot(g.at + k * n, g.at + k * n, n) if changes is None else 0
        for r in range(0 if changes is None else c.size // n):
            product = secf_dot(g.at + k * n, c.at + r * n, n)
            total += product * product
        found.append(sqrt(total))
    return found


def variance_of(changes):
    variance = zeros(changes.shape[1])
    cdef Doubles c = doubles(changes), total = doubles(variance, 1)
    cdef size_t k, i, n = total.size
    for k in range(c.size // n):
        for i in range(n):
            total.at[i] += c.at[k * n + i] * c.at[k * n + i]
    return variance


def widened(elution, signal, slice inside, double first, double step, half, double floor):
    cdef size_t start = inside.start, stop = inside.stop
    cdef Doubles x = doubles(elution, stop), h = doubles(half, 2)
    low, high = array(signal, "d"), array(signal, "d")
    cdef Doubles under = doubles(low, stop), over = doubles(high)
    if start < stop:
        secf_widen(
            x.at + start, stop - start, first, step, h.at, h.size, floor, under.at + start,
            over.at + start)
    return low, high


def slow_tail(signal):
    cdef Doubles y = doubles(signal, 1)
    cdef size_t end = 0, length = secf_slow_tail(y.at, y.size, &end)
    return end, length
