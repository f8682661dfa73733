/* How the smooth solution follows small changes, for linear propagation. */
#include "python/solver/response.h"

#include <stdlib.h>
#include <string.h>

#include "python/solver/solver.h"
#include "sec_fast.h"

int secf_respond(const struct banded_system *system, const double *support, double *rows,
                 size_t count, double *diagonal) {
    const size_t n = system->size, width = system->width, stride = factor_stride(width);
    const size_t extra = diagonal ? (n + 1) * (2 * width + 16) : 0;
    double *factor = malloc(((n + 1) * stride + 3 * n + extra) * sizeof(double));
    if (!factor) return SEC_FAST_OUT_OF_MEMORY;
    double *z = factor + n * stride, *inverse_pivots = z + n + stride;
    double *scratch = inverse_pivots + n;
    size_t *chosen = (size_t *)(scratch + extra), kept = 0;
    for (size_t i = 0; i < n; i++)
        if (!support || support[i] > 0) z[kept] = 0, chosen[kept++] = i;
    const int solved = DISPATCH(solve_chosen)(system, chosen, kept, factor, inverse_pivots, z);
    for (size_t r = 0; solved && r < count; r++, rows += n) {
        for (size_t a = 0; a < kept; a++) z[a] = rows[chosen[a]];
        DISPATCH(solve_factored)(factor, inverse_pivots, kept, width, z);
        memset(rows, 0, n * sizeof *rows);
        for (size_t a = 0; a < kept; a++) rows[chosen[a]] = z[a];
    }
    if (solved && diagonal) {
        DISPATCH(inverse_diagonal)(factor, inverse_pivots, kept, width, scratch, z);
        memset(diagonal, 0, n * sizeof *diagonal);
        for (size_t a = 0; a < kept; a++) diagonal[chosen[a]] = z[a];
    }
    free(factor);
    return solved ? SEC_FAST_OK : SEC_FAST_NOT_CONVERGED;
}
