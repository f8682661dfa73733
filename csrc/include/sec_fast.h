/* sec_fast: band broadening in size-exclusion chromatography. BSD-3-Clause.
 *
 * Functions that return int return a status: 0 is success. None prints or exits, and only the
 * *_create functions allocate. Plans are read-only once made, so threads may share them. Arrays need
 * only the alignment of double, may be NULL when empty, and must not overlap unless a comment says so.
 * After a failure, outputs hold nothing of use and a plan that was to be made is NULL.
 */
#ifndef SEC_FAST_H
#define SEC_FAST_H

#include <stddef.h>

#if defined(SEC_FAST_EXPORT) && defined(_WIN32)
#define SEC_FAST_API __declspec(dllexport)
#elif defined(SEC_FAST_EXPORT) && defined(__GNUC__)
#define SEC_FAST_API __attribute__((visibility("default")))
#else
#define SEC_FAST_API
#endif

#ifdef __cplusplus
extern "C" {
#endif

enum sec_fast_status {
    SEC_FAST_OK = 0,
    SEC_FAST_NULL_POINTER = 1,
    SEC_FAST_INVALID_ARGUMENT = 2,
    SEC_FAST_TOO_LARGE = 3,
    SEC_FAST_OUT_OF_MEMORY = 4,
    SEC_FAST_SMALL_WORKSPACE = 5,
    SEC_FAST_NOT_CONVERGED = 6,
    SEC_FAST_BAD_WIDTH = 7,
    SEC_FAST_BAD_CALIBRATION = 8,
    SEC_FAST_NOT_FINITE = 9,
    SEC_FAST_NO_SIGNAL = 10,
    SEC_FAST_EMPTY_BAND = 11,
    SEC_FAST_BAD_TAIL = 12
};

enum sec_fast_flags {
    /* Offsets count from the kernel's mode, not from its mean. */
    SEC_FAST_ORIGIN_MODE = 1,
    /* Drop the first `before` and last `after` rows, so that G is square. */
    SEC_FAST_SAME_AXIS = 2,
    /* In place of G, its derivative: each column's in its own sigma, or tau. Set at most one. */
    SEC_FAST_D_SIGMA = 4,
    SEC_FAST_D_TAU = 8,
    /* Or, for the *_tailed functions, that in the slow share or its decay. */
    SEC_FAST_D_SHARE = 16,
    SEC_FAST_D_DECAY = 32
};

/* Static strings. sec_fast_simd names the kernels in use: "baseline", "avx2" or "avx512". */
SEC_FAST_API const char *sec_fast_version(void);
SEC_FAST_API const char *sec_fast_simd(void);
SEC_FAST_API const char *sec_fast_status_message(int status);

/* The exponentially modified Gaussian of zero mean and unit area. tau = 0 is a Gaussian and tau < 0
 * fronts. out may be x, and is NaN only where x is. */
SEC_FAST_API int sec_fast_emg(const double *x, size_t n, double sigma, double tau, double *out);

/* Where that density is highest. */
SEC_FAST_API int sec_fast_emg_mode(double sigma, double tau, double *mode);

/* The broadening matrix G: (points + before + after) x points. Column j is the kernel at offsets
 * -before..after steps from point j, zeroed below cutoff times its maximum, and sums to 1. */
typedef struct sec_fast_matrix sec_fast_matrix;

/* The band that leaves out less than the share `tail` (say 1e-10) on each side of n kernels. */
SEC_FAST_API int sec_fast_matrix_band(const double *sigma, const double *tau, size_t n, double step,
                                      double tail, int flags, size_t *before, size_t *after);

/* sigma and tau have n entries: 1 for uniform broadening, or one for each point. */
SEC_FAST_API int sec_fast_matrix_create(const double *sigma, const double *tau, size_t n,
                                        size_t points, double step, size_t before, size_t after,
                                        double cutoff, int flags, sec_fast_matrix **matrix);

/* The same two for a kernel with a slow tail and a remainder.
 *
 * It is (1 - share) EMG(sigma, tau) + share EMG(sigma, decay) about one Gaussian, and its origin is
 * that of the first term alone. Then weights[k] of it is moved later by offsets[k], for each of
 * `copies` pairs, which may be none. `stretch` is NULL, or n factors that multiply the offsets of
 * each column. A copy that falls between points is interpolated: that keeps its moments, and its
 * shape to (step / sigma)^12. */
SEC_FAST_API int sec_fast_matrix_band_tailed(const double *sigma, const double *tau, size_t n,
                                             double share, double decay, const double *offsets,
                                             const double *weights, size_t copies,
                                             const double *stretch, double step, double tail,
                                             int flags, size_t *before, size_t *after);
SEC_FAST_API int sec_fast_matrix_create_tailed(const double *sigma, const double *tau, size_t n,
                                               double share, double decay, const double *offsets,
                                               const double *weights, size_t copies,
                                               const double *stretch, size_t points, double step,
                                               size_t before, size_t after, double cutoff,
                                               int flags, sec_fast_matrix **matrix);

/* Uniform broadening by any shape: kernel has before + after + 1 entries, used as given. */
SEC_FAST_API int sec_fast_matrix_create_tabulated(const double *kernel, size_t points, size_t before,
                                                  size_t after, int flags, sec_fast_matrix **matrix);

/* Both *_destroy functions accept NULL. */
SEC_FAST_API void sec_fast_matrix_destroy(sec_fast_matrix *matrix);
SEC_FAST_API int sec_fast_matrix_shape(const sec_fast_matrix *matrix, size_t *rows, size_t *columns);

/* y = G x and x = G^T y for `count` signals stored one after another. */
SEC_FAST_API int sec_fast_matrix_apply(const sec_fast_matrix *matrix, const double *x, size_t count,
                                       double *y);
SEC_FAST_API int sec_fast_matrix_apply_transposed(const sec_fast_matrix *matrix, const double *y,
                                                  size_t count, double *x);

/* log10 M at start + i * step from n ascending coefficients, continued along the end tangents
 * outside [low, high] (which may be infinite). It must fall along the whole axis. */
SEC_FAST_API int sec_fast_calibrate(const double *coefficients, size_t n, double low, double high,
                                    double start, double step, size_t points, double *log_m);

/* Share n amounts between the two points on either side of their molar mass, which keeps their sum
 * and mean log M. signal is overwritten. What falls off the axis is summed in *outside, if given. */
SEC_FAST_API int sec_fast_bin(const double *molar_mass, const double *amount, size_t n,
                              const double *log_m, size_t points, double *signal, double *outside);

/* Mn, Mw and Mz of a mass concentration signal on an evenly spaced axis. */
SEC_FAST_API int sec_fast_averages(const double *signal, const double *log_m, size_t points,
                                   double *mn, double *mw, double *mz);

/* The smooth correction: the x >= 0 that minimises |G x - y|^2 + weight |D x|^2, where D takes
 * second differences of x continued by zeros. The plan keeps its own copy of the matrix. */
typedef struct sec_fast_smoother sec_fast_smoother;

SEC_FAST_API int sec_fast_smoother_create(const sec_fast_matrix *matrix, double weight,
                                          sec_fast_smoother **smoother);
SEC_FAST_API void sec_fast_smoother_destroy(sec_fast_smoother *smoother);

/* Each thread needs its own workspace, of any alignment. */
SEC_FAST_API int sec_fast_smoother_workspace(const sec_fast_smoother *smoother, size_t *bytes);
SEC_FAST_API int sec_fast_smoother_apply(const sec_fast_smoother *smoother, const double *y,
                                         size_t count, double *x, void *workspace, size_t bytes);

/* The objective J of Yossen, Vega and Meira (2006) for each pair of sigmas and taus, row by row.
 * `second` is predicted from `first` (points entries each) through the truncated SVD of the given
 * rank; weight has points - before - after entries, M^(a_second - a_first). */
SEC_FAST_API int sec_fast_objective_workspace(size_t points, size_t before, size_t after,
                                              size_t rank, size_t *bytes);
SEC_FAST_API int sec_fast_objective(const double *first, const double *second, const double *weight,
                                    size_t points, double step, size_t before, size_t after,
                                    double cutoff, size_t rank, const double *sigmas,
                                    size_t n_sigmas, const double *taus, size_t n_taus, double *out,
                                    void *workspace, size_t bytes);

/* The same for `pairs` pairs of signals on one axis, stored one after another, as are their grids
 * in `out`. Each cell's decomposition is made once and serves them all. */
SEC_FAST_API int sec_fast_objective_stack_workspace(size_t pairs, size_t points, size_t before,
                                                    size_t after, size_t rank, size_t *bytes);
SEC_FAST_API int sec_fast_objective_stack(const double *first, const double *second, size_t pairs,
                                          const double *weight, size_t points, double step,
                                          size_t before, size_t after, double cutoff, size_t rank,
                                          const double *sigmas, size_t n_sigmas, const double *taus,
                                          size_t n_taus, double *out, void *workspace, size_t bytes);

#ifdef __cplusplus
}
#endif
#endif
