/* How far the kernel reaches. */
#include "numerics/assembly.h"
#include "numerics/mode.h"

struct reach {
    double left, right;
};

/* For an EMG whose Gaussian is centred at `centre`, leaving out exp(-decays) on each side. */
static void hold(double sigma, double tau, double centre, double decays, struct reach *reach) {
    const double t = fabs(tau), deviations = sqrt(2 * decays), front = sigma * deviations;
    /* Beyond the Gaussian's centre the tail holds at most exp(s^2/2t^2 - u/t) of the area. */
    const double back = sigma < t * deviations ? t * decays + sigma * sigma / (2 * t) : front + t;
    reach->left = fmax(reach->left, (tau < 0 ? back : front) - centre);
    reach->right = fmax(reach->right, (tau < 0 ? front : back) + centre);
}

void secf_band(const struct kernel *kernel, double step, double tail, int flags, double *before,
               double *after) {
    /* The slope in the share holds the whole slow term, however small the share is. */
    const double share = flags & SEC_FAST_D_SHARE ? 1 : kernel->share;
    const double decays = -log(share > 0 ? tail / 2 : tail);
    const double slow_decays = share > 0 ? decays + log(share) : 0;
    struct reach reach = {0, 0};
    for (size_t j = 0; j < kernel->n; j++) {
        const double sigma = kernel->sigma[j], tau = kernel->tau[j];
        const double centre = -tau - (flags & SEC_FAST_ORIGIN_MODE ? secf_mode(sigma, tau) : 0);
        hold(sigma, tau, centre, decays, &reach);
        if (slow_decays > 0) hold(sigma, kernel->decay, centre, slow_decays, &reach);
    }
    double earliest, latest;
    secf_remainder_reach(kernel->remainder, kernel->n, &earliest, &latest);
    const double spill = kernel->remainder.count ? INTERPOLATION_REACH : 0;
    *before = ceil((reach.left - earliest) / step) + spill;
    *after = ceil((reach.right + latest) / step) + spill;
}
