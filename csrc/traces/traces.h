/* The loops of one correction. Traces are short here, so what counts is the cost of a call. They
 * serve the Python package alone, which checks their arguments. */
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
double secf_apex(const double *x, const double *y, size_t n);
/* In points, between the outermost crossings. */
double secf_width_at_half_height(const double *y, size_t n);
/* What lies above the threshold, and outward to the first points at or below zero. */
void secf_support(const double *y, size_t n, double threshold, size_t *start, size_t *stop);

/* How close each point lies to the line that most of them follow, from 0 to 1. u runs from 0 to 1. */
void secf_closeness_to_baseline(const double *u, const double *y, size_t n, double noise,
                                double *closeness);

/* An ascending polynomial at x clipped to [low, high]. */
void secf_polynomial(const double *coefficients, size_t terms, double low, double high,
                     const double *x, size_t n, double *out);

/* Minimise |G x - y|^2 + weight x^T P x over x >= 0, and choose the weight and the penalty P. normal
 * is G^T G, rhs is G^T y, and kernel_width is in points. Returns a status. */
int secf_solve_by_evidence(const double *normal, size_t size, size_t width, const double *rhs,
                           double noise, double kernel_width, double slack, double *x,
                           double *penalty, double *weight);

/* curves is 4 x n: log M, the shares, dw/dlog M and the cumulative share. averages gets Mn, Mw and
 * Mz. Returns whether negative slices had to count as zero. */
int secf_distribution(const double *signal, const double *log_m, const double *slope, size_t n,
                      double total, double step, double *curves, double *averages);
