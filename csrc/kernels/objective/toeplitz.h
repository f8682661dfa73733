/* The operator that Lanczos iterates on: T = G'G, or a Chebyshev polynomial of it.
 *
 * A kernel that is narrow beside the peak leaves the top eigenvalues of T crowded just under 1,
 * and Lanczos would need up to p / 2 steps. A Chebyshev polynomial on the unwanted part of the
 * spectrum keeps the eigenvectors and spreads the wanted eigenvalues as a wide kernel does.
 */
#pragma once

#include "kernels/objective/objective.h"
#include "kernels/objective/transform.h"

#define FILTER_GROWTH 12.0 /* ln of the polynomial at the top of the spectrum */
#define FILTER_EDGE 2.0    /* the damped part starts at this many times the last wanted mode */
#define LEAST_DEGREE 3     /* below it, more Lanczos steps are cheaper than the filter */
#define DRIFT 1e-10        /* the error that skipped orthogonalisations may leave, at most */

struct toeplitz {
    size_t columns, length;
    const double *twiddles;
    vec *symbol; /* of 2 (T - centre) / radius */
    vec *spare;  /* 2 * (columns + 2 * OBJECTIVE_NARROW) */
    /* A lane of degree 1 is unfiltered: its centre is 0 and its radius 1. */
    vec centre, radius, degree;
    vec allowed_drift; /* of the Lanczos vectors from orthogonality */
    size_t top_degree;
    size_t reach; /* bands of 2 (T - centre) / radius in `bands`, or 0 to use the symbol */
    vec bands[OBJECTIVE_NARROW];
};

/* |g^(frequency)|^2, which is close to the eigenvalue of the mode of that frequency. */
static vec response(const vec *kernel, size_t taps, double frequency) {
    const double re = cos(frequency), im = sin(frequency);
    double phase_re = 1, phase_im = 0;
    cvec sum = {{0}, {0}};
    for (size_t k = 0; k < taps; k++) {
        sum.re += kernel[k] * phase_re;
        sum.im += kernel[k] * phase_im;
        double next = phase_re * re - phase_im * im;
        phase_im = phase_im * re + phase_re * im;
        phase_re = next;
    }
    return sum.re * sum.re + sum.im * sum.im;
}

static vec autocorrelation(const vec *kernel, size_t taps, size_t lag) {
    vec sum = {0};
    for (size_t k = lag; k < taps; k++) sum += kernel[k] * kernel[k - lag];
    return sum;
}

static void choose_filter(struct toeplitz *t, const vec *kernel, size_t taps, size_t rank) {
    double frequency = FILTER_EDGE * PI * (double)(rank + 2) / (double)(t->columns + 1);
    vec edge = response(kernel, taps, frequency < PI ? frequency : PI);
    /* The bands of T are positive and sum to 1, so Gershgorin bounds its spectrum from below. */
    vec bottom = 2.0 * autocorrelation(kernel, taps, 0) - 1.0;
    t->top_degree = 1;
    for (int lane = 0; lane < LANES; lane++) {
        double low = bottom[lane] > 0 ? bottom[lane] : 0;
        double centre = (edge[lane] + low) / 2, radius = (edge[lane] - low) / 2, degree = 1;
        if (radius > 1e-4 * (1 - centre) && 1 - edge[lane] > 1e-12)
            degree = fmin(floor(FILTER_GROWTH / acosh((1 - centre) / radius)), (double)t->columns);
        if (degree < LEAST_DEGREE) centre = 0, radius = 1, degree = 1;
        t->centre[lane] = centre, t->radius[lane] = radius, t->degree[lane] = degree;
        if (degree > (double)t->top_degree) t->top_degree = (size_t)degree;
    }
}

