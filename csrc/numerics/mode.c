#include "numerics/mode.h"

void secf_modes(const double *sigma, const double *tau, size_t n, double *modes) {
    DISPATCH(modes)(sigma, tau, n, modes);
}

double secf_mode(double sigma, double tau) {
    double mode;
    secf_modes(&sigma, &tau, 1, &mode);
    return mode;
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
