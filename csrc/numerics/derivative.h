/* The derivatives of G. */
#pragma once

#include "kernels/banded.h"

/* Replace each stored band of G by its derivative in that column's sigma or tau. */
int secf_differentiate(sec_fast_matrix *g, const double *sigma, const double *tau, double step,
                       size_t before, int flags);
