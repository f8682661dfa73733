/* What a factored system gives for little more: further solutions, and its inverse's diagonal. */
#pragma once

#include "kernels/cholesky.h"

/* Solve in place with the factor that solve_chosen left. z has the same room as there. */
DECLARE_KERNEL(void, solve_factored, const double *factor, const double *inverse_pivots,
               size_t count, size_t width, double *z);
/* scratch has room for (count + 1) * (2 * width + 16) entries. */
DECLARE_KERNEL(void, inverse_diagonal, const double *factor, const double *inverse_pivots,
               size_t count, size_t width, double *scratch, double *diagonal);
