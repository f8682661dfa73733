# The banded G: its band, its assembly and its products.

cdef extern from "numerics/matrix.h" nogil:
    struct stored_matrix "sec_fast_matrix":
        size_t columns, rows, width, first_row
    void secf_matrix_entries(const sec_fast_matrix *, double *)

cdef extern from "numerics/products.h" nogil:
    int secf_apply_columns(const sec_fast_matrix *, int, const double *, size_t, double *)


D_SIGMA, D_TAU = SEC_FAST_D_SIGMA, SEC_FAST_D_TAU
D_SHARE, D_DECAY = SEC_FAST_D_SHARE, SEC_FAST_D_DECAY


cdef struct Tails:
    double share, decay
    const double *offsets
    const double *weights
    size_t copies
    const double *stretch


cdef object read_tails(object slow, object remainder, object stretch, size_t n, Tails *tails):
    """Returns what keeps the remainder's memory alive."""
    tails[0] = Tails(0, 0, NULL, NULL, 0, NULL)
    if slow is not None:
        tails.share, tails.decay = slow
    if remainder is None:
        return None
    first, second = remainder
    cdef Doubles offsets = doubles(first), weights = doubles(second)
    same_length(weights.size, offsets.size)
    tails.offsets, tails.weights, tails.copies = offsets.at, weights.at, offsets.size
    if stretch is None:
        return offsets, weights
    cdef Doubles factors = doubles(stretch)
    same_length(factors.size, n)
    tails.stretch = factors.at
    return offsets, weights, factors


def emg_band(
    sigmas, taus, double step, double tail, bint mode, slow=None, remainder=None, int derivative=0,
    stretch=None,
):
    cdef Doubles sigma = doubles(sigmas), tau = doubles(taus)
    cdef size_t before = 0, after = 0
    cdef Tails t
    held = read_tails(slow, remainder, stretch, sigma.size, &t)
    same_length(tau.size, sigma.size)
    cdef int status = sec_fast_matrix_band_tailed(
        sigma.at, tau.at, sigma.size, t.share, t.decay, t.offsets, t.weights, t.copies, t.stretch,
        step, tail, SEC_FAST_ORIGIN_MODE * mode | derivative, &before, &after)
    if status == SEC_FAST_TOO_LARGE:
        raise InputError(
            f"the broadening reaches over half a billion steps of {step:.3g}, so its matrix is over "
            "the limit of 4 GiB; check the unit of sigma and tau")
    check(status)
    return before, after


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
        bint mode, bint same_axis, int derivative=0, slow=None, remainder=None, stretch=None,
    ):
        cdef Matrix matrix = Matrix.__new__(Matrix)
        cdef Doubles sigma = doubles(sigmas), tau = doubles(taus)
        cdef int status, flags = SEC_FAST_ORIGIN_MODE * mode | SEC_FAST_SAME_AXIS * same_axis
        cdef Tails t
        held = read_tails(slow, remainder, stretch, sigma.size, &t)
        same_length(tau.size, sigma.size)
        with nogil:
            status = sec_fast_matrix_create_tailed(
                sigma.at, tau.at, sigma.size, t.share, t.decay, t.offsets, t.weights, t.copies,
                t.stretch, points, step, before, after, cutoff, flags | derivative, &matrix.plan)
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
