#include "python/points/passes.h"

#include "platform/simd.h"
#include "platform/sizes.h"

#define GROUP 4
#define EACH(k) UNROLLED for (int k = 0; k < GROUP; k++)

INLINE double larger(double a, double b) { return a > b ? a : b; }

INLINE double largest(const vec *values) {
    const vec all = vmax(vmax(values[0], values[1]), vmax(values[2], values[3]));
    double top = all[0];
    UNROLLED for (int lane = 1; lane < LANES; lane++) top = larger(all[lane], top);
    return top;
}

double KERNEL(drift)(const double *x, size_t n, double step) {
    vec over[GROUP], under[GROUP], index[GROUP];
    EACH(k) over[k] = splat(x[0]), under[k] = -over[k], index[k] = lane_numbers() + (double)(k * LANES);
    size_t i = 0;
    for (; i + GROUP * LANES <= n; i += GROUP * LANES) EACH(k) {
            const vec start = load(x + i + k * LANES) - index[k] * step;
            over[k] = vmax(over[k], start), under[k] = vmax(under[k], -start);
            index[k] += (double)(GROUP * LANES);
        }
    double high = largest(over), low = largest(under);
    for (; i < n; i++) {
        const double start = x[i] - (double)i * step;
        high = larger(high, start), low = larger(low, -start);
    }
    return high + low;
}

void KERNEL(even_axis)(double first, double step, size_t n, double *x) {
    vec index[GROUP];
    EACH(k) index[k] = lane_numbers() + (double)(k * LANES);
    size_t i = 0;
    for (; i + GROUP * LANES <= n; i += GROUP * LANES) EACH(k) {
            store(x + i + k * LANES, first + index[k] * step);
            index[k] += (double)(GROUP * LANES);
        }
    for (; i < n; i++) x[i] = first + (double)i * step;
}

size_t KERNEL(highest)(const double *y, size_t n, double sign) {
    vec tops[GROUP];
    EACH(k) tops[k] = splat(sign * y[0]);
    size_t i = 0;
    for (; i + GROUP * LANES <= n; i += GROUP * LANES)
        EACH(k) tops[k] = vmax(sign * load(y + i + k * LANES), tops[k]);
    double top = largest(tops);
    for (; i < n; i++) top = larger(sign * y[i], top);
    top *= sign;
    for (i = 0; i + LANES < n && !any_lane(load(y + i) == top);) i += LANES;
    while (i + 1 < n && y[i] != top) i++;
    return i;
}

void KERNEL(count_reaching)(const double *y, size_t n, double sign, const double *levels,
                            size_t *counts) {
    ivec lanes[3] = {{0}};
    size_t i = 0;
    for (; i + LANES <= n; i += LANES)
        UNROLLED for (int k = 0; k < 3; k++) lanes[k] -= sign * load(y + i) >= levels[k];
    for (int k = 0; k < 3; k++) {
        counts[k] = 0;
        for (int lane = 0; lane < LANES; lane++) counts[k] += (size_t)lanes[k][lane];
        for (size_t j = i; j < n; j++) counts[k] += sign * y[j] >= levels[k];
    }
}

double KERNEL(longest_step)(const double *x, size_t n) {
    vec steps[GROUP] = {{0}};
    size_t i = 1;
    for (; i + GROUP * LANES <= n; i += GROUP * LANES) EACH(k) {
            const vec step = load(x + i + k * LANES) - load(x + i + k * LANES - 1);
            steps[k] = vmax(vmax(step, -step), steps[k]);
        }
    double longest = largest(steps);
    for (; i < n; i++) longest = larger(larger(x[i] - x[i - 1], x[i - 1] - x[i]), longest);
    return longest;
}

void KERNEL(less_line)(const double *y, size_t n, double first, double step, double *out) {
    size_t i = 0;
    for (; i + LANES <= n; i += LANES)
        store(out + i, load(y + i) - (first + (lane_numbers() + (double)(ptrdiff_t)i) * step));
    for (; i < n; i++) out[i] = y[i] - (first + (double)i * step);
}

