/* Kernels too narrow to sample. */
#pragma once

#include "kernels/emg.h"

/* band holds `width` plain samples at start + k * step, and receives their blend with integrals. */
void secf_mix_in_integrals(double sigma, double tau, double start, double step, size_t width,
                           double *band);
/* The same for the samples' derivatives, in `slope`. It needs the plain samples, so comes first. */
void secf_mix_in_slopes(double sigma, double tau, struct rates along, double start, double step,
                        size_t width, const double *band, double *slope);
