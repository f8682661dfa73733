/* The loops of one correction. The binding checks their arguments. */
#pragma once

#include <math.h>
#include <stddef.h>

double secf_apex(const double *x, const double *y, size_t n);
/* In points, between the outermost crossings. */
double secf_width_at_half_height(const double *y, size_t n);
/* What lies above the threshold, and outward to the first points at or below zero. */
void secf_support(const double *y, size_t n, double threshold, size_t *start, size_t *stop);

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
