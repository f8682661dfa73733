/* Banded LDL^T of chosen rows and columns. Column j of the factor holds L D below the diagonal,
 * from row j - j % LANES on, so that the same rows of all columns share their lanes. */
#include "kernels/cholesky.h"
#include "platform/simd.h"

/* Earlier columns are taken off a tile of this many columns and vectors, held in registers. */
#define COLUMNS (LANES < 4 ? 2 : 4)
#define VECTORS 3
#define EACH_COLUMN(q) UNROLLED for (size_t q = 0; q < COLUMNS; q++)
#define EACH_VECTOR(k) UNROLLED for (size_t k = 0; k < VECTORS; k++)

INLINE size_t origin_of(size_t j) { return j & ~(size_t)(LANES - 1); }

/* Copy out column a of the chosen system, from its diagonal down. Returns its length. */
INLINE size_t copy_column(const struct banded_system *s, const size_t *chosen, size_t count, size_t a,
                          double *column) {
    const size_t j = chosen[a];
    const double *normal = s->normal + j * s->width;
    size_t length = count - a < s->width ? count - a : s->width;
    if (chosen[a + length - 1] - j == length - 1) {
        memcpy(column, normal, length * sizeof *column);
    } else {
        size_t k = 0;
        for (; k < length && chosen[a + k] - j < s->width; k++) column[k] = normal[chosen[a + k] - j];
        length = k;
    }
    for (size_t k = 0; k < 3 && a + k < count && chosen[a + k] - j < 3; k++) {
        column[k] += s->weight * s->penalty[3 * j + chosen[a + k] - j];
        if (k >= length) length = k + 1;
    }
    /* Keeps the pivots positive in the face of rounding when the weight is next to nothing. */
    column[0] *= 1 + 1e-13;
    return length;
}

/* Take all the columns before `first` off the `count` from there on, as far as row `end`. */
INLINE void subtract_earlier(double *factor, size_t stride, size_t width, const double *inverse_pivots,
                             size_t first, size_t count, size_t end) {
    const size_t origin = origin_of(first);
    for (size_t row = origin; row < end; row += VECTORS * LANES) {
        const size_t lowest = row > first ? row : first;
        vec sum[COLUMNS][VECTORS] = {{{0}}};
        for (size_t c = lowest >= width ? lowest - width + 1 : 0; c < first; c++) {
            const double *earlier = factor + (c * stride - origin_of(c));
            vec below[VECTORS];
            EACH_VECTOR(k) below[k] = inverse_pivots[c] * load(earlier + row + k * LANES);
            EACH_COLUMN(q) EACH_VECTOR(k) sum[q][k] += earlier[first + q] * below[k];
        }
        EACH_COLUMN(q) if (q < count) {
            double *part = factor + (first + q) * stride + (row - origin);
            EACH_VECTOR(k) store(part + k * LANES, load(part + k * LANES) - sum[q][k]);
        }
    }
}

INLINE void subtract_multiple(double *target, double multiple, const double *column, size_t span) {
    for (size_t i = 0; i < span; i += LANES)
        store(target + i, load(target + i) - multiple * load(column + i));
}

int KERNEL(solve_chosen)(const struct banded_system *system, const size_t *chosen, size_t count,
                         double *factor, double *inverse_pivots, double *z) {
    const size_t stride = factor_stride(system->width);
    const size_t width = system->width > 3 ? system->width : 3;
    const size_t span = round_up((width < count ? width : count) + LANES - 1, LANES);
    memset(z + count, 0, stride * sizeof *z);
    for (size_t first = 0; first < count; first += COLUMNS) {
        const size_t origin = origin_of(first), stop = count - first < COLUMNS ? count : first + COLUMNS;
        size_t end = 0;
        memset(factor + first * stride, 0, (stop - first) * stride * sizeof *factor);
        for (size_t j = first; j < stop; j++)
            end = j + copy_column(system, chosen, count, j, factor + j * stride + (j - origin));
        subtract_earlier(factor, stride, width, inverse_pivots, first, stop - first, end);
        for (size_t j = first; j < stop; j++) {
            double *column = factor + j * stride;
            const double pivot = column[j - origin], inverse = inverse_pivots[j] = 1 / pivot;
            if (!(pivot > 0)) return 0;
            store(column, blend(lane_numbers() > (double)(j - origin), load(column), splat(0)));
            for (size_t later = j + 1; later < stop; later++)
                subtract_multiple(factor + later * stride, column[later - origin] * inverse, column, span);
            subtract_multiple(z + origin, z[j] * inverse, column, span);
        }
    }
    for (size_t j = count; j-- > 0;) {
        const size_t origin = origin_of(j);
        const double *column = factor + j * stride;
        vec sum = splat(0);
        for (size_t i = span; i > 0; i -= LANES)
            sum += load(column + i - LANES) * load(z + origin + i - LANES);
        const vec solved = splat((z[j] - sum_lanes(sum)) * inverse_pivots[j]);
        /* A whole vector is stored because the next load would stall on a single entry. */
        store(z + origin, blend(lane_numbers() == (double)(j - origin), solved, load(z + origin)));
    }
    return 1;
}
