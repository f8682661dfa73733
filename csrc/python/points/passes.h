/* Passes over every point of a trace. All other work is done on far fewer boxes. */
#pragma once

#include <stddef.h>

#include "platform/dispatch.h"

/* How far the axis strays from even steps, lowest to highest. */
DECLARE_KERNEL(double, drift, const double *x, size_t n, double step);
DECLARE_KERNEL(void, even_axis, double first, double step, size_t n, double *x);
/* The index of the first highest point of sign * y, for n > 0. */
DECLARE_KERNEL(size_t, highest, const double *y, size_t n, double sign);
/* How many points of sign * y reach each of three levels. */
DECLARE_KERNEL(void, count_reaching, const double *y, size_t n, double sign, const double *levels,
               size_t *counts);
/* Up or down. */
DECLARE_KERNEL(double, longest_step, const double *x, size_t n);
DECLARE_KERNEL(void, less_line, const double *y, size_t n, double first, double step, double *out);
DECLARE_KERNEL(void, box_means, const double *y, size_t boxes, size_t factor, double *means);
/* Cubic interpolation from n boxes back to their n * factor points. */
DECLARE_KERNEL(void, refine, const double *y, size_t n, size_t factor, double *scratch, double *fine);
#define REFINE_SCRATCH(factor) (5 * ((factor) + 8))
/* An ascending polynomial, which beyond low and high is level or else follows its `tangents`. */
DECLARE_KERNEL(void, polynomial, const double *coefficients, size_t terms, double low, double high,
               int tangents, const double *x, size_t n, double *out);

static inline size_t secf_highest(const double *y, size_t n) { return DISPATCH(highest)(y, n, 1); }

static inline void secf_box_means(const double *y, size_t boxes, size_t factor, double *means) {
    DISPATCH(box_means)(y, boxes, factor, means);
}
