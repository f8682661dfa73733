/* Assembly of the banded broadening matrix, and its products. */
#include "numerics/assembly.h"
#include "numerics/matrix.h"
#include "numerics/products.h"

static int valid_flags(int flags) {
    const int derivatives = flags & DERIVATIVES;
    return !(flags & ~(SEC_FAST_ORIGIN_MODE | SEC_FAST_SAME_AXIS | DERIVATIVES)) &&
           !(derivatives & (derivatives - 1));
}

static int check_kernel(const struct kernel *kernel, double step) {
    const struct remainder *remainder = &kernel->remainder;
    if (!kernel->sigma || !kernel->tau) return SEC_FAST_NULL_POINTER;
    if (remainder->count && (!remainder->offsets || !remainder->weights)) return SEC_FAST_NULL_POINTER;
    if (kernel->n > MAX_MATRIX_BYTES / 8 || remainder->count > MAX_MATRIX_BYTES / 8)
        return SEC_FAST_TOO_LARGE;
    if (!kernel->n || !(step > 0) || !isfinite(step)) return SEC_FAST_INVALID_ARGUMENT;
    double narrowest = INFINITY;
    for (size_t j = 0; j < kernel->n; j++) {
        if (!valid_width(kernel->sigma[j], kernel->tau[j])) return SEC_FAST_BAD_WIDTH;
        if (remainder->stretch && !isfinite(remainder->stretch[j])) return SEC_FAST_BAD_TAIL;
        narrowest = kernel->sigma[j] < narrowest ? kernel->sigma[j] : narrowest;
    }
    if (!(kernel->share >= 0 && kernel->share < 1) || !valid_width(narrowest, kernel->decay))
        return SEC_FAST_BAD_TAIL;
    for (size_t k = 0; k < remainder->count; k++)
        if (!isfinite(remainder->offsets[k]) || !(fabs(remainder->weights[k]) <= 1e100))
            return SEC_FAST_BAD_TAIL;
    return SEC_FAST_OK;
}

int sec_fast_matrix_band_tailed(const double *sigma, const double *tau, size_t n, double share,
                                double decay, const double *offsets, const double *weights,
                                size_t copies, const double *stretch, double step, double tail,
                                int flags, size_t *before, size_t *after) {
    if (!before || !after) return SEC_FAST_NULL_POINTER;
    const struct kernel kernel = {sigma, tau, n, share, decay, {offsets, weights, copies, stretch}};
    const int status = check_kernel(&kernel, step);
    if (status) return status;
    if (!(tail > 0 && tail < 1) || !valid_flags(flags)) return SEC_FAST_INVALID_ARGUMENT;
    double left, right;
    secf_band(&kernel, step, tail, flags, &left, &right);
    if (!(8 * (left + right) <= MAX_MATRIX_BYTES)) return SEC_FAST_TOO_LARGE;
    *before = (size_t)left;
    *after = (size_t)right;
    return SEC_FAST_OK;
}

int sec_fast_matrix_band(const double *sigma, const double *tau, size_t n, double step, double tail,
                         int flags, size_t *before, size_t *after) {
    if (flags & (SEC_FAST_D_SHARE | SEC_FAST_D_DECAY)) return SEC_FAST_INVALID_ARGUMENT;
    return sec_fast_matrix_band_tailed(sigma, tau, n, 0, 0, NULL, NULL, 0, NULL, step, tail, flags,
                                       before, after);
}

int sec_fast_matrix_create_tailed(const double *sigma, const double *tau, size_t n, double share,
                                  double decay, const double *offsets, const double *weights,
                                  size_t copies, const double *stretch, size_t points, double step,
                                  size_t before, size_t after, double cutoff, int flags,
                                  sec_fast_matrix **matrix) {
    if (!matrix) return SEC_FAST_NULL_POINTER;
    *matrix = NULL;
    if ((n != 1 && n != points) || !(cutoff >= 0 && cutoff <= 1) || !valid_flags(flags))
        return SEC_FAST_INVALID_ARGUMENT;
    const struct kernel kernel = {sigma, tau, n, share, decay, {offsets, weights, copies, stretch}};
    sec_fast_matrix *g;
    int status = secf_matrix_allocate(points, before, after, n == 1, flags, &g);
    if (status) return status;
    status = check_kernel(&kernel, step);
    if (!status) status = secf_assemble(&kernel, step, before, cutoff, flags, g);
    if (status)
        secf_matrix_free(g);
    else
        *matrix = g;
    return status;
}

int sec_fast_matrix_create(const double *sigma, const double *tau, size_t n, size_t points,
                           double step, size_t before, size_t after, double cutoff, int flags,
                           sec_fast_matrix **matrix) {
    if (matrix && flags & (SEC_FAST_D_SHARE | SEC_FAST_D_DECAY)) {
        *matrix = NULL;
        return SEC_FAST_INVALID_ARGUMENT;
    }
    return sec_fast_matrix_create_tailed(sigma, tau, n, 0, 0, NULL, NULL, 0, NULL, points, step,
                                         before, after, cutoff, flags, matrix);
}

int sec_fast_matrix_create_tabulated(const double *kernel, size_t points, size_t before,
                                     size_t after, int flags, sec_fast_matrix **matrix) {
    if (!matrix) return SEC_FAST_NULL_POINTER;
    *matrix = NULL;
    if (!kernel) return SEC_FAST_NULL_POINTER;
    if (flags & ~SEC_FAST_SAME_AXIS) return SEC_FAST_INVALID_ARGUMENT;
    sec_fast_matrix *g;
    const int status = secf_matrix_allocate(points, before, after, 1, flags, &g);
    if (status) return status;
    for (size_t k = 0; k < g->stride; k++) {
        g->data[k] = k < g->width ? kernel[k] : 0;
        if (!isfinite(g->data[k])) {
            secf_matrix_free(g);
            return SEC_FAST_NOT_FINITE;
        }
    }
    secf_repeat_first_column(g);
    *matrix = g;
    return SEC_FAST_OK;
}

void sec_fast_matrix_destroy(sec_fast_matrix *matrix) { secf_matrix_free(matrix); }

int sec_fast_matrix_shape(const sec_fast_matrix *matrix, size_t *rows, size_t *columns) {
    if (!matrix || !rows || !columns) return SEC_FAST_NULL_POINTER;
    *rows = matrix->rows;
    *columns = matrix->columns;
    return SEC_FAST_OK;
}

static int product(const sec_fast_matrix *g, int transposed, const double *in, size_t count,
                   double *out) {
    if (!g || (count && (!in || !out))) return SEC_FAST_NULL_POINTER;
    if (count > 1 && count > MAX_DOUBLES / g->rows) return SEC_FAST_TOO_LARGE;
    return secf_apply_rows(g, transposed, in, count, out);
}

int sec_fast_matrix_apply(const sec_fast_matrix *matrix, const double *x, size_t count, double *y) {
    return product(matrix, 0, x, count, y);
}

int sec_fast_matrix_apply_transposed(const sec_fast_matrix *matrix, const double *y, size_t count,
                                     double *x) {
    return product(matrix, 1, y, count, x);
}
