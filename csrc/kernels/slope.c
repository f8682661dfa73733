/* Derivatives of the EMG f. With its parent Gaussian p, a function of w = (x + tau) / sigma,
 *
 *   f' = (p - f) / tau,   df/dsigma = sigma f'',   df/dtau = (1 + sigma^2/tau^2) f' + x f / tau^2.
 *
 * These cancel as t = tau / sigma vanishes. There f = p sum t^k He_k(w), in Hermite polynomials.
 */
#include "kernels/emg.h"
#include "kernels/special.h"

#define TERMS 16

INLINE vec series(vec w, double t, struct rates along) {
    w = vmin(splat(40), vmax(splat(-40), w)); /* p is zero beyond */
    vec lower = splat(1), hermite = w, sum = splat(0);
    double power = 1;
    for (int k = 1; k <= TERMS; k++, power *= t) {
        const vec higher = w * hermite - (double)k * lower;
        sum += power * ((along.sigma + along.tau * t * k) * higher - along.x * hermite);
        lower = hermite, hermite = higher;
    }
    return sum;
}

void KERNEL(emg_slope)(double sigma, double tau, struct rates along, double start, double step,
                       size_t n, double *density, double *slope) {
    const struct emg_shape shape = emg_shape(sigma, tau);
    const double t = tau / sigma, inverse_sigma = 1 / sigma;
    for (size_t i = 0; i < n; i += LANES) {
        const vec x = (lane_numbers() + (double)i) * step + start, w = (x + tau) * inverse_sigma;
        vec f = x, parent = -0.5 * w * w, change;
        emg_density(shape, &f, 1);
        exponential(&parent, 1);
        parent *= 0x1.9884533d43651p-2 * inverse_sigma;
        if (fabs(t) < NEARLY_GAUSSIAN) {
            change = parent * series(w, t, along);
        } else {
            const double r = 1 / t;
            const vec first = (parent - f) * r, second = (-w * parent - first) * r;
            change = along.sigma * second + (along.x + along.tau) * first +
                     along.tau * r * r * (first + x * inverse_sigma * f);
        }
        store(density + i, f);
        store(slope + i, change * inverse_sigma);
    }
}
