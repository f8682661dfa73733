/* The EMG point by point. */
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

void KERNEL(sample_emg)(double sigma, double tau, double start, double step, size_t n,
                        double *density) {
    for (size_t i = 0; i < n; i += LANES) store(density + i, (lane_numbers() + (double)i) * step + start);
    KERNEL(emg)(density, n, sigma, tau, density);
}
