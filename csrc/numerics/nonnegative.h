/* Non-negative least squares on banded normal equations. */
#pragma once

#include "kernels/cholesky.h"

size_t secf_solver_bytes(size_t size, size_t width);
/* Solve for the entries where x > 0 on entry, the others being zero. */
int secf_solve_on_support(const struct banded_system *system, const double *rhs, double *x,
                          double *log_determinant, void *workspace);
/* Minimise x^T H x / 2 - rhs^T x over x >= 0. The entries where x > 0 on entry are tried first. */
int secf_solve_nonnegative(const struct banded_system *system, const double *rhs, double *x,
                           void *workspace);
