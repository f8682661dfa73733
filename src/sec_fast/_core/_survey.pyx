# cython: language_level=3, boundscheck=False, wraparound=False, auto_pickle=False
"""The survey's loops."""

cimport cython
from libc.math cimport fabs, sqrt
from cpython.mem cimport PyMem_Free, PyMem_Malloc

from numpy import empty

include "doubles.pxi"


cdef extern from "python/survey/survey.h" nogil:
    double secf_trimmed_rms(const double *, size_t, int, double *)
    void secf_moving_mean(const double *, size_t, size_t, double *, double *)
    void secf_coarsen(const double *, size_t, size_t, double *, double *)
    void secf_subtract(
        const double *, size_t, const double *, const double *, size_t, double, double, double *)
    double secf_effective_noise(const double *, size_t, double *)
    size_t secf_excursions(const double *, size_t, double, double, Py_ssize_t *, double *)
    double secf_tidy_masses(double *, size_t, size_t *)
    size_t secf_place_of_mass(const double *, size_t, double)
    size_t secf_corners(const double *, Py_ssize_t, Py_ssize_t, double *, double *)
    void secf_baseline_shapes(double, double *)
    void secf_shape_sums(const double *, size_t, size_t, double, double, double *)
    void secf_mass_sums(const double *, const double *, size_t, size_t, const double *, double *)
    Py_ssize_t secf_crossing(
        const double *, size_t, Py_ssize_t, Py_ssize_t, Py_ssize_t, const double *, double)
    double secf_bend(
        const double *, size_t, const double *, size_t, double, double, double, double *)

    enum:
        SECF_EXCURSION
        SECF_FLOOR_CELLS
        SECF_ORDERS
        SECF_SHAPES
    struct secf_scale:
        double height, decade, noise
    struct secf_calm:
        double quiet
        size_t bare, start, stop
    struct secf_flank:
        Py_ssize_t apex, end, murky
        double half_width, ceiling, slope, wander
    struct CFoot "secf_foot":
        Py_ssize_t level, limit
        bint cut_short
        double anchor, mean, span, above_floor, unfinished, faintest, lag
    double secf_wander(const double *, const double *, size_t, size_t, secf_calm, double, double *)
    size_t secf_floor(const double *, size_t, secf_scale, double *, double *, double *)
    CFoot secf_foot(
        const double *, const double *, const double *, secf_flank, secf_scale, double *)


def trimmed_rms(signal, unsigned char order):
    cdef Doubles y = doubles(signal, order + 1), scratch = doubles(empty(y.size))
    cdef double rms
    with nogil:
        rms = secf_trimmed_rms(y.at, y.size, order, scratch.at)
    return rms


def moving_mean(values, size_t reach):
    cdef Doubles y = doubles(values), sums = doubles(empty(y.size + 1))
    means = empty(y.size)
    secf_moving_mean(y.at, y.size, reach, sums.at, doubles(means).at)
    return means


def subtract(signal, knots, levels, double start, double step):
    cdef Doubles y = doubles(signal), x = doubles(knots, 2), level = doubles(levels, x.size)
    left = empty(y.size)
    secf_subtract(y.at, y.size, x.at, level.at, x.size, start, step, doubles(left).at)
    return left


def tidy_masses(log_m):
    tidy = array(log_m, "d")
    cdef Doubles m = doubles(tidy, 2)
    cdef size_t[2] ends = [0, 0]
    return tidy, secf_tidy_masses(m.at, m.size, ends), (ends[0], ends[1])


def place_of_mass(log_m, double value):
    cdef Doubles m = doubles(log_m)
    return secf_place_of_mass(m.at, m.size, value)


def shape_sums(log_m, size_t first, size_t last, double start, double end):
    cdef double[SECF_SHAPES][SECF_ORDERS] sums
    secf_shape_sums(doubles(log_m, last + 1).at, first, last + 1, start, end, &sums[0][0])
    return sums


