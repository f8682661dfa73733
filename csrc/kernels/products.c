/* G x, G^T y and G^T W G. Each streams through the band once. */
#include "internal.h"
#include "simd.h"

/* Past the last column, repeat it: its factor is zero, or its result is dropped. */
INLINE void block_columns(const sec_fast_matrix *g, size_t start, const double **columns) {
    UNROLLED for (size_t q = 0; q < BLOCK; q++)
        columns[q] = stored_column(g, start + q < g->columns ? start + q : g->columns - 1);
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
            const vec v = load_within(y, top + i, rows);
            UNROLLED for (int q = 0; q < BLOCK; q++) sum[q] += load(columns[q] + i) * v;
        }
        UNROLLED for (size_t q = 0; q < BLOCK; q++)
            if (j + q < g->columns) x[j + q] = sum_lanes(sum[q]);
    }
}

void KERNEL(normal)(const sec_fast_matrix *g, const double *row_weights, size_t width,
                    double *scratch, double *normal) {
    const size_t length = round_up(g->width + BLOCK - 1, LANES);
    memset(normal, 0, g->columns * width * sizeof *normal);
    for (size_t j = 0; j < g->columns; j++) {
        const size_t origin = j - j % BLOCK;
        const ptrdiff_t top = (ptrdiff_t)origin - (ptrdiff_t)g->first_row, rows = g->rows;
        const double *column = stored_column(g, j);
        for (size_t i = 0; i < length; i += LANES) {
            const vec row = lane_numbers() + (double)(top + (ptrdiff_t)i);
            const vec weight = row_weights
                                   ? load_within(row_weights, top + (ptrdiff_t)i, rows)
                                   : blend((row >= 0) & (row < (double)rows), splat(1), splat(0));
            store(scratch + i, load(column + i) * weight);
        }
        const size_t end = j + width < g->columns ? j + width : g->columns;
        for (size_t start = origin; start < end; start += BLOCK) {
            const double *columns[BLOCK];
            vec sum[BLOCK] = {{0}};
            block_columns(g, start, columns);
            for (size_t i = start - origin, r = 0; i < length; i += LANES, r += LANES) {
                const vec v = load(scratch + i);
                UNROLLED for (int q = 0; q < BLOCK; q++) sum[q] += load(columns[q] + r) * v;
            }
            UNROLLED for (size_t q = 0; q < BLOCK; q++)
                if (start + q >= j && start + q < end)
                    normal[j * width + start + q - j] = sum_lanes(sum[q]);
        }
    }
}
