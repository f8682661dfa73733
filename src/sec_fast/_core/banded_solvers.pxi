# The non-negative solvers.

cdef extern from "numerics/nonnegative.h" nogil:
    struct banded_system:
        const double *normal
        const double *penalty
        size_t size, width
        double weight, slack
    size_t secf_solver_bytes(size_t, size_t)
    int secf_solve_nonnegative(const banded_system *, const double *, double *, void *)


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

    def nonnegative(self, double weight, const double[::1] rhs, start):
        x = np.array(start, np.float64)
        cdef double[::1] view = x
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
            status = secf_solve_nonnegative(&system, &rhs[0], &view[0], workspace)
        free(workspace)
        check(status)
        return x
