/* Sums over a whole signal: its moments in M (powers -1 to 2), and whether it is finite. */
#include "kernels/moments.h"
#include "kernels/special.h"

void KERNEL(moments)(const double *signal, const double *log_m, size_t n, double *sums) {
    vec total[4] = {{0}};
    for (size_t i = 0; i < n; i += LANES) {
        const vec w = load_within(signal, i, n);
        vec mass = load_within(log_m, i, n) * 0x1.26bb1bbb55516p1;
        exponential(&mass, 1);
        total[0] += w / mass;
        total[1] += w;
        total[2] += w * mass;
        total[3] += w * mass * mass;
    }
    for (int k = 0; k < 4; k++) sums[k] = sum_lanes(total[k]);
}

/* Zero times an infinity or a NaN is NaN. */
int KERNEL(all_finite)(const double *x, size_t n) {
    vec sum[4] = {{0}};
    size_t i = 0;
    for (; i + 4 * LANES <= n; i += 4 * LANES)
        UNROLLED for (int k = 0; k < 4; k++) sum[k] += load(x + i + k * LANES) * 0.0;
    for (; i < n; i += LANES) sum[0] += load_within(x, i, n) * 0.0;
    return sum_lanes(sum[0] + sum[1] + sum[2] + sum[3]) == 0;
}
