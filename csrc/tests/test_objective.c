#include "check.h"

#define STEP 0.05

static const double SIGMAS[] = {0.004, 0.04, 0.06, 0.1, 0.2}, TAUS[] = {-0.1, 0.01, 0.08};
enum { CELLS = COUNT(SIGMAS) * COUNT(TAUS), TRUE_CELL = 2 * COUNT(TAUS) + 2 };

/* Both signals come from one true peak through the broadening of TRUE_CELL. */
static void sweep(size_t columns, size_t before, size_t after, size_t rank) {
    const size_t points = columns + before + after;
    double *x = random_doubles(2 * columns), *weight = random_doubles(columns);
    double *y = random_doubles(2 * points), *out = random_doubles(CELLS), alone;
    for (size_t j = 0; j < columns; j++) {
        const double position = ((double)j + 0.5) / (double)columns;
        weight[j] = exp(-3 * position);
        x[j] = exp(-pow((position - 0.5) / 0.15, 2));
        x[columns + j] = weight[j] * x[j];
    }
    sec_fast_matrix *g;
    OK(sec_fast_matrix_create(SIGMAS + 2, TAUS + 2, 1, columns, STEP, before, after, 0.01, 0, &g));
    OK(sec_fast_matrix_apply(g, x, 2, y));
    sec_fast_matrix_destroy(g);

    size_t bytes;
    OK(sec_fast_objective_workspace(points, before, after, rank, &bytes));
    void *work = bytes_of(bytes);
    OK(sec_fast_objective(y, y + points, weight, points, STEP, before, after, 0.01, rank, SIGMAS,
                          COUNT(SIGMAS), TAUS, COUNT(TAUS), out, work, bytes));
    for (size_t cell = 0; cell < CELLS; cell++) CHECK(out[cell] >= 0 && out[cell] <= 4);
    if (rank == columns) CLOSE(out[TRUE_CELL], 0, 1e-16);
    if (rank >= 12 && before)
        for (size_t cell = 0; cell < CELLS; cell++) CHECK(out[TRUE_CELL] <= out[cell]);
    OK(sec_fast_objective(y, y + points, weight, points, STEP, before, after, 0.01, rank, SIGMAS + 4,
                          1, TAUS + 2, 1, &alone, work, bytes));
    CLOSE(alone, out[CELLS - 1], 1e-6 * alone + 1e-16);

    /* The last of seven pairs is the one above. */
    double *firsts = random_doubles(7 * points), *seconds = random_doubles(7 * points);
    double *grids = random_doubles(7 * CELLS);
    memcpy(firsts + 6 * points, y, points * sizeof *y);
    memcpy(seconds + 6 * points, y + points, points * sizeof *y);
    OK(sec_fast_objective_stack_workspace(7, points, before, after, rank, &bytes));
    OK(sec_fast_objective_stack(firsts, seconds, 7, weight, points, STEP, before, after, 0.01, rank,
                                SIGMAS, COUNT(SIGMAS), TAUS, COUNT(TAUS), grids, bytes_of(bytes), bytes));
    for (size_t cell = 0; cell < CELLS; cell++)
        CLOSE(grids[6 * CELLS + cell], out[cell], 1e-8 * out[cell] + 1e-16);
}

static void bad_arguments(void) {
    const double good[] = {1, 2, 3}, zeros[3] = {0}, nans[] = {NAN, NAN, NAN};
    double out;
    size_t bytes;
    FAILS(NULL_POINTER, sec_fast_objective_workspace(3, 1, 0, 1, NULL));
    FAILS(INVALID_ARGUMENT, sec_fast_objective_workspace(0, 0, 0, 1, &bytes));
    FAILS(INVALID_ARGUMENT, sec_fast_objective_workspace(3, 1, 0, 0, &bytes));
    FAILS(INVALID_ARGUMENT, sec_fast_objective_workspace(3, 1, 0, 3, &bytes));
    FAILS(INVALID_ARGUMENT, sec_fast_objective_workspace(3, 2, SIZE_MAX, 1, &bytes));
    FAILS(TOO_LARGE, sec_fast_objective_workspace(SIZE_MAX, 1, 1, 1, &bytes));
    FAILS(TOO_LARGE, sec_fast_objective_workspace(SIZE_MAX / 2048, 1, 1, SIZE_MAX / 4096, &bytes));
    FAILS(TOO_LARGE, sec_fast_objective_stack_workspace(SIZE_MAX / 8, 3, 1, 0, 1, &bytes));
    OK(sec_fast_objective_workspace(3, 1, 0, 1, &bytes));
    void *work = bytes_of(bytes);
#define J(first, sigmas, n_sigmas, out, work, bytes)                                               \
    sec_fast_objective(first, good, good, 3, STEP, 1, 0, 0, 1, sigmas, n_sigmas, good, 1, out,   \
                       work, bytes)
    OK(J(good, good, 1, &out, work, bytes));
    OK(J(good, NULL, 0, NULL, work, bytes));
    FAILS(NULL_POINTER, J(NULL, good, 1, &out, work, bytes));
    FAILS(NULL_POINTER, J(good, NULL, 1, &out, work, bytes));
    FAILS(NULL_POINTER, J(good, good, 1, NULL, work, bytes));
    FAILS(NULL_POINTER, J(good, good, 1, &out, NULL, bytes));
    FAILS(SMALL_WORKSPACE, J(good, good, 1, &out, work, bytes - 1));
    FAILS(TOO_LARGE, J(good, good, SIZE_MAX, &out, work, bytes));
    FAILS(BAD_WIDTH, J(good, zeros, 1, &out, work, bytes));
    FAILS(NO_SIGNAL, J(zeros, good, 1, &out, work, bytes));
    FAILS(NOT_FINITE, J(nans, good, 1, &out, work, bytes));
}

void run_tests(void) {
    /* Columns, band and rank. Together they reach each solver and both kinds of transform. */
    const size_t cases[][4] = {{1, 0, 0, 1},    {1, 3, 4, 1},    {2, 1, 0, 2},    {9, 0, 0, 1},
                               {9, 2, 5, 9},    {17, 4, 9, 9},   {37, 5, 11, 14}, {50, 6, 13, 45},
                               {75, 21, 30, 15}, {150, 14, 22, 16}};
    for (size_t i = 0; i < COUNT(cases); i++) sweep(cases[i][0], cases[i][1], cases[i][2], cases[i][3]);
    bad_arguments();
}
