#include <float.h>

#include "kernels/bin.h"
#include "kernels/special.h"
#include "sec_fast.h"

#define EACH_LANE UNROLLED for (int lane = 0; lane < LANES; lane++)
#define NEWTON_STEPS 8

/* Lists are mostly sorted, so long runs of chains lie between the same two points. */
struct run {
    size_t at;
    vec amount, moment;
};

INLINE void end_run(struct run run, const double *log_m, double *signal) {
    const double later = sum_lanes(run.moment) / (log_m[run.at] - log_m[run.at + 1]);
    signal[run.at] += sum_lanes(run.amount) - later;
    signal[run.at + 1] += later;
}

static size_t bisect(const double *log_m, size_t points, double value) {
    size_t at = 0;
    for (size_t length = points - 1; length > 1; length -= length / 2)
        at += log_m[at + length / 2] >= value ? length / 2 : 0;
    return at;
}

/* For values on the axis. Calibrations are nearly straight, so Newton's steps from the interval
 * `from` find theirs at once; bisection serves for any other axis. Returns the last interval. */
INLINE size_t scatter(vec value, vec amount, size_t from, const double *log_m, size_t points,
                      double *signal) {
    const double shifter = 0x1.8p52; /* adding it leaves the nearest integer in the low bits */
    vec index = splat((double)from), fraction = (log_m[from] - value) / (log_m[from] - log_m[from + 1]);
    uvec at;
    for (int round = 0;; round++) {
        const vec guess = vmin(vmax(index + (fraction - 0.5), splat(0)), splat((double)(points - 2)));
        at = (uvec)(guess + shifter) - (uvec)splat(shifter);
        index = guess + shifter - shifter;
        if (round == NEWTON_STEPS)
            for (int lane = 0; lane < LANES; lane++) at[lane] = bisect(log_m, points, value[lane]);
        const vec high = gather(log_m, at);
        fraction = (high - value) / (high - gather(log_m + 1, at));
        if (round == NEWTON_STEPS ||
            (all_below(splat(-DBL_MIN), fraction) && all_below(fraction, splat(1 + DBL_EPSILON))))
            break;
    }
    const vec later = amount * fraction, earlier = amount - later;
    EACH_LANE signal[at[lane]] += earlier[lane], signal[at[lane] + 1] += later[lane];
    return at[LANES - 1];
}

int KERNEL(bin)(const double *molar_mass, const double *amount, size_t n, const double *log_m,
                size_t points, double *signal, double *outside) {
    struct run run = {0};
    vec lost = {0}, zero = {0}, lightest = {0};
    for (size_t k = 0; k < n; k += LANES) {
        const vec mass = load_within(molar_mass, k, n), a = load_within(amount, k, n);
        const vec value = decimal_log(mass), high = splat(log_m[run.at]);
        zero += mass * 0 + a * 0;
        lightest = vmin(mass, lightest);
        if (all_below(value, high) && all_below(splat(log_m[run.at + 1]), value)) {
            run.amount += a;
            run.moment += a * (high - value);
            continue;
        }
        const ivec off = (value > log_m[0]) | (value < log_m[points - 1]);
        lost += blend(off, a, splat(0));
        end_run(run, log_m, signal);
        run = (struct run){.at = scatter(blend(off, high, value), blend(off, splat(0), a), run.at,
                                         log_m, points, signal)};
    }
    end_run(run, log_m, signal);
    *outside = sum_lanes(lost);
    if (sum_lanes(zero) != 0) return SEC_FAST_NOT_FINITE;
    return sum_lanes(lightest) < 0 ? SEC_FAST_INVALID_ARGUMENT : SEC_FAST_OK;
}
