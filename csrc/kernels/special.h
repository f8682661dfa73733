/* exp, log, erfcx and the EMG on a few vectors at once: one alone would wait on its own results. */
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

/* x = 2^e m with m within a factor sqrt(2) of 1, and ln m = 2 atanh((m - 1) / (m + 1)), whose
 * series is cut at 1e-16. Zero gives about -308. */
INLINE vec decimal_log(vec x) {
    const uint64_t one = 0x3ff0000000000000, root_half = 0x3fe6a09e667f3bcd;
    const uvec biased = ((uvec)vabs(x) + (one - root_half)) >> 52;
    const vec m = (vec)((uvec)vabs(x) - (biased << 52) + one);
    const vec e = (vec)(biased | (uvec)splat(0x1p52)) - (0x1p52 + 1023);
    const vec s = (m - 1) / (m + 1), square = s * s;
    vec sum = splat(1.0 / 19);
    UNROLLED for (int k = 17; k > 0; k -= 2) sum = sum * square + 1.0 / k;
    return e * 0x1.34413509f79ffp-2 + s * sum * 0x1.bcb7b1526e50ep-1;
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

/* erfcx(|z|) */
INLINE void scaled_erfc(const vec *z, vec *out, int group) {
    vec size[MAX_GROUP], numerator[MAX_GROUP], denominator[MAX_GROUP];
    EACH(k) size[k] = vmin(splat(1e12), vabs(z[k]));
    polynomial(ERFCX_NUMERATOR, DEGREE(ERFCX_NUMERATOR), size, numerator, group);
    polynomial(ERFCX_DENOMINATOR, DEGREE(ERFCX_DENOMINATOR), size, denominator, group);
    EACH(k) out[k] = numerator[k] / denominator[k];
}

/* From w to 2 tau f, in place. With s = sigma/tau and z = (s - w)/sqrt(2), that is
 * exp(-w^2/2) erfcx(z) for z >= 0, and 2 exp(s^2/2 - s w) - exp(-w^2/2) erfcx(-z) otherwise.
 * Neither form overflows or cancels. */
INLINE void reduced_emg(const vec *s, vec *w, int group) {
    vec z[MAX_GROUP], bell[MAX_GROUP], decay[MAX_GROUP];
    EACH(k) bell[k] = -0.5 * w[k] * w[k];
    EACH(k) z[k] = (s[k] - w[k]) * 0x1.6a09e667f3bcdp-1;
    EACH(k) decay[k] = s[k] * (0.5 * s[k] - w[k]);
    int in_tail = 1, in_front = 1;
    EACH(k) in_tail &= all_below(z[k], splat(-5.9)); /* erfc(z) is 2 to the last bit */
    if (in_tail) {
        exponential(decay, group);
        EACH(k) w[k] = 2.0 * decay[k];
        return;
    }
    scaled_erfc(z, w, group);
    exponential(bell, group);
    EACH(k) w[k] *= bell[k];
    EACH(k) in_front &= all_below(splat(0), z[k]);
    if (in_front) return;
    EACH(k) decay[k] = vmin(splat(0), decay[k]);
    exponential(decay, group);
    EACH(k) w[k] = blend(z[k] < 0, 2.0 * decay[k] - w[k], w[k]);
}

/* In place. */
INLINE void emg_density(struct emg_shape shape, vec *x, int group) {
    vec ratio[MAX_GROUP];
    EACH(k) x[k] = (x[k] + shape.shift) * shape.inverse_sigma, ratio[k] = splat(shape.ratio);
    if (shape.gaussian) {
        EACH(k) x[k] *= -0.5 * x[k];
        exponential(x, group);
    } else {
        reduced_emg(ratio, x, group);
    }
    EACH(k) x[k] *= shape.scale;
}