/* `kernel` holds the taps that any lane uses, and `spectrum` their transform. */
static void prepare_toeplitz(struct toeplitz *t, const vec *kernel, size_t taps,
                             const vec *spectrum, size_t rank) {
    choose_filter(t, kernel, taps, rank);
    /* Errors grow by the ratio of the first eigenvalue to the last one kept. A filter's is large. */
    const double frequency = PI * (double)(rank + 1) / (double)(t->columns + 1);
    t->allowed_drift = splat(0);
    if (t->top_degree == 1) t->allowed_drift = DRIFT * response(kernel, taps, fmin(frequency, PI));
    size_t n = t->length / 2;
    /* The recurrence wants twice the operator, a single product the operator itself. */
    vec scale = (t->top_degree > 1 ? 2.0 : 1.0) / t->radius, unit = scale / (double)n;
    for (size_t j = 0; j < n; j++)
        t->symbol[j] =
            (spectrum[j] * spectrum[j] + spectrum[n + j] * spectrum[n + j] - t->centre) * unit;
    t->reach = t->top_degree > 1 && taps <= OBJECTIVE_NARROW ? taps : 0;
    for (size_t lag = 0; lag < t->reach; lag++)
        t->bands[lag] =
            (autocorrelation(kernel, taps, lag) - (double)(lag == 0) * t->centre) * scale;
}

/* older = bands * newer - older. `newer` has OBJECTIVE_NARROW zeros on either side. */
static void recur_by_bands(const struct toeplitz *t, const vec *restrict newer,
                           vec *restrict older) {
    size_t j = 0;
    for (; j + 4 <= t->columns; j += 4) {
        vec sum[4];
        UNROLLED for (size_t i = 0; i < 4; i++) sum[i] = t->bands[0] * newer[j + i] - older[j + i];
        for (size_t lag = 1; lag < t->reach; lag++) {
            const vec *left = newer + j - lag, *right = newer + j + lag;
            UNROLLED for (size_t i = 0; i < 4; i++) sum[i] += t->bands[lag] * (left[i] + right[i]);
        }
        UNROLLED for (size_t i = 0; i < 4; i++) older[j + i] = sum[i];
    }
    for (; j < t->columns; j++) {
        vec sum = t->bands[0] * newer[j] - older[j];
        for (size_t lag = 1; lag < t->reach; lag++)
            sum += t->bands[lag] * (*(newer + j - lag) + newer[j + lag]);
        older[j] = sum;
    }
}

/* Replaces the first `columns` of `signal`, which has room for `length`, by their product.
 * `scratch` has room for `length` too. */
static void apply_toeplitz(const struct toeplitz *t, vec *signal, vec *scratch) {
    const size_t p = t->columns, padded = p + 2 * OBJECTIVE_NARROW;
    if (t->top_degree == 1) {
        convolve(signal, p, t->length, t->twiddles, t->symbol);
        return;
    }
    vec *newer = t->spare + OBJECTIVE_NARROW, *older = newer + padded;
    clear(t->spare, 0, 2 * padded);
    for (size_t j = 0; j < p; j++) newer[j] = signal[j];
    for (size_t degree = 1; degree <= t->top_degree; degree++) {
        if (t->reach) {
            recur_by_bands(t, newer, older);
        } else {
            for (size_t j = 0; j < p; j++) scratch[j] = newer[j];
            convolve(scratch, p, t->length, t->twiddles, t->symbol);
            for (size_t j = 0; j < p; j++) older[j] = scratch[j] - older[j];
        }
        for (size_t j = 0; degree == 1 && j < p; j++) older[j] *= 0.5;
        vec *swap = newer;
        newer = older, older = swap;
        vec finished = {0}; /* ones and zeros: GCC 12 fails on a mask here without SSE4 */
        for (int lane = 0; lane < LANES; lane++) finished[lane] = t->degree[lane] == (double)degree;
        if (sum_lanes(finished) == 0) continue;
        for (size_t j = 0; j < p; j++) {
            signal[j] = finished * newer[j] + (1.0 - finished) * signal[j];
            /* Left to run on, these lanes would overflow. */
            newer[j] *= 1.0 - finished, older[j] *= 1.0 - finished;
        }
    }
}

/* The eigenvalue of T that goes with each of the operator's, in the lanes `wanted`. */
static vec unfiltered(const struct toeplitz *t, vec value, ivec wanted) {
    for (int lane = 0; t->top_degree > 1 && lane < LANES; lane++)
        if (wanted[lane] && t->degree[lane] > 1 && value[lane] > 1)
            value[lane] =
                t->centre[lane] + t->radius[lane] * cosh(acosh(value[lane]) / t->degree[lane]);
    return value;
}
