/* Banded symmetric systems, solved on chosen entries. */
#pragma once

#include "platform/dispatch.h"
#include "platform/sizes.h"

/* The symmetric banded matrix N + weight P. normal[j * width + k] is N[j + k, j]; penalty holds P
 * in the same way with a width of 3. */
struct banded_system {
    const double *normal, *penalty;
    size_t size, width;
    double weight;
    double slack; /* an entry stays at zero while the objective falls less steeply than this */
};

/* The LDL^T factor's columns are padded so that whole groups of the widest vectors can be read. */
static inline size_t factor_stride(size_t width) { return round_up(width + 7, 8) + 32; }

/* Factor the rows and columns listed in `chosen` and solve in place. z has room for
 * count + factor_stride entries. Returns 0 if the matrix is not positive definite. */
DECLARE_KERNEL(int, solve_chosen, const struct banded_system *system, const size_t *chosen,
               size_t count, double *factor, double *inverse_pivots, double *z);
