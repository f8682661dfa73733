/* What the core's files and the Python binding share. None of it is exported. */
#pragma once

#include <math.h>
#include <stddef.h>
#include <stdint.h>

#include "dispatch.h"
#include "sec_fast.h"

#define MAX_MATRIX_BYTES 4294967296.0
#define MAX_DOUBLES ((size_t)PTRDIFF_MAX / sizeof(double))

/* Columns come in blocks that start at one row, so a block's products need only aligned loads. */
#define BLOCK 8

struct sec_fast_matrix {
    size_t columns, rows;
    size_t width;     /* entries in a column's band */
    size_t first_row; /* rows of the full matrix dropped at the top */
    size_t stride;    /* stored entries a column, padded with zeros: a multiple of BLOCK */
    int uniform;      /* one stored block stands for all */
    double *data;
};

/* Entry i is in row j - j % BLOCK + i of the full matrix. */
static inline double *stored_column(const sec_fast_matrix *g, size_t j) {
    return g->data + (g->uniform ? j % BLOCK : j) * g->stride;
}

static inline size_t round_up(size_t n, size_t multiple) {
    return (n + multiple - 1) / multiple * multiple;
}

/* Below 1e-100 the density's scale times its rational function overflows. */
static inline int valid_width(double sigma, double tau) {
    return sigma > 1e-100 && isfinite(sigma) && isfinite(tau / sigma);
}

/* The symmetric banded matrix N + weight P. normal[j * width + k] is N[j + k, j]; penalty holds P
 * in the same way with a width of 3. */
struct banded_system {
    const double *normal, *penalty;
    size_t size, width;
    double weight;
    double slack; /* an entry stays at zero while the objective falls less steeply than this */
};

/* Plain samples misplace a kernel's mean once sigma is below about a step. Between these values of
 * sigma / step they give way gradually to integrals, so that G stays continuous in sigma. */
#define WELL_SAMPLED 0.9
#define UNDERSAMPLED 0.7

/* Below this |tau| / sigma, series in that ratio replace closed forms that underflow or cancel. */
#define NEARLY_GAUSSIAN 0.03

/* The rates at which sigma, tau and the EMG's argument change with some parameter. */
struct rates {
    double sigma, tau, x;
};

/* band holds `width` plain samples at start + k * step, and receives their blend with integrals. */
void secf_mix_in_integrals(double sigma, double tau, double start, double step, size_t width,
                           double *band);
/* The same for the samples' derivatives, in `slope`. It needs the plain samples, so comes first. */
void secf_mix_in_slopes(double sigma, double tau, struct rates along, double start, double step,
                        size_t width, const double *band, double *slope);
/* How fast the EMG's mode moves. along.x plays no part. */
double secf_mode_slope(double sigma, double tau, double mode, struct rates along);
/* Replace each stored band of G by its derivative in that column's sigma or tau. */
int secf_differentiate(sec_fast_matrix *g, const double *sigma, const double *tau, double step,
                       size_t before, int flags);

int secf_matrix_copy(const sec_fast_matrix *matrix, sec_fast_matrix **copy);
/* The columns' bands, columns x width. */
void secf_matrix_entries(const sec_fast_matrix *matrix, double *entries);
/* G X or G^T Y where the `count` signals are the columns of a row-major array. */
int secf_apply_columns(const sec_fast_matrix *g, int transposed, const double *in, size_t count,
                       double *out);
int secf_all_finite(const double *x, size_t n);
/* G^T diag(row_weights) G as columns x width, for width <= the matrix's. row_weights may be NULL. */
int secf_normal(const sec_fast_matrix *matrix, const double *row_weights, size_t width,
                double *normal);
/* D^T diag(stiffness) D as size x 3. stiffness has size + 2 entries, or is NULL for ones. */
void secf_curvature_penalty(const double *stiffness, size_t size, double *penalty);

size_t secf_solver_bytes(size_t size, size_t width);
/* Solve for the entries where x > 0 on entry, the others being zero. */
int secf_solve_on_support(const struct banded_system *system, const double *rhs, double *x,
                          double *log_determinant, void *workspace);
/* Minimise x^T H x / 2 - rhs^T x over x >= 0. The entries where x > 0 on entry are tried first. */
int secf_solve_nonnegative(const struct banded_system *system, const double *rhs, double *x,
                           void *workspace);

/* The LDL^T factor's columns are padded so that whole groups of the widest vectors can be read. */
static inline size_t factor_stride(size_t width) { return round_up(width + 7, 8) + 32; }

DECLARE_KERNEL(void, emg, const double *x, size_t n, double sigma, double tau, double *out);
/* column[first + k] = the EMG at start + k * step for k < width, and zero elsewhere in stride. */
DECLARE_KERNEL(void, sample_emg, double sigma, double tau, double start, double step, size_t first,
               size_t width, size_t stride, double *column);
/* The EMG and its derivative at start + k * step. Both outputs have room for n rounded up to BLOCK. */
DECLARE_KERNEL(void, emg_slope, double sigma, double tau, struct rates along, double start,
               double step, size_t n, double *density, double *slope);
DECLARE_KERNEL(int, normalise, double *column, size_t stride, double cutoff);
DECLARE_KERNEL(void, apply, const sec_fast_matrix *g, const double *x, double *y);
DECLARE_KERNEL(void, apply_transposed, const sec_fast_matrix *g, const double *y, double *x);
DECLARE_KERNEL(void, apply_stack, const sec_fast_matrix *g, int transposed, int side_by_side,
               const double *in, size_t count, double *out);
DECLARE_KERNEL(int, all_finite, const double *x, size_t n);
DECLARE_KERNEL(void, normal, const sec_fast_matrix *g, const double *row_weights, size_t width,
               double *scratch, double *normal);
/* Factor the rows and columns listed in `chosen` and solve in place. z has room for
 * count + factor_stride entries. Returns 0 if the matrix is not positive definite. */
DECLARE_KERNEL(int, solve_chosen, const struct banded_system *system, const size_t *chosen,
               size_t count, double *factor, double *inverse_pivots, double *z);
DECLARE_KERNEL(void, moments, const double *signal, const double *log_m, size_t n, double *sums);
DECLARE_KERNEL(int, bin, const double *molar_mass, const double *amount, size_t n,
               const double *log_m, size_t points, double *signal, double *outside);
