/* The density is shared linearly between neighbouring points, which keeps its mean exactly. Each
 * point's share is a second difference of the EMG integrated twice. Sharing adds step^2 / 6 to the
 * variance, so the Gaussian gives up as much of it as it has. Lengths here count in steps.
 */
#include "numerics/undersampled.h"

#include "kernels/banded.h"

#define LEAST_WIDTH 1e-9

static double narrowed(double sigma) {
    return sigma * sigma > 1.0 / 6 ? fmax(sqrt(sigma * sigma - 1.0 / 6), LEAST_WIDTH) : LEAST_WIDTH;
}

static double share_of_integrals(double sigma) {
    return fmin(1, (WELL_SAMPLED - sigma) / (WELL_SAMPLED - UNDERSAMPLED));
}

static double normal_cumulative(double w) { return 0.5 * erfc(-w * 0.7071067811865476); }

/* From the EMG's steep side; it tends to max(x, 0) far from the peak. */
static double double_integral(double x, double sigma, double tau) {
    if (tau < 0) x = -x, tau = -tau;
    const double w = (x + tau) / sigma;
    double density;
    DISPATCH(emg)(&x, 1, sigma, tau, &density);
    return x * normal_cumulative(w) + sigma * 0.3989422804014327 * exp(-0.5 * w * w) +
           tau * tau * density;
}

/* Up to a constant. Its slope in tau is tau times the EMG convolved once more with its decay. */
static double double_integral_slope(double x, double sigma, double tau, struct rates along) {
    double density[BLOCK], slope[BLOCK];
    DISPATCH(emg_slope)(sigma, tau, (struct rates){0, 1, -1}, x, 0, 1, density, slope);
    return along.sigma * sigma * density[0] + along.tau * tau * (density[0] + tau * slope[0]) +
           along.x * (normal_cumulative((x + tau) / sigma) - tau * density[0]);
}

void secf_mix_in_integrals(double sigma, double tau, double start, double step, size_t width,
                           double *band) {
    const double share = share_of_integrals(sigma / step);
    const double s = narrowed(sigma / step), t = tau / step, x = start / step;
    double previous = double_integral(x - 1, s, t), current = double_integral(x, s, t);
    for (size_t k = 0; k < width; k++) {
        const double next = double_integral(x + (double)k + 1, s, t);
        const double mass = previous - 2 * current + next;
        const double rounding = 1e-15 * (fabs(current) + fabs(t));
        band[k] = (1 - share) * band[k] + (mass > rounding ? share * mass / step : 0);
        previous = current;
        current = next;
    }
}

void secf_mix_in_slopes(double sigma, double tau, struct rates along, double start, double step,
                        size_t width, const double *band, double *slope) {
    const double share = share_of_integrals(sigma / step);
    const double share_slope = share < 1 ? -along.sigma / step / (WELL_SAMPLED - UNDERSAMPLED) : 0;
    const double s = narrowed(sigma / step), t = tau / step, x = start / step;
    const struct rates scaled = {s > LEAST_WIDTH ? along.sigma / step * sigma / step / s : 0,
                                     along.tau / step, along.x / step};
    double values[3] = {0}, slopes[3] = {0};
    for (size_t i = 0; i < width + 2; i++) {
        values[0] = values[1], values[1] = values[2], slopes[0] = slopes[1], slopes[1] = slopes[2];
        values[2] = double_integral(x + (double)i - 1, s, t);
        slopes[2] = double_integral_slope(x + (double)i - 1, s, t, scaled);
        if (i < 2) continue;
        const double mass = (values[0] - 2 * values[1] + values[2]) / step;
        const double mass_slope = (slopes[0] - 2 * slopes[1] + slopes[2]) / step;
        const size_t k = i - 2;
        slope[k] = (1 - share) * slope[k] + share * mass_slope + share_slope * (mass - band[k]);
    }
}
