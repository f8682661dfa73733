/* The smooth non-negative correction at a given weight. */
#include <math.h>
#include <stdlib.h>

#include "kernels/products.h"
#include "numerics/matrix.h"
#include "numerics/nonnegative.h"
#include "numerics/normal.h"
#include "numerics/penalty.h"

struct sec_fast_smoother {
    sec_fast_matrix *matrix;
    struct banded_system system;
    double entries[];
};

int sec_fast_smoother_create(const sec_fast_matrix *matrix, double weight,
                             sec_fast_smoother **smoother) {
    if (!smoother) return SEC_FAST_NULL_POINTER;
    *smoother = NULL;
    if (!matrix) return SEC_FAST_NULL_POINTER;
    if (!(weight > 0) || !isfinite(weight)) return SEC_FAST_INVALID_ARGUMENT;
    const size_t n = matrix->columns, width = matrix->width < n ? matrix->width : n;
    if (8 * (double)n * (double)factor_stride(width) > fmin(MAX_MATRIX_BYTES, (double)PTRDIFF_MAX))
        return SEC_FAST_TOO_LARGE;
    sec_fast_smoother *s = malloc(sizeof *s + n * (width + 3) * sizeof(double));
    if (!s) return SEC_FAST_OUT_OF_MEMORY;
    s->matrix = NULL;
    s->system = (struct banded_system){s->entries, s->entries + n * width, n, width, weight, 0};
    secf_curvature_penalty(NULL, n, s->entries + n * width);
    int status = secf_matrix_copy(matrix, &s->matrix);
    if (!status) status = secf_normal(matrix, NULL, width, s->entries);
    if (status)
        sec_fast_smoother_destroy(s);
    else
        *smoother = s;
    return status;
}

void sec_fast_smoother_destroy(sec_fast_smoother *smoother) {
    if (smoother) sec_fast_matrix_destroy(smoother->matrix);
    free(smoother);
}

int sec_fast_smoother_workspace(const sec_fast_smoother *smoother, size_t *bytes) {
    if (!smoother || !bytes) return SEC_FAST_NULL_POINTER;
    const size_t n = smoother->system.size;
    *bytes = (n + 1) * sizeof(double) + secf_solver_bytes(n, smoother->system.width);
    return SEC_FAST_OK;
}

int sec_fast_smoother_apply(const sec_fast_smoother *smoother, const double *y, size_t count,
                            double *x, void *workspace, size_t bytes) {
    size_t needed;
    int status = sec_fast_smoother_workspace(smoother, &needed);
    if (status || !count) return status;
    if (!y || !x || !workspace) return SEC_FAST_NULL_POINTER;
    if (bytes < needed) return SEC_FAST_SMALL_WORKSPACE;
    const size_t n = smoother->system.size, rows = smoother->matrix->rows;
    if (count > MAX_DOUBLES / rows) return SEC_FAST_TOO_LARGE;
    double *rhs = (double *)((char *)workspace + -(uintptr_t)workspace % sizeof(double));
    for (; count && !status; count--, y += rows, x += n) {
        DISPATCH(apply_transposed)(smoother->matrix, y, rhs);
        /* The solver compares squares, which must not overflow or vanish at any gain. */
        double largest = 0;
        for (size_t i = 0; i < n; i++)
            if (fabs(rhs[i]) > largest) largest = fabs(rhs[i]);
        for (size_t i = 0; i < n; i++) x[i] = rhs[i] /= largest > 0 ? largest : 1;
        status = secf_solve_nonnegative(&smoother->system, rhs, x, rhs + n);
        for (size_t i = 0; i < n; i++) x[i] *= largest;
    }
    return status;
}
