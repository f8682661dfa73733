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

cdef extern from "numerics/matrix.h" nogil:
    struct stored_matrix "sec_fast_matrix":
        size_t columns, rows, width, first_row
    void secf_matrix_entries(const sec_fast_matrix *, double *)

cdef extern from "numerics/products.h" nogil:
    int secf_apply_columns(const sec_fast_matrix *, int, const double *, size_t, double *)
    int secf_all_finite(const double *, size_t)

cdef extern from "numerics/normal.h" nogil:
    int secf_normal(const sec_fast_matrix *, const double *, size_t, double *)

cdef extern from "numerics/penalty.h" nogil:
    void secf_curvature_penalty(const double *, size_t, double *)

cdef extern from "numerics/nonnegative.h" nogil:
    struct banded_system:
        const double *normal
        const double *penalty
        size_t size, width
        double weight, slack
    size_t secf_solver_bytes(size_t, size_t)
    int secf_solve_on_support(const banded_system *, const double *, double *, double *, void *)
    int secf_solve_nonnegative(const banded_system *, const double *, double *, void *)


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


D_SIGMA, D_TAU = SEC_FAST_D_SIGMA, SEC_FAST_D_TAU
D_SHARE, D_DECAY = SEC_FAST_D_SHARE, SEC_FAST_D_DECAY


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


cdef struct Tails:
    double share, decay
    const double *offsets
    const double *weights
    size_t copies


cdef object read_tails(object slow, object remainder, Tails *tails):
    """Returns what keeps the remainder's memory alive."""
    tails[0] = Tails(0, 0, NULL, NULL, 0)
    if slow is not None:
        tails.share, tails.decay = slow
    if remainder is None:
        return None
    first, second = remainder
    cdef Doubles offsets = doubles(first), weights = doubles(second)
    same_length(weights.size, offsets.size)
    tails.offsets, tails.weights, tails.copies = offsets.at, weights.at, offsets.size
    return offsets, weights


def emg_band(
    sigmas, taus, double step, double tail, bint mode, slow=None, remainder=None, int derivative=0
):
    cdef Doubles sigma = doubles(sigmas), tau = doubles(taus)
    cdef size_t before = 0, after = 0
    cdef Tails t
    held = read_tails(slow, remainder, &t)
    same_length(tau.size, sigma.size)
    cdef int status = sec_fast_matrix_band_tailed(
        sigma.at, tau.at, sigma.size, t.share, t.decay, t.offsets, t.weights, t.copies, step, tail,
        SEC_FAST_ORIGIN_MODE * mode | derivative, &before, &after)
    if status == SEC_FAST_TOO_LARGE:
        raise InputError(
            f"the broadening reaches over half a billion steps of {step:.3g}, so its matrix is over "
            "the limit of 4 GiB; check the unit of sigma and tau")
    check(status)
    return before, after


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


ctypedef int (*stack_function)(const void *, const double *, size_t, double *) noexcept nogil


cdef bint view_doubles(object array, Py_buffer *view, int flags):
    try:
        PyObject_GetBuffer(array, view, PyBUF_C_CONTIGUOUS | PyBUF_FORMAT | flags)
    except (TypeError, ValueError, BufferError):
        return False
    if strcmp(view.format, "d") == 0 and <size_t>view.buf % sizeof(double) == 0:
        return True
    PyBuffer_Release(view)
    return False


