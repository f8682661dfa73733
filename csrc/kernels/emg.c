/* The EMG at given points, and along the columns of G. */
#include "kernels/emg.h"
#include "kernels/special.h"

#define GROUP (LANES == 8 ? 4 : 3)

void KERNEL(emg)(const double *x, size_t n, double sigma, double tau, double *out) {
    const struct emg_shape shape = emg_shape(sigma, tau);
    const int group = GROUP;
    vec v[MAX_GROUP];
    size_t i = 0;
    for (; i + GROUP * LANES <= n; i += GROUP * LANES) {
        EACH(k) v[k] = load(x + i + k * LANES);
        emg_density(shape, v, group);
        EACH(k) store(out + i + k * LANES, v[k]);
    }
    for (; i < n; i += LANES) {
        v[0] = load_within(x, i, n);
        emg_density(shape, v, 1);
        store_within(out, i, n, v[0]);
    }
}

void KERNEL(sample_emg)(double sigma, double tau, double start, double step, size_t first,
                        size_t width, size_t stride, double *column) {
    const struct emg_shape shape = emg_shape(sigma, tau);
    const int group = GROUP;
    const size_t end = first + width;
    vec v[MAX_GROUP], index = lane_numbers() - (double)first;
    size_t i = 0;
    for (; i + (GROUP - 1) * LANES < end; i += GROUP * LANES, index += (double)(GROUP * LANES)) {
        EACH(k) v[k] = (index + (double)(k * LANES)) * step + start;
        emg_density(shape, v, group);
        EACH(k) store(column + i + k * LANES, v[k]);
    }
    for (; i < end; i += LANES, index += (double)LANES) {
        v[0] = index * step + start;
        emg_density(shape, v, 1);
        store(column + i, v[0]);
    }
    for (i = 0; i < first; i += LANES)
        store(column + i, blend(lane_numbers() < (double)(first - i), splat(0), load(column + i)));
    i = end / LANES * LANES;
    if (i < end) {
        store(column + i, blend(lane_numbers() < (double)(end - i), load(column + i), splat(0)));
        i += LANES;
    }
    for (; i < stride; i += LANES) store(column + i, splat(0));
}

int KERNEL(normalise)(double *column, size_t stride, double cutoff) {
    if (cutoff > 0) {
        vec highest = splat(0);
        for (size_t i = 0; i < stride; i += LANES) highest = vmax(highest, load(column + i));
        double floor = 0;
        for (int lane = 0; lane < LANES; lane++) floor = fmax(floor, cutoff * highest[lane]);
        for (size_t i = 0; i < stride; i += LANES) {
            vec v = load(column + i);
            store(column + i, blend(v < floor, splat(0), v));
        }
    }
    vec sum = splat(0);
    for (size_t i = 0; i < stride; i += LANES) sum += load(column + i);
    const double scale = 1 / sum_lanes(sum);
    if (!(scale > 0 && isfinite(scale))) return 0;
    /* Entries this small change no sum, and their products would be slow subnormal numbers. */
    for (size_t i = 0; i < stride; i += LANES) {
        vec v = load(column + i);
        store(column + i, blend(v < 1e-140 / scale, splat(0), v) * scale);
    }
    return 1;
}
