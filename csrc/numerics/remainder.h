/* The kernel's remainder, a sum of shifted copies, as a filter on the axis's own points. */
#pragma once

#include "kernels/columns.h"

/* A copy that falls between points is interpolated from this many on each side. */
#define INTERPOLATION_REACH 6

struct remainder {
    const double *offsets, *weights;
    size_t count;
    const double *stretch; /* a factor on the offsets for each column, or NULL */
};

/* Entry i of the result needs the kernel from i - latest to i - latest + span. */
struct remainder_filter {
    struct tap *taps; /* the caller frees it */
    size_t count, latest, span;
};

/* The least and the greatest offset in any of n columns, zero included. */
void secf_remainder_reach(struct remainder remainder, size_t n, double *earliest, double *latest);
/* A filter with room for any of the n columns, and the taps of the first. */
int secf_remainder_filter(struct remainder remainder, size_t n, double step,
                          struct remainder_filter *filter);
void secf_set_taps(struct remainder remainder, size_t column, double step,
                   struct remainder_filter *filter);
