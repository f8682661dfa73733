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

INLINE vec parent_at(vec w, double inverse_sigma) {
    vec parent = -0.5 * w * w;
    exponential(&parent, 1);
    return parent * (0x1.9884533d43651p-2 * inverse_sigma);
}

/* sigma times the derivative. */
INLINE vec change(vec w, double t, vec parent, vec f, struct rates along) {
    if (fabs(t) < NEARLY_GAUSSIAN) return parent * series(w, t, along);
    const double r = 1 / t;
    const vec first = (parent - f) * r, second = (-w * parent - first) * r;
    return along.sigma * second + (along.x + along.tau) * first +
           along.tau * r * r * (first + (w - t) * f);
}

void KERNEL(emg_slope)(double sigma, double tau, struct rates along, double start, double step,
                       size_t n, double *density, double *slope) {
    const double t = tau / sigma, inverse = 1 / sigma;
    KERNEL(sample_emg)(sigma, tau, start, step, (n + LANES - 1) / LANES * LANES, density);
    for (size_t i = 0; i < n; i += LANES) {
        const vec w = ((lane_numbers() + (double)i) * step + start + tau) * inverse;
        store(slope + i, change(w, t, parent_at(w, inverse), load(density + i), along) * inverse);
    }
}

void KERNEL(emg_gradient)(const double *x, size_t n, double sigma, double tau, double *out) {
    const double t = tau / sigma, inverse = 1 / sigma;
    KERNEL(emg)(x, n, sigma, tau, out);
    for (size_t i = 0; i < n; i += LANES) {
        /* Both densities are zero long before this bound, which keeps their factors finite. */
        const vec w = vmin(splat(1e150), vmax(splat(-1e150), (load_within(x, i, n) + tau) * inverse));
        const vec parent = parent_at(w, inverse), f = load_within(out, i, n);
        UNROLLED for (int k = 1; k <= 3; k++) {
            const struct rates along = {.x = k == 1, .sigma = k == 2, .tau = k == 3};
            store_within(out + k * n, i, n, change(w, t, parent, f, along) * inverse);
        }
    }
}
