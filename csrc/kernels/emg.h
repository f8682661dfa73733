/* The exponentially modified Gaussian (EMG) and its derivatives. */
#pragma once

#include <math.h>
#include <stddef.h>

#include "platform/dispatch.h"

/* Below 1e-100 the density's scale times its rational function overflows. */
static inline int valid_width(double sigma, double tau) {
    return sigma > 1e-100 && isfinite(sigma) && isfinite(tau / sigma);
}

/* Below this |tau| / sigma, series in that ratio replace closed forms that underflow or cancel. */
#define NEARLY_GAUSSIAN 0.03

/* The rates at which sigma, tau and the EMG's argument change with some parameter. */
struct rates {
    double sigma, tau, x;
};

DECLARE_KERNEL(void, emg, const double *x, size_t n, double sigma, double tau, double *out);
/* column[first + k] = the EMG at start + k * step for k < width, and zero elsewhere in stride. */
DECLARE_KERNEL(void, sample_emg, double sigma, double tau, double start, double step, size_t first,
               size_t width, size_t stride, double *column);
/* The EMG and its derivative at start + k * step. Both outputs have room for n rounded up to BLOCK. */
DECLARE_KERNEL(void, emg_slope, double sigma, double tau, struct rates along, double start,
               double step, size_t n, double *density, double *slope);
DECLARE_KERNEL(int, normalise, double *column, size_t stride, double cutoff);
