/* The loops of one correction. The binding checks their arguments. */
#pragma once

#include <math.h>
#include <stddef.h>

#include "kernels/cholesky.h"
#include "python/points/passes.h"

/* `gradient`, unless NULL, gets how the apex follows each point's height. */
double secf_apex(const double *x, const double *y, size_t n, double *gradient);
/* In points, between the outermost crossings. */
double secf_width_at_half_height(const double *y, size_t n);
/* The peaks, but for the highest, that stand over `share` of it above their valleys. Returns their
 * number. */
size_t secf_minor_peaks(const double *y, size_t n, double share, size_t most, size_t *peaks,
                        size_t *valleys);

/* The means of whole runs of `factor` points, over the highest of them, which is returned. */
double secf_box_peak(const double *signal, size_t boxes, size_t factor, double *means, size_t *top);
/* A non-negative solution at the points of its boxes, times `scale`. scratch has room for
 * boxes + REFINE_SCRATCH(factor) entries. */
void secf_refine_positive(const double *y, size_t boxes, size_t factor, double scale, double *scratch,
                          double *fine);
/* The largest change in the signal that a kernel's variance can account for. width is in points. */
double secf_sharpness(const double *y, size_t n, double width);
/* What stands out of the noise in a signal of unit height, and outward while it stays above zero.
 * sums has room for n + 1 entries. */
void secf_support(const double *y, size_t n, double noise, double width, double *sums,
                  size_t *start, size_t *stop);

/* Minimise |G x - y|^2 + weight x^T P x over x >= 0, and choose the weight and the penalty P. normal
 * is G^T G, rhs is G^T y, and kernel_width is in points. x holds a first guess. */
int secf_solve_by_evidence(const double *normal, size_t size, size_t width, const double *rhs,
                           double noise, double kernel_width, double slack, double *x,
                           double *penalty, double *weight);

/* Replace each of `count` rows by the system's inverse times it, on the entries where `support` is
 * positive, or on all if it is NULL. `diagonal`, unless NULL, gets that inverse's. */
int secf_respond(const struct banded_system *system, const double *support, double *rows,
                 size_t count, double *diagonal);

/* `clipped` says that negative slices had to count as zero, and `negative` is the most that they
 * take from the sums behind Mn and Mw, as a share. `total` is the sum of what counted. */
struct averages {
    double total, mn, mw, mz, negative;
    int clipped;
};
/* Returns 0 unless log M falls all along. */
int secf_averages(const double *signal, const double *log_m, size_t n, struct averages *found);
/* The sums of signal / total, and of that times its distance in log M from `edge`, over M and times M. */
void secf_beyond(const double *signal, const double *log_m, size_t n, double total, double edge,
                 double *sums);
/* curves is 4 x n, by ascending mass: log M, the shares, dw/dlog M and the cumulative share. */
void secf_distribution(const double *signal, const double *log_m, const double *slope, size_t n,
                       double total, double step, double *curves);

/* Each is 5 x n: how ln of Mn, Mw, Mz, Mp and the dispersity follow a slice's height, or its ln M. */
void secf_gradients(const double *y, const double *log_m, size_t n, double *by_height,
                    double *by_mass);
/* The sum of copies of y, each delayed by k - before points, with weights[k]. */
void secf_stencilled(const double *weights, size_t length, size_t before, const double *y, size_t n,
                     double *out);
double secf_dot(const double *a, const double *b, size_t n);
/* From a curve in `high` to the edges of its band, whose half width is known at two or more boxes. */
void secf_widen(const double *x, size_t n, double first, double step, const double *half, size_t boxes,
                double floor, double *low, double *high);
/* By how many points the peak's tail outruns its front, and the last point above zero. */
size_t secf_slow_tail(const double *y, size_t n, size_t *end);
