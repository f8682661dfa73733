/* G^T W G as a band. */
#pragma once

#include "kernels/banded.h"
#include "platform/dispatch.h"

DECLARE_KERNEL(void, normal, const sec_fast_matrix *g, const double *row_weights, size_t width,
               double *scratch, double *normal);
