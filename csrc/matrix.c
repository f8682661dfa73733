/* Assembly of the banded broadening matrix, and its products. */
#include <stdlib.h>
#include <string.h>

#include "internal.h"

#define DERIVATIVES (SEC_FAST_D_SIGMA | SEC_FAST_D_TAU)

static int valid_flags(int flags) {
    return !(flags & ~(SEC_FAST_ORIGIN_MODE | SEC_FAST_SAME_AXIS | DERIVATIVES)) &&
           (flags & DERIVATIVES) != DERIVATIVES;
}

static size_t stored_bytes(const sec_fast_matrix *g) {
    return (g->uniform ? BLOCK : g->columns) * g->stride * sizeof(double);
}

static int allocate_like(sec_fast_matrix shape, sec_fast_matrix **matrix) {
    sec_fast_matrix *g = malloc(sizeof shape + 63 + stored_bytes(&shape));
    if (!g) return SEC_FAST_OUT_OF_MEMORY;
    char *end = (char *)(g + 1);
    *g = shape;
    g->data = (double *)(end + -(uintptr_t)end % 64);
    *matrix = g;
    return SEC_FAST_OK;
}

static int allocate(size_t points, size_t before, size_t after, int uniform, int flags,
                    sec_fast_matrix **matrix) {
    if (!points || !valid_flags(flags)) return SEC_FAST_INVALID_ARGUMENT;
    const double width = (double)before + (double)after + 1;
    if (8 * width * (double)points > MAX_MATRIX_BYTES ||
        8 * (width + 16) * ((double)points + BLOCK) > (double)PTRDIFF_MAX)
        return SEC_FAST_TOO_LARGE;
    const int square = flags & SEC_FAST_SAME_AXIS;
    return allocate_like((sec_fast_matrix){.columns = points,
                                           .rows = square ? points : points + before + after,
                                           .width = before + after + 1,
                                           .first_row = square ? before : 0,
                                           .stride = round_up(before + after + BLOCK, BLOCK),
                                           .uniform = uniform},
                         matrix);
}

int secf_matrix_copy(const sec_fast_matrix *matrix, sec_fast_matrix **copy) {
    const int status = allocate_like(*matrix, copy);
    if (!status) memcpy((*copy)->data, matrix->data, stored_bytes(matrix));
    return status;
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

static void repeat_first_column(sec_fast_matrix *g) {
    memset(g->data + g->stride, 0, (BLOCK - 1) * g->stride * sizeof(double));
    for (size_t j = 1; j < BLOCK; j++)
        memcpy(stored_column(g, j) + j, g->data, g->width * sizeof(double));
}

int sec_fast_matrix_create(const double *sigma, const double *tau, size_t n, size_t points,
                           double step, size_t before, size_t after, double cutoff, int flags,
                           sec_fast_matrix **matrix) {
    if (!matrix) return SEC_FAST_NULL_POINTER;
    *matrix = NULL;
    if ((n != 1 && n != points) || !(cutoff >= 0 && cutoff <= 1)) return SEC_FAST_INVALID_ARGUMENT;
    sec_fast_matrix *g;
    int status = allocate(points, before, after, n == 1, flags, &g);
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
    if (g->uniform) repeat_first_column(g);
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
    const int status = allocate(points, before, after, 1, flags, &g);
    if (status) return status;
    for (size_t k = 0; k < g->stride; k++) {
        g->data[k] = k < g->width ? kernel[k] : 0;
        if (!isfinite(g->data[k])) {
            free(g);
            return SEC_FAST_NOT_FINITE;
        }
    }
    repeat_first_column(g);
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

void secf_matrix_entries(const sec_fast_matrix *g, double *entries) {
    for (size_t j = 0; j < g->columns; j++)
        memcpy(entries + j * g->width, stored_column(g, j) + j % BLOCK, g->width * sizeof(double));
}

/* One NaN or infinity in a signal spoils a band's width of its results, so a sample finds it. */
static int check_results(const double *out, size_t count, size_t length, size_t width) {
    double zero = 0;
    for (; count; count--, out += length) {
        double probe = out[length - 1] * 0;
        for (size_t i = 0; i < length; i += width) probe += out[i] * 0;
        zero += probe;
    }
    return zero == 0 ? SEC_FAST_OK : SEC_FAST_NOT_FINITE;
}

static int product(const sec_fast_matrix *g, int transposed, const double *in, size_t count,
                   double *out) {
    if (!g || (count && (!in || !out))) return SEC_FAST_NULL_POINTER;
    if (count > 1 && count > MAX_DOUBLES / g->rows) return SEC_FAST_TOO_LARGE;
    /* Packing panels pays only when enough signals share them. */
    if (count >= (transposed ? 16u : 4u)) {
        DISPATCH(apply_stack)(g, transposed, 0, in, count, out);
    } else {
        for (size_t s = 0; s < count; s++) {
            if (transposed)
                DISPATCH(apply_transposed)(g, in + s * g->rows, out + s * g->columns);
            else
                DISPATCH(apply)(g, in + s * g->columns, out + s * g->rows);
        }
    }
    return check_results(out, count, transposed ? g->columns : g->rows, g->width);
}

int sec_fast_matrix_apply(const sec_fast_matrix *matrix, const double *x, size_t count, double *y) {
    return product(matrix, 0, x, count, y);
}

int sec_fast_matrix_apply_transposed(const sec_fast_matrix *matrix, const double *y, size_t count,
                                     double *x) {
    return product(matrix, 1, y, count, x);
}

int secf_apply_columns(const sec_fast_matrix *g, int transposed, const double *in, size_t count,
                       double *out) {
    DISPATCH(apply_stack)(g, transposed, 1, in, count, out);
    /* As in check_results, one row in a band's width shows any NaN. */
    const size_t rows = transposed ? g->columns : g->rows;
    int finite = secf_all_finite(out + (rows - 1) * count, count);
    for (size_t i = 0; i < rows; i += g->width) finite &= secf_all_finite(out + i * count, count);
    return finite ? SEC_FAST_OK : SEC_FAST_NOT_FINITE;
}

int secf_normal(const sec_fast_matrix *matrix, const double *row_weights, size_t width,
                double *normal) {
    double *scratch = malloc(matrix->stride * sizeof *scratch);
    if (!scratch) return SEC_FAST_OUT_OF_MEMORY;
    DISPATCH(normal)(matrix, row_weights, width, scratch, normal);
    free(scratch);
    return SEC_FAST_OK;
}
