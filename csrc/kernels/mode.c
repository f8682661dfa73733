/* The EMG's mode lies on its parent Gaussian, where erfcx(z) = sqrt(2/pi) tau/sigma. log erfcx is
 * convex and falls, so Newton's steps rise steadily from a lower bound on the root. */
#include "kernels/emg.h"
#include "kernels/special.h"

#define SQRT_2 1.4142135623730951
#define SQRT_PI 1.7724538509055159
#define LN_10 2.302585092994046
#define GROUP (LANES == 8 ? 1 : 2)

INLINE void find_roots(const vec *t, vec *z, int group) {
    vec log_target[MAX_GROUP];
    EACH(k) {
        const vec q = 1.0 / (SQRT_2 * t[k]);
        log_target[k] = LN_10 * decimal_log(t[k] * (SQRT_2 / SQRT_PI));
        const vec bound = -vsqrt(vmax(log_target[k], splat(0)));
        z[k] = blend(log_target[k] > 0.0, vmax(q - 0.5 / q, bound), q - 0.5 / q);
    }
    for (int round = 0, settled = 0; round < 50 && !settled; round++) {
        vec scaled[MAX_GROUP], bell[MAX_GROUP];
        EACH(k) bell[k] = -z[k] * z[k];
        scaled_erfc(z, scaled, group);
        exponential(bell, group);
        settled = 1;
        EACH(k) {
            /* For z < 0 this is erfc(z), as erfcx(z) could overflow. */
            const ivec left = z[k] < 0.0;
            const vec value = blend(left, 2.0 - bell[k] * scaled[k], scaled[k]);
            const vec logarithm = LN_10 * decimal_log(value) + blend(left, z[k] * z[k], splat(0));
            const vec slope = 2 / SQRT_PI * blend(left, bell[k], splat(1)) - 2.0 * z[k] * value;
            const vec change = (logarithm - log_target[k]) * value / slope;
            z[k] += change;
            settled &= all_below(vabs(change), splat(1e-7));
        }
    }
}

void KERNEL(modes)(const double *sigma, const double *tau, size_t n, double *modes) {
    const int group = GROUP;
    for (size_t i = 0; i < n; i += GROUP * LANES) {
        vec s[GROUP], ratio[GROUP], t[GROUP], z[GROUP];
        EACH(k) {
            s[k] = vmax(load_within(sigma, i + k * LANES, n), splat(1e-100));
            ratio[k] = load_within(tau, i + k * LANES, n) / s[k];
            t[k] = vmax(vabs(ratio[k]), splat(NEARLY_GAUSSIAN));
        }
        find_roots(t, z, group);
        EACH(k) {
            const vec offset = 1.0 / t[k] - SQRT_2 * z[k] - t[k], square = ratio[k] * ratio[k];
            /* The series in the cumulants is good to 1e-9 sigma. */
            const vec mode = blend(vabs(ratio[k]) < NEARLY_GAUSSIAN,
                                   -ratio[k] * square * (1.0 - 4.0 * square),
                                   blend(ratio[k] < 0.0, -offset, offset));
            store_within(modes, i + k * LANES, n, s[k] * mode);
        }
    }
}
