/* The EMG with its derivatives, for fits of single peaks. */
#pragma once

#include <stddef.h>

/* out is 4 x n: the density at x, and its derivatives in x, sigma and tau. */
void secf_emg_gradient(const double *x, size_t n, double sigma, double tau, double *out);
