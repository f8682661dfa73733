/* G X and G^T Y by the kernel that suits their number, with a status for NaN or infinity. */
#pragma once

#include "kernels/banded.h"

/* The `count` signals are the rows of a row-major array. */
int secf_apply_rows(const sec_fast_matrix *g, int transposed, const double *in, size_t count,
                    double *out);
/* Here they are its columns. */
int secf_apply_columns(const sec_fast_matrix *g, int transposed, const double *in, size_t count,
                       double *out);
int secf_all_finite(const double *x, size_t n);
