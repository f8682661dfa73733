#include "kernels/normal.h"
#include "platform/simd.h"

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
