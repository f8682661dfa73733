/* Banded LDL^T of chosen rows and columns. Column j of the factor holds L D below the diagonal,
 * from row j - j % LANES on, so that the same rows of all columns share their lanes. */
#include "kernels/cholesky.h"
#include "platform/simd.h"

#define GROUP 4
#define EACH(k) UNROLLED for (int k = 0; k < GROUP; k++)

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

int KERNEL(solve_chosen)(const struct banded_system *system, const size_t *chosen, size_t count,
                         double *factor, double *inverse_pivots, double *z) {
    const size_t stride = factor_stride(system->width);
    const size_t width = system->width > 3 ? system->width : 3;
    const size_t span = round_up((width < count ? width : count) + LANES - 1, LANES);
    memset(z + count, 0, stride * sizeof *z);
    for (size_t j = 0; j < count; j++) {
        const size_t origin = origin_of(j);
        double *column = factor + j * stride;
        for (size_t i = 0; i < stride; i += LANES) store(column + i, splat(0));
        const size_t end = j + copy_column(system, chosen, count, j, column + (j - origin));
        for (size_t row = origin; row < end; row += GROUP * LANES) {
            const size_t lowest = row > j ? row : j;
            vec sum[GROUP] = {{0}};
            /* The newest column comes last, when its pivot's division has finished. */
            for (size_t c = lowest >= width ? lowest - width + 1 : 0; c < j; c++) {
                const double *earlier = factor + (c * stride - origin_of(c));
                const vec multiplier = splat(earlier[j] * inverse_pivots[c]);
                EACH(k) sum[k] += multiplier * load(earlier + row + k * LANES);
            }
            double *part = column + (row - origin);
            EACH(k) store(part + k * LANES, load(part + k * LANES) - sum[k]);
        }
        const double pivot = column[j - origin];
        if (!(pivot > 0)) return 0;
        inverse_pivots[j] = 1 / pivot;
        store(column, blend(lane_numbers() > (double)(j - origin), load(column), splat(0)));
        const vec multiplier = splat(z[j] * inverse_pivots[j]);
        for (size_t i = 0; i < span; i += LANES)
            store(z + origin + i, load(z + origin + i) - multiplier * load(column + i));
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
