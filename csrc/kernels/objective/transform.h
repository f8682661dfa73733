/* Negacyclic convolution of real sequences, one sequence a lane.
 *
 * A real polynomial modulo x^2n + 1 is fixed by its remainder modulo x^n - i, whose real parts
 * are its first n coefficients and whose imaginary parts are the rest. Splitting x^n - e^(i angle)
 * into its factors again and again leaves the values at the n roots, in an order that products
 * do not care about. So there is no packing and no bit reversal, and a block has one twiddle.
 */
#pragma once

#include "platform/simd.h"

#define PI 3.14159265358979323846
#define TWIDDLES 6 /* doubles a block: w, w^2 and w^3 */

typedef struct {
    vec re, im;
} cvec;

enum direction { FORWARD = 1, BACK = 2, FILTER = FORWARD | BACK };

INLINE void clear(vec *x, size_t from, size_t to) {
    for (size_t j = from; j < to; j++)
        x[j] = (vec){0};
}

static size_t radix_of(size_t n) {
    return n % 3 == 0 ? 3 : trailing_zeros(n) % 2 ? 2 : 4;
}

/* Writes the twiddles in the order `transform_block` visits them, and returns their end. */
static double *plan_block(size_t n, double angle, double *w) {
    size_t radix = radix_of(n);
    angle /= (double)radix;
    for (int power = 1; power <= 3; power++) {
        *w++ = cos(power * angle);
        *w++ = sin(power * angle);
    }
    for (size_t k = 0; n > 4 && k < radix; k++) {
        double turned = angle + 2 * PI * (double)k / (double)radix;
        w = plan_block(n / radix, turned > PI ? turned - 2 * PI : turned, w);
    }
    return w;
}

INLINE cvec plus(cvec a, cvec b) { return (cvec){a.re + b.re, a.im + b.im}; }
INLINE cvec minus(cvec a, cvec b) { return (cvec){a.re - b.re, a.im - b.im}; }

INLINE cvec turn(cvec a, double re, double im) {
    return (cvec){a.re * re - a.im * im, a.im * re + a.re * im};
}

/* (a, b) becomes (a + w b, a - w b) in six fused operations. */
INLINE void butterfly(cvec *a, cvec *b, double re, double im) {
    cvec sum = {a->re + b->re * re - b->im * im, a->im + b->im * re + b->re * im};
    *b = (cvec){2.0 * a->re - sum.re, 2.0 * a->im - sum.im};
    *a = sum;
}

INLINE void split(cvec z[4], size_t radix, const double *w) {
    if (radix == 2) {
        butterfly(&z[0], &z[1], w[0], w[1]);
    } else if (radix == 3) {
        cvec b = turn(z[1], w[0], w[1]), c = turn(z[2], w[2], w[3]);
        cvec sum = plus(b, c), gap = minus(b, c);
        cvec middle = {z[0].re - 0.5 * sum.re, z[0].im - 0.5 * sum.im};
        const double sine = 0.86602540378443864676;
        z[0] = plus(z[0], sum);
        z[1] = (cvec){middle.re - sine * gap.im, middle.im + sine * gap.re};
        z[2] = (cvec){middle.re + sine * gap.im, middle.im - sine * gap.re};
    } else if (SEPARATE_ADDERS) {
        cvec b = turn(z[1], w[0], w[1]), c = turn(z[2], w[2], w[3]), d = turn(z[3], w[4], w[5]);
        cvec even = plus(z[0], c), odd = minus(z[0], c), sum = plus(b, d), gap = minus(b, d);
        z[0] = plus(even, sum), z[2] = minus(even, sum);
        z[1] = (cvec){odd.re - gap.im, odd.im + gap.re};
        z[3] = (cvec){odd.re + gap.im, odd.im - gap.re};
    } else {
        cvec a = z[0], b = z[1], c = z[2], d = z[3];
        butterfly(&a, &c, w[2], w[3]);
        butterfly(&b, &d, w[2], w[3]);
        butterfly(&a, &b, w[0], w[1]);
        butterfly(&c, &d, -w[1], w[0]);
        z[0] = a, z[1] = c, z[2] = b, z[3] = d;
    }
}

/* Undoes `split`, but for a factor `radix`. */
INLINE void join(cvec z[4], size_t radix, const double *w) {
    if (radix == 2) {
        cvec gap = minus(z[0], z[1]);
        z[0] = plus(z[0], z[1]);
        z[1] = turn(gap, w[0], -w[1]);
    } else if (radix == 3) {
        cvec sum = plus(z[1], z[2]), gap = minus(z[1], z[2]);
        cvec middle = {z[0].re - 0.5 * sum.re, z[0].im - 0.5 * sum.im};
        const double sine = 0.86602540378443864676;
        z[0] = plus(z[0], sum);
        z[1] = turn((cvec){middle.re + sine * gap.im, middle.im - sine * gap.re}, w[0], -w[1]);
        z[2] = turn((cvec){middle.re - sine * gap.im, middle.im + sine * gap.re}, w[2], -w[3]);
    } else {
        cvec a = plus(z[0], z[2]), b = plus(z[1], z[3]);
        cvec c = minus(z[0], z[2]), d = minus(z[1], z[3]);
        z[0] = plus(a, b);
        z[1] = turn((cvec){c.re + d.im, c.im - d.re}, w[0], -w[1]);
        z[2] = turn(minus(a, b), w[2], -w[3]);
        z[3] = turn((cvec){c.re - d.im, c.im + d.re}, w[4], -w[5]);
    }
}

