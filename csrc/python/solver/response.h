/* What a factored system gives for little more: further solutions, and its inverse's diagonal. */
#pragma once

#include "kernels/cholesky.h"

/* With the factor that solve_chosen left, solve in place for the first `count` entries of each of
 * `sides` rows of this length. scratch has room for 8 * (count + 4) entries. */
DECLARE_KERNEL(void, solve_factored, const double *factor, const double *inverse_pivots,
               size_t count, size_t width, double *rows, size_t sides, size_t length, double *scratch);
/* scratch has room for (count + 1) * (2 * width + 16) entries. */
DECLARE_KERNEL(void, inverse_diagonal, const double *factor, const double *inverse_pivots,
               size_t count, size_t width, double *scratch, double *diagonal);
