/* How the broadening matrix G is stored. */
#pragma once

#include "platform/compiler.h"
#include "platform/sizes.h"
#include "sec_fast.h"

/* Columns come in blocks that start at one row, so a block's products need only aligned loads. */
#define BLOCK 8

struct sec_fast_matrix {
    size_t columns, rows;
    size_t width;     /* entries in a column's band */
    size_t first_row; /* rows of the full matrix dropped at the top */
    size_t stride;    /* stored entries a column, padded with zeros: a multiple of BLOCK */
    size_t room;      /* bytes allocated for the entries */
    int uniform;      /* one stored block stands for all */
    double *data;
};

/* Entry i is in row j - j % BLOCK + i of the full matrix. */
static inline double *stored_column(const sec_fast_matrix *g, size_t j) {
    return g->data + (g->uniform ? j % BLOCK : j) * g->stride;
}

/* Past the last column, repeat it: its factor is zero, or its result is dropped. */
INLINE void block_columns(const sec_fast_matrix *g, size_t start, const double **columns) {
    UNROLLED for (size_t q = 0; q < BLOCK; q++)
        columns[q] = stored_column(g, start + q < g->columns ? start + q : g->columns - 1);
}
