/* Sums over a whole signal. */
#pragma once

#include <stddef.h>

#include "platform/dispatch.h"

/* The sums of signal times M^-1, 1, M and M^2. */
DECLARE_KERNEL(void, moments, const double *signal, const double *log_m, size_t n, double *sums);
DECLARE_KERNEL(int, all_finite, const double *x, size_t n);
