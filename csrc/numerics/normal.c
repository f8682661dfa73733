#include "numerics/normal.h"

#include <stdlib.h>

#include "kernels/normal.h"

int secf_normal(const sec_fast_matrix *matrix, const double *row_weights, size_t width,
                double *normal) {
    double *scratch = malloc(matrix->stride * sizeof *scratch);
    if (!scratch) return SEC_FAST_OUT_OF_MEMORY;
    DISPATCH(normal)(matrix, row_weights, width, scratch, normal);
    free(scratch);
    return SEC_FAST_OK;
}
