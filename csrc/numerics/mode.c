#include "numerics/mode.h"

#define SQRT_2 1.4142135623730951
#define SQRT_PI 1.7724538509055159

double secf_mode(double sigma, double tau) {
    const double t = fabs(tau) / sigma;
    if (t < NEARLY_GAUSSIAN) /* the series in the cumulants is good to 1e-9 sigma */
        return -tau * t * t * (1 - 4 * t * t);
    /* The mode lies on the parent Gaussian: erfcx(z) = target. log erfcx is convex and falls, so
     * Newton's steps rise steadily from a lower bound on the root. */
    const double target = t * SQRT_2 / SQRT_PI, q = 1 / (target * SQRT_PI), log_target = log(target);
    double z = q - 0.5 / q;
    if (target > 1) z = fmax(z, -sqrt(log_target));
    for (int i = 0; i < 50; i++) {
        const double log_erfcx = z * z + log(erfc(z));
        const double change = (log_erfcx - log_target) / (2 / SQRT_PI * exp(-log_erfcx) - 2 * z);
        z += change;
        if (fabs(change) < 1e-8) break;
    }
    const double offset = sigma * (1 / t - SQRT_2 * z - t);
    return tau < 0 ? -offset : offset;
}

double secf_mode_slope(double sigma, double tau, double mode, struct rates along) {
    const double t = tau / sigma;
    if (fabs(t) < NEARLY_GAUSSIAN)
        return t * t * (along.sigma * t * (2 - 16 * t * t) - along.tau * (3 - 20 * t * t));
    /* Differentiating f'(mode) = 0 gives the slope in sigma. That in tau follows, since the mode
     * scales with the two together. */
    const double w = (mode + tau) / sigma, in_sigma = w - 1 / w + 1 / t;
    return along.sigma * in_sigma + along.tau * (mode - sigma * in_sigma) / tau;
}
