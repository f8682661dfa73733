/* Kernels too narrow to sample. */
#pragma once

#include "kernels/emg.h"

/* Plain samples misplace a kernel's mean once sigma is below about a step. Between these values of
 * sigma / step they give way gradually to integrals, so that G stays continuous in sigma. */
#define WELL_SAMPLED 0.9
#define UNDERSAMPLED 0.7

/* band holds `width` plain samples at start + k * step, and receives their blend with integrals. */
void secf_mix_in_integrals(double sigma, double tau, double start, double step, size_t width,
                           double *band);
/* The same for the samples' derivatives, in `slope`. It needs the plain samples, so comes first. */
void secf_mix_in_slopes(double sigma, double tau, struct rates along, double start, double step,
                        size_t width, const double *band, double *slope);