def baseline_shapes(elution, double start, double end, sizes):
    cdef Doubles x = doubles(elution)
    cdef double[SECF_SHAPES] shapes, size = sizes
    rows = empty((SECF_SHAPES, x.size))
    cdef double *out = doubles(rows).at
    cdef size_t i, k
    for i in range(x.size):
        secf_baseline_shapes((x.at[i] - start) / (end - start), shapes)
        for k in range(SECF_SHAPES):
            out[k * x.size + i] = size[k] * shapes[k]
    return rows


@cython.auto_pickle(True)
cdef class Peak:
    cdef readonly Py_ssize_t index, start, apex, stop
    cdef readonly double height, area, front, back, width, clearance


cdef class Foot:
    cdef readonly Py_ssize_t level, limit
    cdef readonly bint cut_short
    cdef readonly double anchor, mean, span, above_floor, unfinished, faintest, lag


cdef class Bins:
    cdef readonly object signal, floor, relief
    cdef readonly double offset, scale, largest_jump
    cdef public double noise
    cdef readonly Py_ssize_t size
    cdef tuple laid
    cdef double *y
    cdef double *above
    cdef double *scratch
    cdef double[SECF_FLOOR_CELLS] places
    cdef size_t place_count

    def __cinit__(self, raw, Py_ssize_t factor):
        if factor < 1:
            raise ValueError("a bin holds at least one point")
        cdef Doubles points = doubles(raw, 8 * factor)
        cdef double[3] summary
        self.size = points.size // factor
        self.scratch = <double *>PyMem_Malloc(
            ((SECF_EXCURSION + 1) * (self.size + 1) + 2 * SECF_FLOOR_CELLS) * sizeof(double))
        if self.scratch == NULL:
            raise MemoryError
        self.signal = empty(self.size)
        self.y = doubles(self.signal).at
        secf_coarsen(points.at, points.size, factor, self.y, summary)
        self.offset, self.scale, self.largest_jump = summary[0], summary[1], summary[2]
        self.noise = max(secf_effective_noise(self.y, self.size, self.scratch), 1e-9)

    def __reduce__(self):
        return Bins, (self.signal, 1), (self.offset, self.scale, self.noise, self.laid)

    def __setstate__(self, state):
        self.offset, self.scale, noise, laid = state
        if laid is not None:
            self.noise = laid[0]
            self.lay_floor(*laid[1:])
        self.noise = noise

    def __dealloc__(self):
        PyMem_Free(self.scratch)

    def lay_floor(self, double height, double decade, size_t reach):
        cdef size_t n = self.size
        self.laid = self.noise, height, decade, reach
        self.floor, self.relief = empty(n), empty(n)
        self.above = doubles(self.relief).at
        self.place_count = secf_floor(
            self.y, n, secf_scale(height, decade, self.noise), doubles(self.floor).at, self.above,
            self.places)
        if reach:
            secf_moving_mean(self.above, n, reach, self.scratch, self.above)

    cdef int require(self, Py_ssize_t first, Py_ssize_t second) except -1:
        if self.above == NULL or not (0 <= first < self.size and 0 <= second < self.size):
            raise IndexError("there is no floor at these bins")
        return 0

    def next_rest(self, double place, int way):
        cdef size_t k
        cdef double rest
        for k in range(self.place_count):
            rest = self.places[k if way > 0 else self.place_count - 1 - k]
            if (rest - place) * way >= 0:
                return rest
        return None

    def peaks(self, double swing, double wander, double swell, double decade):
        self.require(0, 0)
        cdef double *row = self.scratch + self.size + 1
        cdef size_t k, count = secf_excursions(
            self.above, self.size, swing, 0.8 * swing, <Py_ssize_t *>self.scratch, row)
        cdef Peak peak
        found = []
        for k in range(count):
            peak = Peak.__new__(Peak)
            peak.index, peak.start, peak.apex, peak.stop = k, <int>row[0], <int>row[1], <int>row[2]
            peak.height, peak.area, peak.front, peak.back = row[3], row[4], row[5], row[6]
            peak.width = peak.front + peak.back
            peak.clearance = fabs(peak.height) / max(
                wander, swell * min(peak.width / decade, 1),
                self.noise / sqrt(max(peak.width / 2, 1)))
            found.append(peak)
            row += SECF_EXCURSION
        return found

    def joined_to_floor(self, list places, list levels, Py_ssize_t gap, double origin, double step):
        self.require(0, 0)
        cdef double *floor = doubles(self.floor).at
        cdef double *x = self.scratch
        cdef double *y = self.scratch + self.size + len(places)
        cdef Py_ssize_t before = int(places[0]) - gap
        cdef Py_ssize_t after = int(places[len(places) - 1]) + gap
        if len(places) > SECF_FLOOR_CELLS or before > after:
            raise ValueError("a baseline has a few ascending places")
        cdef size_t i, count = secf_corners(floor, 0, min(before, self.size), x, y)
        for place, level in zip(places, levels, strict=True):
            x[count], y[count] = place, level
            count += 1
        count += secf_corners(floor, max(after, 0), self.size, x + count, y + count)
        knots, heights = empty(count), empty(count)
        cdef double *knot = doubles(knots).at
        cdef double *height = doubles(heights).at
        for i in range(count):
            knot[i], height[i] = origin + step * x[i], self.offset + self.scale * y[i]
        return knots, heights

    def wander(self, size_t lag, double quiet, size_t bare, size_t start, size_t stop):
        self.require(0, 0)
        cdef double miss = secf_wander(
            self.y, self.above, self.size, lag, secf_calm(quiet, bare, start, stop), self.noise,
            self.scratch)
        return None if miss < 0 else miss

    def first_below(self, Py_ssize_t start, Py_ssize_t end, double sign, double level):
        self.require(start, end)
        cdef Py_ssize_t way = 1 if end > start else -1
        while start != end and sign * self.above[start] > level:
            start += way
        return start

    def lowest(self, Py_ssize_t start, Py_ssize_t end, double sign):
        self.require(start, end)
        cdef Py_ssize_t i, found = start
        for i in range(min(start, end), max(start, end) + 1):
            if sign * self.above[i] < sign * self.above[found]:
                found = i
        return found

    def foot(
        self, Py_ssize_t apex, Py_ssize_t end, Py_ssize_t murky, double half_width, double ceiling,
        double slope, double wander, double height, double decade,
    ):
        self.require(apex, end)
        cdef CFoot f = secf_foot(
            self.y, doubles(self.floor).at, self.above,
            secf_flank(apex, end, murky, max(half_width, 0), ceiling, slope, wander),
            secf_scale(height, decade, self.noise), self.scratch)
        cdef Foot foot = Foot.__new__(Foot)
        foot.level, foot.limit, foot.cut_short = f.level, f.limit, f.cut_short
        foot.anchor, foot.mean, foot.span, foot.lag = f.anchor, f.mean, f.span, f.lag
        foot.above_floor, foot.unfinished, foot.faintest = f.above_floor, f.unfinished, f.faintest
        return foot

    def crossing(
        self, Py_ssize_t start, Py_ssize_t end, Py_ssize_t reach, double sign, double a, double b,
        double c,
    ):
        self.require(start, end)
        cdef double[3] baseline = [a, b, c]
        return secf_crossing(self.y, self.size, start, end, reach, baseline, sign)

    def bend(self, double start, double stop):
        return secf_bend(
            self.y, self.size, self.places, self.place_count, start, stop, self.noise, self.scratch)

    def mean(self, double middle, double reach):
        cdef Py_ssize_t i, first = <Py_ssize_t>min(max(middle - reach + 0.5, 0), self.size - 1)
        cdef Py_ssize_t last = <Py_ssize_t>min(max(middle + reach + 0.5, first), self.size - 1)
        cdef double total = 0
        for i in range(first, last + 1):
            total += self.y[i]
        return total / (last - first + 1)

    def mass_sums(self, log_m, Py_ssize_t first, Py_ssize_t last, double a, double b, double c):
        self.require(first, last)
        cdef double[3] baseline = [a, b, c]
        cdef double[SECF_ORDERS] sums
        secf_mass_sums(self.y, doubles(log_m, self.size).at, first, last + 1, baseline, sums)
        return sums
