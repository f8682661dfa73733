#include "platform/simd.h"
#include "python/solver/response.h"

INLINE size_t origin_of(size_t j) { return j & ~(size_t)(LANES - 1); }

/* Each lane holds another right-hand side. */
INLINE void solve_lanes(const double *factor, const double *inverse_pivots, size_t count,
                        size_t width, double *z) {
    const size_t stride = factor_stride(width), band = width > 3 ? width : 3;
    for (size_t j = 0; j < count; j++) {
        const double *column = factor + j * stride + (j - origin_of(j));
        const vec multiplier = load(z + j * LANES) * inverse_pivots[j];
        double *part = z + j * LANES;
        UNROLLED_BY_4 for (size_t k = 1; k < (count - j < band ? count - j : band); k++)
            store(part + k * LANES, load(part + k * LANES) - column[k] * multiplier);
    }
    for (size_t j = count; j-- > 0;) {
        const double *column = factor + j * stride + (j - origin_of(j));
        double *part = z + j * LANES;
        vec sums[4] = {{0}};
        /* The newest entries come last. Beyond the band or the end, the factor holds zeros. */
        for (size_t k = round_up((count - j < band ? count - j : band) - 1, 4); k > 0; k -= 4)
            UNROLLED for (size_t q = 0; q < 4; q++) sums[q] += column[k - q] * load(part + (k - q) * LANES);
        store(part, (load(part) - ((sums[0] + sums[1]) + (sums[2] + sums[3]))) * inverse_pivots[j]);
    }
}

void KERNEL(solve_factored)(const double *factor, const double *inverse_pivots, size_t count,
                            size_t width, double *rows, size_t sides, size_t length, double *z) {
    for (size_t first = 0; first < sides; first += LANES, rows += LANES * length) {
        const size_t lanes = sides - first < LANES ? sides - first : LANES;
        memset(z, 0, (count + 4) * LANES * sizeof *z);
        for (size_t lane = 0; lane < lanes; lane++)
            for (size_t a = 0; a < count; a++) z[a * LANES + lane] = rows[lane * length + a];
        solve_lanes(factor, inverse_pivots, count, width, z);
        for (size_t lane = 0; lane < lanes; lane++)
            for (size_t a = 0; a < count; a++) rows[lane * length + a] = z[a * LANES + lane];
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
