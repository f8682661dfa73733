/* G x and G^T y. Each streams through the band once. */
#include "kernels/products.h"
#include "platform/simd.h"

/* A block is read as eight short streams, which the processor does not foresee. So while row i of
 * the block at column j is read, as much of the next block is asked for, in order. */
INLINE void fetch_ahead(const sec_fast_matrix *g, size_t j, ptrdiff_t i) {
    if (g->uniform || j + BLOCK >= g->columns) return;
    const double *next = g->data + (j + BLOCK) * g->stride + i * BLOCK;
    UNROLLED for (int k = 0; k < BLOCK * LANES; k += 8) prefetch(next + k);
}

void KERNEL(apply)(const sec_fast_matrix *g, const double *x, double *y) {
    const ptrdiff_t rows = g->rows, length = g->width + BLOCK - 1;
    const size_t points = g->columns;
    memset(y, 0, rows * sizeof *y);
    for (size_t j = 0; j < points; j += BLOCK) {
        const double *columns[BLOCK];
        vec factor[BLOCK];
        block_columns(g, j, columns);
        UNROLLED for (size_t q = 0; q < BLOCK; q++) factor[q] = splat(j + q < points ? x[j + q] : 0);
        const ptrdiff_t top = (ptrdiff_t)j - (ptrdiff_t)g->first_row;
        const ptrdiff_t end = length < rows - top ? length : rows - top;
        for (ptrdiff_t i = top < 0 ? -top / LANES * LANES : 0; i < end; i += LANES) {
            fetch_ahead(g, j, i);
            vec even = load_within(y, top + i, rows), odd = splat(0);
            UNROLLED for (int q = 0; q < BLOCK; q += 2) {
                even += load(columns[q] + i) * factor[q];
                odd += load(columns[q + 1] + i) * factor[q + 1];
            }
            store_within(y, top + i, rows, even + odd);
        }
    }
}

void KERNEL(apply_transposed)(const sec_fast_matrix *g, const double *y, double *x) {
    const ptrdiff_t rows = g->rows, length = g->width + BLOCK - 1;
    for (size_t j = 0; j < g->columns; j += BLOCK) {
        const double *columns[BLOCK];
        vec sum[BLOCK] = {{0}};
        block_columns(g, j, columns);
        const ptrdiff_t top = (ptrdiff_t)j - (ptrdiff_t)g->first_row;
        const ptrdiff_t end = length < rows - top ? length : rows - top;
        for (ptrdiff_t i = top < 0 ? -top / LANES * LANES : 0; i < end; i += LANES) {
            fetch_ahead(g, j, i);
            const vec v = load_within(y, top + i, rows);
            UNROLLED for (int q = 0; q < BLOCK; q++) sum[q] += load(columns[q] + i) * v;
        }
        UNROLLED for (size_t q = 0; q < BLOCK; q++)
            if (j + q < g->columns) x[j + q] = sum_lanes(sum[q]);
    }
}
