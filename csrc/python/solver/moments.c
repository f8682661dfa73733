#include "python/solver/moments.h"

#include "kernels/special.h"

int KERNEL(signed_moments)(const double *signal, const double *log_m, size_t n, double scale,
                           double *sums) {
    enum { group = MAX_GROUP };
    vec all[4] = {{0}}, negative[4] = {{0}};
    for (size_t i = 0; i < n; i += group * LANES) {
        vec mass[group];
        EACH(k) mass[k] = load_within(log_m, i + k * LANES, n) * 0x1.26bb1bbb55516p1;
        exponential(mass, group);
        EACH(k) {
            const vec w = scale * load_within(signal, i + k * LANES, n), weight = w * mass[k];
            const vec terms[4] = {w / mass[k], w, weight, weight * mass[k]};
            UNROLLED for (int p = 0; p < 4; p++)
                all[p] += terms[p], negative[p] += vmin(terms[p], splat(0));
        }
    }
    for (int p = 0; p < 4; p++) {
        sums[p] = sum_lanes(all[p]);
        sums[4 + p] = sums[p] - sum_lanes(negative[p]);
    }
    ivec rises = {0};
    size_t i = 1;
    for (; i + LANES <= n; i += LANES) rises |= ~(load(log_m + i) < load(log_m + i - 1));
    for (; i < n; i++) rises[0] |= !(log_m[i] < log_m[i - 1]);
    return !any_lane(rises);
}
