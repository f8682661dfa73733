/* The kernel's remainder, a sum of shifted copies, as a filter on the axis's own points. */
#pragma once

#include "kernels/columns.h"

/* A copy that falls between points is interpolated from this many on each side. */
#define INTERPOLATION_REACH 6

struct remainder {
    const double *offsets, *weights;
    size_t count;
};

/* Entry i of the result needs the kernel from i - latest to i - latest + span. */
struct remainder_filter {
    struct tap *taps; /* the caller frees it */
    size_t count, latest, span;
};

int secf_remainder_filter(struct remainder remainder, double step, struct remainder_filter *filter);
