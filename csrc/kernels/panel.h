/* A few rows of G or of its transpose, copied so that a product reads them in order. */
#pragma once

#include "kernels/banded.h"
#include "platform/simd.h"

/* The inputs that rows top..top+height-1 draw on. Both count in rows of the full matrix. */
struct inputs {
    ptrdiff_t begin, end;
};

INLINE struct inputs inputs_of(const sec_fast_matrix *g, int transposed, ptrdiff_t top,
                               ptrdiff_t height) {
    const ptrdiff_t reach = g->width - 1, first = transposed ? g->first_row : 0;
    const ptrdiff_t last = first + (transposed ? g->rows : g->columns);
    const ptrdiff_t begin = transposed ? top : top - reach, end = begin + reach + height;
    return (struct inputs){begin < first ? first : begin, end > last ? last : end};
}

/* panel[k][r] = G[top + r, start + k], or G[start + k, top + r]. */
INLINE void pack(const sec_fast_matrix *g, int transposed, ptrdiff_t top, ptrdiff_t start,
                 ptrdiff_t depth, int height, double *panel) {
    const ptrdiff_t stride = g->stride;
    if (!transposed) {
        for (ptrdiff_t j = start; j < start + depth; j++, panel += height)
            UNROLLED for (int r = 0; r < height; r += LANES)
                store(panel + r, load_within(stored_column(g, j), top + r - (j - j % BLOCK), stride));
        return;
    }
    memset(panel, 0, depth * height * sizeof *panel);
    for (ptrdiff_t j = top; j < top + height && j < (ptrdiff_t)g->columns; j++) {
        const double *band = stored_column(g, j) + j % BLOCK;
        const ptrdiff_t last = j + (ptrdiff_t)g->width;
        const ptrdiff_t end = last < start + depth ? last : start + depth;
        for (ptrdiff_t i = j > start ? j : start; i < end; i++)
            panel[(i - start) * height + j - top] = band[i - j];
    }
}
