/* How the smooth solution follows small changes, for linear propagation. */
#include "python/solver/response.h"

#include <stdlib.h>
#include <string.h>

#include "python/solver/solver.h"
#include "sec_fast.h"

/* Move the first entries to their chosen places, with zeros between. */
static void scatter(double *row, size_t n, const size_t *chosen, size_t kept) {
    while (n > kept) {
        n--;
        row[n] = kept && chosen[kept - 1] == n ? row[--kept] : 0;
    }
}

int secf_respond(const struct banded_system *system, const double *support, double *rows,
                 size_t count, double *diagonal) {
    const size_t n = system->size, width = system->width, stride = factor_stride(width);
    const size_t extra = diagonal ? (n + 4) * (2 * width + 16) : 8 * (n + 4);
    double *factor = malloc(((n + 1) * stride + 3 * n + extra) * sizeof(double));
    if (!factor) return SEC_FAST_OUT_OF_MEMORY;
    double *z = factor + n * stride, *inverse_pivots = z + n + stride;
    double *scratch = inverse_pivots + n;
    size_t *chosen = (size_t *)(scratch + extra), kept = 0;
    for (size_t i = 0; i < n; i++)
        if (!support || support[i] > 0) z[kept] = 0, chosen[kept++] = i;
    for (size_t r = 0; r < count; r++)
        for (size_t a = 0; a < kept; a++) rows[r * n + a] = rows[r * n + chosen[a]];
    /* The first row is solved along with the factorisation. */
    if (count) memcpy(z, rows, kept * sizeof *z);
    const int solved = DISPATCH(solve_chosen)(system, chosen, kept, factor, inverse_pivots, z);
    if (solved && count) {
        memcpy(rows, z, kept * sizeof *z);
        DISPATCH(solve_factored)(factor, inverse_pivots, kept, width, rows + n, count - 1, n, scratch);
        for (size_t r = 0; r < count; r++) scatter(rows + r * n, n, chosen, kept);
    }
    if (solved && diagonal) {
        DISPATCH(inverse_diagonal)(factor, inverse_pivots, kept, width, scratch, diagonal);
        scatter(diagonal, n, chosen, kept);
    }
    free(factor);
    return solved ? SEC_FAST_OK : SEC_FAST_NOT_CONVERGED;
}
