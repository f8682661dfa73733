/* exp, erfcx and the EMG on a few vectors at once: one alone would wait on its own results. */
#pragma once

#include "kernels/coefficients.h"
#include "platform/simd.h"

#define MAX_GROUP 4
#define EACH(k) UNROLLED for (int k = 0; k < group; k++)
#define DEGREE(coefficients) ((int)(sizeof coefficients / sizeof(double)) - 1)

INLINE void polynomial(const double *c, int degree, const vec *x, vec *out, int group) {
    EACH(k) out[k] = splat(c[degree]);
    UNROLLED for (int i = degree - 1; i >= 0; i--) EACH(k) out[k] = out[k] * x[k] + c[i];
}

/* In place, for a < 709. Results below the smallest normal number become zero. */
INLINE void exponential(vec *a, int group) {
    /* Adding this rounds to an integer and leaves it, with the exponent's bias, in the low bits. */
    const double shifter = 0x1.8p52 + 1023;
    vec shifted[MAX_GROUP], r[MAX_GROUP];
    EACH(k) {
        vec bounded = vmax(splat(-709.0), a[k]); /* rounds to 2^-1023, whose bits are those of 0 */
        shifted[k] = bounded * 0x1.71547652b82fep0 + shifter;
        vec n = shifted[k] - shifter;
        r[k] = bounded - n * 0x1.62e42fee00000p-1 - n * 0x1.a39ef35793c76p-33;
    }
    polynomial(EXP_POLYNOMIAL, DEGREE(EXP_POLYNOMIAL), r, a, group);
    EACH(k) a[k] *= (vec)((uvec)shifted[k] << 52);
}

struct emg_shape {
    double shift, inverse_sigma; /* w = (x + tau) / sigma, mirrored for tau < 0 */
    double ratio;                /* sigma / |tau| */
    double scale;
    int gaussian;
};

INLINE struct emg_shape emg_shape(double sigma, double tau) {
    /* Here the skew is below 1e-29, and the rational function's powers would overflow further on. */
    if (fabs(tau) < 1e-10 * sigma)
        return (struct emg_shape){0, 1 / sigma, 0, 0x1.9884533d43651p-2 / sigma, 1};
    return (struct emg_shape){tau, copysign(1 / sigma, tau), sigma / fabs(tau), 0.5 / fabs(tau), 0};
}

/* In place. With s = sigma/tau and z = (s - w)/sqrt(2), 2 tau f is exp(-w^2/2) erfcx(z) for z >= 0,
 * and 2 exp(s^2/2 - s w) - exp(-w^2/2) erfcx(-z) otherwise. Neither form overflows or cancels. */
INLINE void emg_density(struct emg_shape shape, vec *x, int group) {
    vec w[MAX_GROUP], z[MAX_GROUP], bell[MAX_GROUP], decay[MAX_GROUP];
    EACH(k) w[k] = (x[k] + shape.shift) * shape.inverse_sigma;
    EACH(k) bell[k] = -0.5 * w[k] * w[k];
    if (shape.gaussian) {
        exponential(bell, group);
        EACH(k) x[k] = bell[k] * shape.scale;
        return;
    }
    EACH(k) z[k] = (shape.ratio - w[k]) * 0x1.6a09e667f3bcdp-1;
    EACH(k) decay[k] = shape.ratio * (0.5 * shape.ratio - w[k]);
    int in_tail = 1, in_front = 1;
    EACH(k) in_tail &= all_below(z[k], splat(-5.9)); /* erfc(z) is 2 to the last bit */
    if (in_tail) {
        exponential(decay, group);
        EACH(k) x[k] = decay[k] * (2 * shape.scale);
        return;
    }
    vec size[MAX_GROUP], numerator[MAX_GROUP], denominator[MAX_GROUP];
    EACH(k) size[k] = vmin(splat(1e12), vabs(z[k]));
    polynomial(ERFCX_NUMERATOR, DEGREE(ERFCX_NUMERATOR), size, numerator, group);
    polynomial(ERFCX_DENOMINATOR, DEGREE(ERFCX_DENOMINATOR), size, denominator, group);
    EACH(k) x[k] = numerator[k] * shape.scale / denominator[k];
    exponential(bell, group);
    EACH(k) x[k] *= bell[k];
    EACH(k) in_front &= all_below(splat(0), z[k]);
    if (in_front) return;
    EACH(k) decay[k] = vmin(splat(0), decay[k]);
    exponential(decay, group);
    EACH(k) x[k] = blend(z[k] < 0, decay[k] * (2 * shape.scale) - x[k], x[k]);
}
