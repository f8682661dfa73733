# cython: language_level=3
# The C API for `cimport`. sec_fast.h, in sec_fast.get_include(), documents each function.
# The functions are bound when your module is imported, so there is nothing to link.

cdef extern from "sec_fast.h":
    ctypedef struct sec_fast_matrix
    ctypedef struct sec_fast_smoother

    enum sec_fast_status:
        SEC_FAST_OK
        SEC_FAST_NULL_POINTER
        SEC_FAST_INVALID_ARGUMENT
        SEC_FAST_TOO_LARGE
        SEC_FAST_OUT_OF_MEMORY
        SEC_FAST_SMALL_WORKSPACE
        SEC_FAST_NOT_CONVERGED
        SEC_FAST_BAD_WIDTH
        SEC_FAST_BAD_CALIBRATION
        SEC_FAST_NOT_FINITE
        SEC_FAST_NO_SIGNAL
        SEC_FAST_EMPTY_BAND
        SEC_FAST_BAD_TAIL

    enum sec_fast_flags:
        SEC_FAST_ORIGIN_MODE
        SEC_FAST_SAME_AXIS
        SEC_FAST_D_SIGMA
        SEC_FAST_D_TAU
        SEC_FAST_D_SHARE
        SEC_FAST_D_DECAY

cdef const char *sec_fast_version() noexcept nogil
cdef const char *sec_fast_simd() noexcept nogil
cdef const char *sec_fast_status_message(int status) noexcept nogil
cdef int sec_fast_emg(
    const double *x, size_t n, double sigma, double tau, double *out) noexcept nogil
cdef int sec_fast_emg_mode(double sigma, double tau, double *mode) noexcept nogil
cdef int sec_fast_matrix_band(
    const double *sigma, const double *tau, size_t n, double step, double tail, int flags,
    size_t *before, size_t *after) noexcept nogil
cdef int sec_fast_matrix_create(
    const double *sigma, const double *tau, size_t n, size_t points, double step, size_t before,
    size_t after, double cutoff, int flags, sec_fast_matrix **matrix) noexcept nogil
cdef int sec_fast_matrix_band_tailed(
    const double *sigma, const double *tau, size_t n, double share, double decay,
    const double *offsets, const double *weights, size_t copies, const double *stretch,
    double step, double tail, int flags, size_t *before, size_t *after) noexcept nogil
cdef int sec_fast_matrix_create_tailed(
    const double *sigma, const double *tau, size_t n, double share, double decay,
    const double *offsets, const double *weights, size_t copies, const double *stretch,
    size_t points, double step, size_t before, size_t after, double cutoff, int flags,
    sec_fast_matrix **matrix) noexcept nogil
cdef int sec_fast_matrix_create_tabulated(
    const double *kernel, size_t points, size_t before, size_t after, int flags,
    sec_fast_matrix **matrix) noexcept nogil
cdef void sec_fast_matrix_destroy(sec_fast_matrix *matrix) noexcept nogil
cdef int sec_fast_matrix_shape(
    const sec_fast_matrix *matrix, size_t *rows, size_t *columns) noexcept nogil
cdef int sec_fast_matrix_apply(
    const sec_fast_matrix *matrix, const double *x, size_t count, double *y) noexcept nogil
cdef int sec_fast_matrix_apply_transposed(
    const sec_fast_matrix *matrix, const double *y, size_t count, double *x) noexcept nogil
cdef int sec_fast_calibrate(
    const double *coefficients, size_t n, double low, double high, double start, double step,
    size_t points, double *log_m) noexcept nogil
cdef int sec_fast_bin(
    const double *molar_mass, const double *amount, size_t n, const double *log_m, size_t points,
    double *signal, double *outside) noexcept nogil
cdef int sec_fast_averages(
    const double *signal, const double *log_m, size_t points, double *mn, double *mw,
    double *mz) noexcept nogil
cdef int sec_fast_smoother_create(
    const sec_fast_matrix *matrix, double weight, sec_fast_smoother **smoother) noexcept nogil
cdef void sec_fast_smoother_destroy(sec_fast_smoother *smoother) noexcept nogil
cdef int sec_fast_smoother_workspace(
    const sec_fast_smoother *smoother, size_t *bytes) noexcept nogil
cdef int sec_fast_smoother_apply(
    const sec_fast_smoother *smoother, const double *y, size_t count, double *x, void *workspace,
    size_t bytes) noexcept nogil
cdef int sec_fast_objective_workspace(
    size_t points, size_t before, size_t after, size_t rank, size_t *bytes) noexcept nogil
cdef int sec_fast_objective(
    const double *first, const double *second, const double *weight, size_t points, double step,
    size_t before, size_t after, double cutoff, size_t rank, const double *sigmas, size_t n_sigmas,
    const double *taus, size_t n_taus, double *out, void *workspace, size_t bytes) noexcept nogil
cdef int sec_fast_objective_stack_workspace(
    size_t pairs, size_t points, size_t before, size_t after, size_t rank,
    size_t *bytes) noexcept nogil
cdef int sec_fast_objective_stack(
    const double *first, const double *second, size_t pairs, const double *weight, size_t points,
    double step, size_t before, size_t after, double cutoff, size_t rank, const double *sigmas,
    size_t n_sigmas, const double *taus, size_t n_taus, double *out, void *workspace,
    size_t bytes) noexcept nogil
