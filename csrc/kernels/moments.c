/* The sums of signal times M^-1, 1, M and M^2. */
#include "special.h"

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
