/* Products of G with signals. */
#pragma once

#include "kernels/banded.h"
#include "platform/dispatch.h"

DECLARE_KERNEL(void, apply, const sec_fast_matrix *g, const double *x, double *y);
DECLARE_KERNEL(void, apply_transposed, const sec_fast_matrix *g, const double *y, double *x);
DECLARE_KERNEL(void, apply_stack, const sec_fast_matrix *g, int transposed, int side_by_side,
               const double *in, size_t count, double *out);
