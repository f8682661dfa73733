/* The survey's loops. The binding checks their arguments. */
#pragma once

#include <math.h>
#include <stddef.h>

/* Rearrange x so that x[k] is in its sorted place, with nothing larger before it. */
void secf_select(double *x, size_t n, size_t k);
/* The rms of the smallest 80% of the n - order differences of that order, each of unit norm. */
double secf_trimmed_rms(const double *y, size_t n, int order, double *scratch);

/* How far the axis strays from even steps, lowest to highest. */
double secf_drift(const double *x, size_t n, double step);
void secf_moving_mean(const double *y, size_t n, size_t reach, double *sums, double *means);
/* weights has room for 5 * factor entries, and fine for n * factor. */
void secf_refine(const double *y, size_t n, size_t factor, double *weights, double *fine);

/* Alternating maxima and minima at least `swing` apart, with both ends. Returns their number. */
size_t secf_turning_points(const double *y, size_t n, double swing, ptrdiff_t *indices);

/* How close each point lies to the line that most of them follow, from 0 to 1. u runs from 0 to 1. */
void secf_closeness_to_baseline(const double *u, const double *y, size_t n, double noise,
                                double *closeness);
