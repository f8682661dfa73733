/* From sampled kernels to G's columns: the remainder, the cutoff and a sum of 1. */
#include "kernels/columns.h"

#include "platform/simd.h"

#define EACH(k, n) UNROLLED for (int k = 0; k < n; k++)

/* Entries this small change no sum, and their products would be slow subnormal numbers. */
INLINE vec flushed(vec v) { return blend(vabs(v) < 1e-140, splat(0), v); }

INLINE vec total(const vec *v, size_t rows) {
    vec sum[BLOCK] = {{0}};
    for (size_t i = 0; i < rows; i += BLOCK) EACH(k, BLOCK) sum[k] += v[i + k];
    return ((sum[0] + sum[1]) + (sum[2] + sum[3])) + ((sum[4] + sum[5]) + (sum[6] + sum[7]));
}

INLINE void store_across(vec *square, size_t stride, double *columns) {
    transpose(square);
    EACH(lane, LANES) store(columns + lane * stride, square[lane]);
}

void KERNEL(to_columns)(const double *scratch, size_t rows, bool differentiated, double *columns) {
    for (size_t q = 0; q < (differentiated ? 2 : 1) * BLOCK; q += LANES)
        for (size_t i = 0; i < rows; i += LANES) {
            vec square[LANES];
            EACH(k, LANES) square[k] = load(scratch + q * rows + (i + k) * LANES);
            store_across(square, rows, columns + q * rows + i);
        }
}

INLINE void keep_band(vec *v, vec first, size_t width, size_t stride) {
    vec row = splat(0);
    EACH(i, BLOCK - 1) v[i] = blend(row < first, splat(0), v[i]), row += 1.0;
    row = splat(0);
    for (size_t i = width; i < stride; i++, row += 1.0) v[i] = blend(row < first, v[i], splat(0));
}

bool KERNEL(finish_block)(double *scratch, size_t width, size_t stride, bool differentiated,
                          double *block) {
    vec scales[BLOCK / LANES], shifts[BLOCK / LANES];
    bool vanishes = false; /* a peak is lowest at an end */
    for (size_t q = 0; q < BLOCK; q += LANES) {
        vec *density = (vec *)(scratch + q * stride), *slope = density + BLOCK / LANES * stride;
        vanishes |= !all_below(splat(1e-140), vmin(density[0], density[stride - 1]));
        keep_band(density, lane_numbers() + (double)q, width, stride);
        const vec sum = total(density, stride);
        if (!all_below(splat(0), sum)) return false;
        scales[q / LANES] = 1.0 / sum;
        shifts[q / LANES] = splat(0);
        if (!differentiated) continue;
        keep_band(slope, lane_numbers() + (double)q, width, stride);
        shifts[q / LANES] = total(slope, stride) / sum;
    }
    for (size_t q = 0; q < BLOCK; q += LANES) {
        const vec *density = (vec *)(scratch + q * stride), *slope = density + BLOCK / LANES * stride;
        const vec scale = scales[q / LANES], shift = shifts[q / LANES];
        for (size_t i = 0; i < stride; i += LANES) {
            vec square[LANES];
            if (differentiated)
                EACH(k, LANES) square[k] = flushed((slope[i + k] - shift * density[i + k]) * scale);
            else if (vanishes)
                EACH(k, LANES) square[k] = flushed(density[i + k] * scale);
            else
                EACH(k, LANES) square[k] = density[i + k] * scale;
            store_across(square, stride, block + q * stride + i);
        }
    }
    return true;
}

INLINE void keep_between(double *v, size_t first, size_t end, size_t stride) {
    for (size_t i = 0; i < first; i += LANES)
        store(v + i, blend(lane_numbers() < (double)(first - i), splat(0), load(v + i)));
    for (size_t i = end / LANES * LANES; i < stride; i += LANES)
        store(v + i, blend(lane_numbers() + (double)i < (double)end, load(v + i), splat(0)));
}

bool KERNEL(finish_column)(double *density, const double *slope, size_t first, size_t width,
                           size_t stride, double cutoff, double *column) {
    keep_between(density, first, first + width, stride);
    if (cutoff > 0) {
        vec highest = splat(0);
        for (size_t i = 0; i < stride; i += LANES) highest = vmax(highest, load(density + i));
        double floor = 0;
        for (int lane = 0; lane < LANES; lane++) floor = fmax(floor, cutoff * highest[lane]);
        for (size_t i = 0; i < stride; i += LANES) {
            const vec v = load(density + i);
            store(density + i, blend(vabs(v) < floor, splat(0), v));
        }
    }
    vec sum = splat(0), slope_sum = splat(0);
    for (size_t i = 0; i < stride; i += LANES) sum += load(density + i);
    const double scale = 1 / sum_lanes(sum);
    if (!(scale > 0 && isfinite(scale))) return false;
    if (!slope) {
        for (size_t i = 0; i < stride; i += LANES) store(column + i, flushed(load(density + i) * scale));
        return true;
    }
    /* The quotient rule, over the entries that the cutoff kept. A tail with no share yet has a
     * slope where the density is zero. */
    for (size_t i = 0; i < stride; i += LANES) {
        const vec v = load(slope + i);
        store(column + i, cutoff > 0 ? blend(load(density + i) != 0.0, v, splat(0)) : v);
    }
    keep_between(column, first, first + width, stride);
    for (size_t i = 0; i < stride; i += LANES) slope_sum += load(column + i);
    const double shift = sum_lanes(slope_sum) * scale;
    for (size_t i = 0; i < stride; i += LANES)
        store(column + i, flushed((load(column + i) - shift * load(density + i)) * scale));
    return true;
}

INLINE void filter_part(const double *in, const struct tap *taps, size_t count, int vectors,
                        double *out) {
    vec sum[8] = {{0}};
    for (size_t t = 0; t < count; t++)
        EACH(k, vectors) sum[k] += taps[t].weight * load(in + taps[t].lag + k * LANES);
    EACH(k, vectors) store(out + k * LANES, sum[k]);
}

void KERNEL(filter)(const double *in, const struct tap *taps, size_t count, size_t n, double *out) {
    size_t i = 0;
    for (; i + 8 * LANES <= n; i += 8 * LANES) filter_part(in + i, taps, count, 8, out + i);
    for (; i < n; i += BLOCK) filter_part(in + i, taps, count, BLOCK / LANES, out + i);
}
