/* The penalty on curvature. */
#pragma once

#include <stddef.h>

/* D^T diag(stiffness) D as size x 3. stiffness has size + 2 entries, or is NULL for ones. */
void secf_curvature_penalty(const double *stiffness, size_t size, double *penalty);
