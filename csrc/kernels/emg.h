/* The exponentially modified Gaussian (EMG) and its derivatives. */
#pragma once

#include <math.h>
#include <stddef.h>

#include "platform/dispatch.h"

/* Below 1e-100 the density's scale times its rational function overflows. */
static inline int valid_width(double sigma, double tau) {
    return sigma > 1e-100 && isfinite(sigma) && isfinite(tau / sigma);
}

/* Plain samples misplace a kernel's mean once sigma is below about a step. Between these values of
 * sigma / step they give way gradually to integrals, so that G stays continuous in sigma. */
#define WELL_SAMPLED 0.9
#define UNDERSAMPLED 0.7

/* Below this |tau| / sigma, series in that ratio replace closed forms that underflow or cancel. */
#define NEARLY_GAUSSIAN 0.03

/* The rates at which sigma, tau and the EMG's argument change with some parameter. */
struct rates {
    double sigma, tau, x;
};

DECLARE_KERNEL(void, emg, const double *x, size_t n, double sigma, double tau, double *out);
/* The EMG at start + k * step. n fills whole vectors. */
DECLARE_KERNEL(void, sample_emg, double sigma, double tau, double start, double step, size_t n,
               double *density);
/* The same, and its derivative. Both outputs have room for n rounded up to BLOCK. */
DECLARE_KERNEL(void, emg_slope, double sigma, double tau, struct rates along, double start,
               double step, size_t n, double *density, double *slope);
/* out is 4 x n: the EMG at x, and its derivatives in x, sigma and tau. */
DECLARE_KERNEL(void, emg_gradient, const double *x, size_t n, double sigma, double tau, double *out);
/* Where each of n EMGs is highest. */
DECLARE_KERNEL(void, modes, const double *sigma, const double *tau, size_t n, double *modes);