/* One level of a block of radix * stride points. FILTER, for the last level only, multiplies
 * by `symbol` between the two directions. */
INLINE void pass(vec *restrict re, vec *restrict im, size_t stride, size_t radix,
                 const double *restrict w, enum direction direction, const vec *restrict symbol) {
    for (size_t j = 0; j < stride; j++) {
        cvec z[4];
        UNROLLED for (size_t k = 0; k < radix; k++)
            z[k] = (cvec){re[j + k * stride], im[j + k * stride]};
        if (direction & FORWARD) split(z, radix, w);
        if (direction == FILTER) {
            UNROLLED for (size_t k = 0; k < radix; k++)
                z[k] = (cvec){z[k].re * symbol[k], z[k].im * symbol[k]};
        }
        if (direction & BACK) join(z, radix, w);
        UNROLLED for (size_t k = 0; k < radix; k++)
            re[j + k * stride] = z[k].re, im[j + k * stride] = z[k].im;
    }
}

INLINE void level(vec *re, vec *im, size_t n, const double *w, enum direction direction) {
    size_t radix = radix_of(n);
    if (radix == 4) pass(re, im, n / 4, 4, w, direction, NULL);
    else if (radix == 3)
        pass(re, im, n / 3, 3, w, direction, NULL);
    else
        pass(re, im, n / 2, 2, w, direction, NULL);
}

INLINE void sixteen(vec *re, vec *im, const double *w, enum direction direction,
                    const vec *symbol) {
    if (direction & FORWARD) pass(re, im, 4, 4, w, FORWARD, NULL);
    UNROLLED for (size_t k = 0; k < 4; k++)
        pass(re + 4 * k, im + 4 * k, 1, 4, w + TWIDDLES * (k + 1), direction, symbol + 4 * k);
    if (direction & BACK) pass(re, im, 4, 4, w, BACK, NULL);
}

/* Depth first, so that a block is finished while it is in the cache. */
static const double *transform_block(vec *re, vec *im, size_t n, const double *w,
                                     enum direction direction, const vec *symbol) {
    if (n == 16) {
        if (direction == FILTER) sixteen(re, im, w, FILTER, symbol);
        else if (direction == FORWARD)
            sixteen(re, im, w, FORWARD, symbol);
        else
            sixteen(re, im, w, BACK, symbol);
        return w + 5 * TWIDDLES;
    }
    size_t radix = radix_of(n), part = radix == 3 ? n / 3 : radix == 2 ? n / 2 : n / 4;
    const double *next = w + TWIDDLES;
    if (direction & FORWARD) level(re, im, n, w, FORWARD);
    for (size_t at = 0; at < n; at += part)
        next = transform_block(re + at, im + at, part, next, direction, symbol + at);
    if (direction & BACK) level(re, im, n, w, BACK);
    return next;
}

/* `length` is 32 or 96 times a power of two; `twiddles` holds 2 * length doubles. */
static void plan_transform(size_t length, double *twiddles) {
    plan_block(length / 2, PI / 2, twiddles);
}

/* In place. A spectrum is length / 2 real parts, then as many imaginary ones. A round trip
 * multiplies by length / 2. */
static void transform(vec *signal, size_t length, const double *twiddles,
                      enum direction direction) {
    transform_block(signal, signal + length / 2, length / 2, twiddles, direction, signal);
}

/* The outermost level, for a signal that is zero, or not wanted, from `used` on. */
INLINE void outer_pass(vec *restrict signal, size_t n, size_t radix, size_t used,
                       const double *restrict w, enum direction direction) {
    const size_t stride = n / radix;
    for (size_t j = 0; j < stride; j++) {
        cvec z[4];
        UNROLLED for (size_t k = 0; k < radix; k++) {
            const size_t at = j + k * stride;
            z[k] = (cvec){{0}, {0}};
            if (direction == BACK || at < used) z[k].re = signal[at];
            if (direction == BACK || n + at < used) z[k].im = signal[n + at];
        }
        if (direction == FORWARD) split(z, radix, w);
        else
            join(z, radix, w);
        UNROLLED for (size_t k = 0; k < radix; k++) {
            const size_t at = j + k * stride;
            signal[at] = z[k].re;
            if (direction == FORWARD || n + at < used) signal[n + at] = z[k].im;
        }
    }
}

INLINE void outer_level(vec *signal, size_t n, size_t used, const double *w,
                        enum direction direction) {
    const size_t radix = radix_of(n);
    if (radix == 4) outer_pass(signal, n, 4, used, w, direction);
    else if (radix == 3)
        outer_pass(signal, n, 3, used, w, direction);
    else
        outer_pass(signal, n, 2, used, w, direction);
}

/* The round trip of the first `used` entries, the others counting as zero, with the spectrum
 * multiplied by the length / 2 real values of `symbol`. */
static void convolve(vec *signal, size_t used, size_t length, const double *twiddles,
                     const vec *symbol) {
    const size_t n = length / 2, part = n / radix_of(n);
    if (n == 16) {
        clear(signal, used, length);
        transform_block(signal, signal + n, n, twiddles, FILTER, symbol);
        return;
    }
    const double *next = twiddles + TWIDDLES;
    outer_level(signal, n, used, twiddles, FORWARD);
    for (size_t at = 0; at < n; at += part)
        next = transform_block(signal + at, signal + n + at, part, next, FILTER, symbol + at);
    outer_level(signal, n, used, twiddles, BACK);
}
