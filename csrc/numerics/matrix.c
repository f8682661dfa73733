#include "numerics/matrix.h"

#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

static size_t stored_bytes(const sec_fast_matrix *g) {
    return (g->uniform ? BLOCK : round_up(g->columns, BLOCK)) * g->stride * sizeof(double);
}

/* A fit makes G and its derivatives again and again. Freed together they go back to the system,
 * and faulting their pages in anew takes several times as long as filling them. So a few are kept. */
#define SPARES 6
static _Atomic(sec_fast_matrix *) spares[SPARES];

static bool worth_keeping(size_t bytes) { return bytes >= 1 << 16 && bytes <= 1 << 22; }

/* Spares of another size are let go. */
static sec_fast_matrix *take_spare(size_t bytes) {
    for (int k = 0; k < SPARES && worth_keeping(bytes); k++) {
        sec_fast_matrix *g = atomic_exchange(&spares[k], NULL);
        if (g && g->room >= bytes && g->room <= 2 * bytes) return g;
        free(g);
    }
    return NULL;
}

void secf_matrix_free(sec_fast_matrix *g) {
    for (int k = 0; k < SPARES && g && worth_keeping(g->room); k++) g = atomic_exchange(&spares[k], g);
    free(g);
}

static int allocate_like(sec_fast_matrix shape, sec_fast_matrix **matrix) {
    sec_fast_matrix *g = take_spare(stored_bytes(&shape));
    shape.room = g ? g->room : stored_bytes(&shape);
    if (!g && !(g = malloc(sizeof shape + 63 + shape.room))) return SEC_FAST_OUT_OF_MEMORY;
    char *end = (char *)(g + 1);
    *g = shape;
    g->data = (double *)(end + -(uintptr_t)end % 64);
    *matrix = g;
    return SEC_FAST_OK;
}

int secf_matrix_allocate(size_t points, size_t before, size_t after, int uniform, int flags,
                         sec_fast_matrix **matrix) {
    if (!points) return SEC_FAST_INVALID_ARGUMENT;
    const double width = (double)before + (double)after + 1;
    /* Whole blocks are stored, and assembly takes up to four columns more. */
    if (8 * width * (points < 2 * BLOCK ? 2 * BLOCK : (double)points) > MAX_MATRIX_BYTES ||
        8 * (width + 16) * ((double)points + BLOCK) > (double)PTRDIFF_MAX)
        return SEC_FAST_TOO_LARGE;
    const int square = flags & SEC_FAST_SAME_AXIS;
    return allocate_like((sec_fast_matrix){.columns = points,
                                           .rows = square ? points : points + before + after,
                                           .width = before + after + 1,
                                           .first_row = square ? before : 0,
                                           .stride = round_up(before + after + BLOCK, BLOCK),
                                           .uniform = uniform},
                         matrix);
}

int secf_matrix_copy(const sec_fast_matrix *matrix, sec_fast_matrix **copy) {
    const int status = allocate_like(*matrix, copy);
    if (!status) memcpy((*copy)->data, matrix->data, stored_bytes(matrix));
    return status;
}

void secf_repeat_first_column(sec_fast_matrix *g) {
    memset(g->data + g->stride, 0, (BLOCK - 1) * g->stride * sizeof(double));
    for (size_t j = 1; j < BLOCK; j++)
        memcpy(stored_column(g, j) + j, g->data, g->width * sizeof(double));
}

void secf_matrix_entries(const sec_fast_matrix *g, double *entries) {
    for (size_t j = 0; j < g->columns; j++)
        memcpy(entries + j * g->width, stored_column(g, j) + j % BLOCK, g->width * sizeof(double));
}
