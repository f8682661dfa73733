/* The noise in means of `factor` points, about a peak that lies from start to stop. */
#pragma once

#include <stddef.h>

/* The rms of the smallest 80% of a normal sample, in standard deviations. */
#define SECF_TRIMMED_RMS 0.6616

/* Both return -1 if memory is short. */
double secf_noise_near(const double *y, size_t n, size_t start, size_t stop, size_t factor);
/* From the quieter baseline on either side, and so for long means too. Infinite if both are short. */
double secf_noise_beside(const double *y, size_t n, size_t start, size_t stop, size_t factor);
