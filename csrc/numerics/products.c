#include "numerics/products.h"

#include <stdlib.h>

#include "kernels/moments.h"
#include "kernels/products.h"

/* What most processors of today keep in their second-level cache. */
#define RING_BYTES 400000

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

int secf_apply_rows(const sec_fast_matrix *g, int transposed, const double *in, size_t count,
                    double *out) {
    /* Packing panels pays only when enough signals share them. */
    if (count >= (transposed ? 16u : 4u)) {
        DISPATCH(apply_stack)(g, transposed, in, count, out);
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

int secf_all_finite(const double *x, size_t n) { return DISPATCH(all_finite)(x, n); }

int secf_apply_columns(const sec_fast_matrix *g, int transposed, const double *in, size_t count,
                       double *out) {
    if (!count) return SEC_FAST_OK;
    const size_t depth = ring_rows(g, transposed), fitting = RING_BYTES / 8 / depth;
    const size_t passes = (count - 1) / (fitting > 64 ? fitting : 64) + 1;
    const size_t together = round_up((count - 1) / passes + 1, WIDEST_STRIP);
    char *memory = malloc(63 + depth * (TALLEST_PANEL + together) * sizeof(double));
    if (!memory) return SEC_FAST_OUT_OF_MEMORY;
    DISPATCH(apply_side_by_side)(g, transposed, in, count, together, out,
                                 (double *)(memory + -(uintptr_t)memory % 64));
    free(memory);
    /* As in check_results, one row in a band's width shows any NaN. */
    const size_t rows = transposed ? g->columns : g->rows;
    int finite = secf_all_finite(out + (rows - 1) * count, count);
    for (size_t i = 0; i < rows; i += g->width) finite &= secf_all_finite(out + i * count, count);
    return finite ? SEC_FAST_OK : SEC_FAST_NOT_FINITE;
}
