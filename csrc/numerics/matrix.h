/* G's memory. */
#pragma once

#include "kernels/banded.h"

/* The entries are left unset. */
int secf_matrix_allocate(size_t points, size_t before, size_t after, int uniform, int flags,
                         sec_fast_matrix **matrix);
/* Completes a uniform matrix from its first column. */
void secf_repeat_first_column(sec_fast_matrix *g);
void secf_matrix_free(sec_fast_matrix *g);
int secf_matrix_copy(const sec_fast_matrix *matrix, sec_fast_matrix **copy);
/* The columns' bands, columns x width. */
void secf_matrix_entries(const sec_fast_matrix *matrix, double *entries);
