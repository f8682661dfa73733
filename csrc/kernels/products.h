/* Products of G with signals. */
#pragma once

#include "kernels/banded.h"
#include "platform/dispatch.h"

DECLARE_KERNEL(void, apply, const sec_fast_matrix *g, const double *x, double *y);
DECLARE_KERNEL(void, apply_transposed, const sec_fast_matrix *g, const double *y, double *x);
/* `count` signals, one after another. */
DECLARE_KERNEL(void, apply_stack, const sec_fast_matrix *g, int transposed, const double *in,
               size_t count, double *out);

#define TALLEST_PANEL 24
#define WIDEST_STRIP 16

/* An odd number spreads the ring's strips over the cache. */
static inline size_t ring_rows(const sec_fast_matrix *g, int transposed) {
    const size_t inputs = transposed ? g->rows : g->columns, used = g->width + TALLEST_PANEL - 1;
    return (used < inputs ? used : inputs) | 1;
}

/* `count` signals side by side, taken `together` at a time, which is a multiple of WIDEST_STRIP.
 * scratch is aligned, and holds ring_rows * (TALLEST_PANEL + together) doubles. */
DECLARE_KERNEL(void, apply_side_by_side, const sec_fast_matrix *g, int transposed, const double *in,
               size_t count, size_t together, double *out, double *scratch);