void KERNEL(box_means)(const double *y, size_t boxes, size_t factor, double *means) {
    const double share = 1 / (double)factor;
    if (factor < LANES) {
        for (size_t box = 0; box < boxes; box++, y += factor) {
            double sum = 0;
            for (size_t i = 0; i < factor; i++) sum += y[i];
            means[box] = sum * share;
        }
        return;
    }
    /* The last vector ends with the box, and its lanes that others hold already are left out. */
    const size_t whole = (factor - 1) / LANES * LANES;
    const ivec fresh = lane_numbers() >= (double)(whole + LANES - factor);
    for (size_t box = 0; box < boxes; box++, y += factor) {
        vec sum = blend(fresh, load(y + factor - LANES), splat(0));
        for (size_t i = 0; i < whole; i += LANES) sum += load(y + i);
        means[box] = sum_lanes(sum) * share;
    }
}

/* Keys' cubic convolution keeps a peak's area, mean and variance. */
INLINE vec keys(vec d) {
    const vec far = blend(d < 2, -0.5 * (d - 1) * (d - 2) * (d - 2), splat(0));
    return blend(d < 1, (1.5 * d - 2.5) * d * d + 1, far);
}

void KERNEL(refine)(const double *y, size_t n, size_t factor, double *weights, double *fine) {
    const size_t stride = round_up(factor, LANES);
    for (size_t p = 0; p < factor; p += LANES) {
        const vec place = (lane_numbers() + ((double)p + 0.5)) / (double)factor + 1.5;
        for (size_t k = 0; k < 5; k++) store(weights + k * stride + p, keys(vabs(place - (double)k)));
    }
    for (size_t i = 0; i < n; i++) {
        double near[5];
        for (size_t k = 0; k < 5; k++) near[k] = y[i + k < 2 ? 0 : i + k - 2 < n ? i + k - 2 : n - 1];
        /* What runs over a box's end is overwritten by the next box. */
        for (size_t p = 0; p < factor; p += LANES) {
            vec sum = splat(0);
            UNROLLED for (size_t k = 0; k < 5; k++) sum += near[k] * load(weights + k * stride + p);
            store_within(fine, (ptrdiff_t)(i * factor + p), (ptrdiff_t)(n * factor), sum);
        }
    }
}

INLINE void horner(const double *c, size_t terms, double low, double high, int tangents,
                   const double *x, double *out) {
    vec inside[GROUP], value[GROUP], slope[GROUP] = {{0}};
    EACH(k) inside[k] = vmin(splat(high), vmax(splat(low), load(x + k * LANES)));
    EACH(k) value[k] = splat(c[terms - 1]);
    for (size_t power = terms - 1; power-- > 0;) {
        if (tangents) EACH(k) slope[k] = slope[k] * inside[k] + value[k];
        EACH(k) value[k] = value[k] * inside[k] + c[power];
    }
    if (tangents) EACH(k) value[k] += slope[k] * (load(x + k * LANES) - inside[k]);
    EACH(k) store(out + k * LANES, value[k]);
}

void KERNEL(polynomial)(const double *coefficients, size_t terms, double low, double high,
                        int tangents, const double *x, size_t n, double *out) {
    /* The last points go the same way as the rest, so a value does not depend on its place. */
    double last[GROUP * LANES] = {0};
    const size_t whole = n - n % (GROUP * LANES);
    if (whole < n) memcpy(last, x + whole, (n - whole) * sizeof *x);
    for (size_t i = 0; i < n; i += GROUP * LANES) {
        const double *from = i < whole ? x + i : last;
        double *to = i < whole ? out + i : last;
        if (tangents)
            horner(coefficients, terms, low, high, 1, from, to);
        else
            horner(coefficients, terms, low, high, 0, from, to);
    }
    if (whole < n) memcpy(out + whole, last, (n - whole) * sizeof *out);
}