def is_finite_float64(array):
    """True only for a contiguous array of float64 with no NaN or infinity."""
    cdef Py_buffer view
    if not view_doubles(array, &view, 0):
        return False
    cdef bint finite = secf_all_finite(<const double *>view.buf, view.len // 8)
    PyBuffer_Release(&view)
    return finite


cdef object real_array(object values):
    try:
        array = np.asarray(values)
    except ValueError:
        raise InputError("the signals must be rows of one length") from None
    if array.dtype.kind not in "fiub":
        raise InputError(f"the signals must be real numbers, not {array.dtype}")
    return np.array(array, np.float64, order="C")


cdef object run_stack(
    stack_function function, const void *plan, object signals, object out,
    Py_ssize_t length, Py_ssize_t out_length,
):
    """Apply a plan along the last axis. Raw buffers cost a fraction of what memoryviews do."""
    cdef Py_buffer source, target
    cdef int axis, status, last
    cdef bint matches
    if not view_doubles(signals, &source, 0):
        PyObject_GetBuffer(real_array(signals), &source, PyBUF_C_CONTIGUOUS)
    try:
        last = source.ndim - 1
        if last < 0 or source.shape[last] != length:
            raise InputError(f"each signal must have {length} points, along the last axis")
        if out is None:
            out = np.empty([source.shape[axis] for axis in range(last)] + [out_length])
        if not view_doubles(out, &target, PyBUF_WRITABLE):
            raise InputError("out must be a writable, C-contiguous array of float64")
        try:
            matches = target.ndim == source.ndim and target.shape[last] == out_length
            for axis in range(last):
                matches = matches and target.shape[axis] == source.shape[axis]
            if not matches:
                raise InputError(f"out must hold one row of {out_length} points for each signal")
            if (<char *>source.buf < <char *>target.buf + target.len
                    and <char *>target.buf < <char *>source.buf + source.len):
                raise InputError("out must not share memory with the signals")
            with nogil:
                status = function(
                    plan, <const double *>source.buf, source.len // (8 * length),
                    <double *>target.buf)
        finally:
            PyBuffer_Release(&target)
    finally:
        PyBuffer_Release(&source)
    check(status)
    return out


cdef inline stored_matrix *stored(Matrix matrix) noexcept:
    return <stored_matrix *>matrix.plan


cdef class Matrix:
    def __init__(self):
        raise TypeError("use Matrix.of_emg or Matrix.of_kernel")

    def __dealloc__(self):
        sec_fast_matrix_destroy(self.plan)

    @staticmethod
    def of_emg(
        sigmas, taus, size_t points, double step, size_t before, size_t after, double cutoff,
        bint mode, bint same_axis, int derivative=0, slow=None, remainder=None,
    ):
        cdef Matrix matrix = Matrix.__new__(Matrix)
        cdef Doubles sigma = doubles(sigmas), tau = doubles(taus)
        cdef int status, flags = SEC_FAST_ORIGIN_MODE * mode | SEC_FAST_SAME_AXIS * same_axis
        cdef Tails t
        held = read_tails(slow, remainder, &t)
        same_length(tau.size, sigma.size)
        with nogil:
            status = sec_fast_matrix_create_tailed(
                sigma.at, tau.at, sigma.size, t.share, t.decay, t.offsets, t.weights, t.copies,
                points, step, before, after, cutoff, flags | derivative, &matrix.plan)
        check(status)
        return matrix

    @staticmethod
    def of_kernel(const double[::1] kernel, size_t points, size_t before, bint same_axis):
        cdef Matrix matrix = Matrix.__new__(Matrix)
        if before >= <size_t>kernel.shape[0]:
            raise InputError("the kernel must include its origin")
        check(sec_fast_matrix_create_tabulated(
            &kernel[0], points, before, kernel.shape[0] - 1 - before,
            SEC_FAST_SAME_AXIS * same_axis, &matrix.plan))
        return matrix

    @property
    def shape(self):
        return stored(self).rows, stored(self).columns

    def apply(self, signals, out=None):
        return run_stack(
            <stack_function>sec_fast_matrix_apply, self.plan, signals, out, stored(self).columns,
            stored(self).rows)

    def apply_transposed(self, signals, out=None):
        return run_stack(
            <stack_function>sec_fast_matrix_apply_transposed, self.plan, signals, out,
            stored(self).rows, stored(self).columns)

    def apply_columns(self, const double[:, ::1] signals not None, bint transposed):
        rows, columns = self.shape[::-1] if transposed else self.shape
        same_length(signals.shape[0], columns)
        out = np.empty((rows, signals.shape[1]))
        cdef double[:, ::1] view = out
        cdef int status
        with nogil:
            status = secf_apply_columns(
                self.plan, transposed, &signals[0, 0], view.shape[1], &view[0, 0])
        check(status)
        return out

    def entries(self):
        entries = np.empty((stored(self).columns, stored(self).width))
        cdef double[:, ::1] view = entries
        secf_matrix_entries(self.plan, &view[0, 0])
        return entries

    def toarray(self):
        rows, columns = self.shape
        width, first = stored(self).width, stored(self).first_row
        if 8 * columns * (columns + width) > 2**32:
            raise InputError(f"a dense {rows} x {columns} matrix is over the limit of 4 GiB")
        full = np.zeros((columns + width - 1, columns))
        j = np.arange(columns)[:, None]
        full[j + np.arange(width), j] = self.entries()
        return full[first : first + rows]

    def normal(self, const double[::1] row_weights=None):
        cdef const double *weights = NULL
        cdef size_t width = min(stored(self).width, stored(self).columns)
        cdef int status
        if row_weights is not None:
            same_length(row_weights.shape[0], stored(self).rows)
            weights = &row_weights[0]
        normal = np.empty((stored(self).columns, width))
        cdef double[:, ::1] view = normal
        with nogil:
            status = secf_normal(self.plan, weights, width, &view[0, 0])
        check(status)
        return normal


cdef int smooth_stack(const void *plan, const double *y, size_t count, double *x) noexcept nogil:
    cdef size_t size = 0
    sec_fast_smoother_workspace(<const sec_fast_smoother *>plan, &size)
    cdef void *workspace = malloc(size)
    if workspace == NULL:
        return SEC_FAST_OUT_OF_MEMORY
    cdef int status = sec_fast_smoother_apply(
        <const sec_fast_smoother *>plan, y, count, x, workspace, size)
    free(workspace)
    return status


cdef class Smoother:
    cdef sec_fast_smoother *plan
    cdef size_t rows, columns

    def __cinit__(self, Matrix matrix not None, double weight):
        cdef int status
        self.rows, self.columns = matrix.shape
        with nogil:
            status = sec_fast_smoother_create(matrix.plan, weight, &self.plan)
        check(status)

    def __dealloc__(self):
        sec_fast_smoother_destroy(self.plan)

    def apply(self, signals, out=None):
        return run_stack(smooth_stack, self.plan, signals, out, self.rows, self.columns)


def curvature_penalty(const double[::1] stiffness):
    if stiffness.shape[0] < 3:
        raise InputError("the penalty needs at least one point")
    penalty = np.empty((stiffness.shape[0] - 2, 3))
    cdef double[:, ::1] view = penalty
    secf_curvature_penalty(&stiffness[0], view.shape[0], &view[0, 0])
    return penalty


cdef class BandedSystem:
    cdef const double[:, ::1] normal
    cdef const double[:, ::1] penalty
    cdef double slack

    def __cinit__(
        self, const double[:, ::1] normal not None, const double[:, ::1] penalty not None,
        double slack=0,
    ):
        same_length(penalty.shape[0], normal.shape[0])
        same_length(penalty.shape[1], 3)
        if normal.shape[0] == 0 or normal.shape[1] == 0:
            raise InputError("the system is empty")
        self.normal, self.penalty, self.slack = normal, penalty, slack

    cdef tuple solve(self, double weight, const double[::1] rhs, object start, bint constrained):
        x = np.array(start, np.float64)
        cdef double[::1] view = x
        cdef double log_determinant = 0
        cdef int status
        cdef banded_system system = banded_system(
            &self.normal[0, 0], &self.penalty[0, 0], self.normal.shape[0], self.normal.shape[1],
            weight, self.slack)
        same_length(rhs.shape[0], system.size)
        same_length(view.shape[0], system.size)
        cdef void *workspace = malloc(secf_solver_bytes(system.size, system.width))
        if workspace == NULL:
            raise MemoryError()
        with nogil:
            if constrained:
                status = secf_solve_nonnegative(&system, &rhs[0], &view[0], workspace)
            else:
                status = secf_solve_on_support(
                    &system, &rhs[0], &view[0], &log_determinant, workspace)
        free(workspace)
        check(status)
        return x, log_determinant

    def nonnegative(self, double weight, rhs, start):
        return self.solve(weight, rhs, start, True)[0]

    def on_support(self, double weight, rhs, support):
        return self.solve(weight, rhs, support, False)
