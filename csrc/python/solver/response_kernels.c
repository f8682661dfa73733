#include "platform/simd.h"
#include "python/solver/response.h"

INLINE size_t origin_of(size_t j) { return j & ~(size_t)(LANES - 1); }

void KERNEL(solve_factored)(const double *factor, const double *inverse_pivots, size_t count,
                            size_t width, double *z) {
    const size_t stride = factor_stride(width), band = width > 3 ? width : 3;
    const size_t span = round_up((band < count ? band : count) + LANES - 1, LANES);
    memset(z + count, 0, stride * sizeof *z);
    for (size_t j = 0; j < count; j++) {
        double *part = z + origin_of(j);
        const vec multiplier = splat(z[j] * inverse_pivots[j]);
        for (size_t i = 0; i < span; i += LANES)
            store(part + i, load(part + i) - multiplier * load(factor + j * stride + i));
    }
    for (size_t j = count; j-- > 0;) {
        double *part = z + origin_of(j);
        vec sum = splat(0);
        for (size_t i = span; i > 0; i -= LANES)
            sum += load(factor + j * stride + i - LANES) * load(part + i - LANES);
        const vec solved = splat((z[j] - sum_lanes(sum)) * inverse_pivots[j]);
        store(part, blend(lane_numbers() == (double)(j - origin_of(j)), solved, load(part)));
    }
}

/* Takahashi's recurrence needs the inverse only within the band. Row j of it is kept about its
 * diagonal, on both sides. */
void KERNEL(inverse_diagonal)(const double *factor, const double *inverse_pivots, size_t count,
                              size_t width, double *scratch, double *diagonal) {
    const size_t stride = factor_stride(width), band = width > 3 ? width : 3;
    const size_t length = 2 * band + 8;
    memset(scratch, 0, (count + 1) * length * sizeof *scratch);
    for (size_t j = count; j-- > 0;) {
        const double *below = factor + j * stride + (j - origin_of(j)) + 1;
        const size_t reach = (count - j < band ? count - j : band) - 1;
        double *row = scratch + j * length + band, sum = 0;
        for (size_t k = 0; k < reach; k += 2 * LANES) {
            vec sums[2] = {{0}};
            for (size_t m = 0; m < reach; m++) {
                const double *later = row + (m + 1) * length - m + k;
                sums[0] += below[m] * load(later);
                sums[1] += below[m] * load(later + LANES);
            }
            store_within(row + 1, (ptrdiff_t)k, (ptrdiff_t)reach, sums[0] * -inverse_pivots[j]);
            store_within(row + 1, (ptrdiff_t)k + LANES, (ptrdiff_t)reach, sums[1] * -inverse_pivots[j]);
        }
        for (size_t k = 0; k < reach; k++) {
            sum += below[k] * row[k + 1];
            row[(k + 1) * (length - 1)] = row[k + 1];
        }
        diagonal[j] = row[0] = (1 - sum) * inverse_pivots[j];
    }
}
