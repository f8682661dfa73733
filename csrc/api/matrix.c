/* Assembly of the banded broadening matrix, and its products. */
#include <stdlib.h>
#include <string.h>

#include "numerics/derivative.h"
#include "numerics/matrix.h"
#include "numerics/products.h"
#include "numerics/undersampled.h"

#define DERIVATIVES (SEC_FAST_D_SIGMA | SEC_FAST_D_TAU)

static int valid_flags(int flags) {
    return !(flags & ~(SEC_FAST_ORIGIN_MODE | SEC_FAST_SAME_AXIS | DERIVATIVES)) &&
           (flags & DERIVATIVES) != DERIVATIVES;
}

static int check_kernels(const double *sigma, const double *tau, size_t n, double step) {
    if (!sigma || !tau) return SEC_FAST_NULL_POINTER;
    if (n > MAX_MATRIX_BYTES / 8) return SEC_FAST_TOO_LARGE;
    if (!n || !(step > 0) || !isfinite(step)) return SEC_FAST_INVALID_ARGUMENT;
    for (size_t j = 0; j < n; j++)
        if (!valid_width(sigma[j], tau[j])) return SEC_FAST_BAD_WIDTH;
    return SEC_FAST_OK;
}

static double origin_offset(double sigma, double tau, int flags) {
    double mode = 0;
    if (flags & SEC_FAST_ORIGIN_MODE) sec_fast_emg_mode(sigma, tau, &mode);
    return mode;
}

int sec_fast_matrix_band(const double *sigma, const double *tau, size_t n, double step, double tail,
                         int flags, size_t *before, size_t *after) {
    if (!before || !after) return SEC_FAST_NULL_POINTER;
    const int status = check_kernels(sigma, tau, n, step);
    if (status) return status;
    if (!(tail > 0 && tail < 1) || !valid_flags(flags)) return SEC_FAST_INVALID_ARGUMENT;
    const double decays = -log(tail), deviations = sqrt(2 * decays);
    double left = 0, right = 0;
    for (size_t j = 0; j < n; j++) {
        const double s = sigma[j], t = fabs(tau[j]);
        const double offset = fabs(origin_offset(s, t, flags));
        /* Beyond the Gaussian's centre the tail holds at most exp(s^2/2t^2 - u/t) of the area. */
        const double reach = s < t * deviations ? t * decays + s * s / (2 * t) : s * deviations + t;
        const double front = s * deviations + t - offset, back = reach - t + offset;
        left = fmax(left, tau[j] < 0 ? back : front);
        right = fmax(right, tau[j] < 0 ? front : back);
    }
    if (8 * (left + right) / step > MAX_MATRIX_BYTES) return SEC_FAST_TOO_LARGE;
    *before = (size_t)ceil(left / step);
    *after = (size_t)ceil(right / step);
    return SEC_FAST_OK;
}

int sec_fast_matrix_create(const double *sigma, const double *tau, size_t n, size_t points,
                           double step, size_t before, size_t after, double cutoff, int flags,
                           sec_fast_matrix **matrix) {
    if (!matrix) return SEC_FAST_NULL_POINTER;
    *matrix = NULL;
    if ((n != 1 && n != points) || !(cutoff >= 0 && cutoff <= 1)) return SEC_FAST_INVALID_ARGUMENT;
    if (!valid_flags(flags)) return SEC_FAST_INVALID_ARGUMENT;
    sec_fast_matrix *g;
    int status = secf_matrix_allocate(points, before, after, n == 1, flags, &g);
    if (status) return status;
    status = check_kernels(sigma, tau, n, step);
    for (size_t j = 0; j < n && !status; j++) {
        double *column = stored_column(g, j);
        const double start = origin_offset(sigma[j], tau[j], flags) - (double)before * step;
        DISPATCH(sample_emg)(sigma[j], tau[j], start, step, j % BLOCK, g->width, g->stride, column);
        if (sigma[j] < WELL_SAMPLED * step)
            secf_mix_in_integrals(sigma[j], tau[j], start, step, g->width, column + j % BLOCK);
        if (!DISPATCH(normalise)(column, g->stride, cutoff)) status = SEC_FAST_EMPTY_BAND;
    }
    if (!status && flags & DERIVATIVES) status = secf_differentiate(g, sigma, tau, step, before, flags);
    if (status) {
        free(g);
        return status;
    }
    if (g->uniform) secf_repeat_first_column(g);
    *matrix = g;
    return SEC_FAST_OK;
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
            free(g);
            return SEC_FAST_NOT_FINITE;
        }
    }
    secf_repeat_first_column(g);
    *matrix = g;
    return SEC_FAST_OK;
}

void sec_fast_matrix_destroy(sec_fast_matrix *matrix) { free(matrix); }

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
