/* The normal equations of G. */
#pragma once

#include "kernels/banded.h"

/* G^T diag(row_weights) G as columns x width, for width <= the matrix's. row_weights may be NULL. */
int secf_normal(const sec_fast_matrix *matrix, const double *row_weights, size_t width,
                double *normal);
