#include "check.h"

static const double SIGMA = 0.15, TAU = 0.2;

/* The problem is convex, so x is its solution if the gradient is zero where x > 0, and elsewhere
 * points away from the constraint. */
static void check_optimal(const sec_fast_matrix *g, double weight, const double *y, const double *x) {
    size_t rows, n;
    OK(sec_fast_matrix_shape(g, &rows, &n));
    double *residual = random_doubles(rows), *gradient = random_doubles(n);
    OK(sec_fast_matrix_apply(g, x, 1, residual));
    for (size_t i = 0; i < rows; i++) residual[i] -= y[i];
    OK(sec_fast_matrix_apply_transposed(g, residual, 1, gradient));
    const double stencil[] = {1, -4, 6, -4, 1};
    for (size_t j = 0; j < n; j++) {
        for (size_t k = 0; k < 5; k++)
            if (j + k >= 2 && j + k - 2 < n) gradient[j] += weight * stencil[k] * x[j + k - 2];
        CHECK(x[j] >= 0 && gradient[j] > -1e-8 && (x[j] == 0 || gradient[j] < 1e-8));
    }
}

static void solutions_are_optimal(size_t n, size_t before, size_t after, int flags, double weight) {
    sec_fast_matrix *g, *copy;
    sec_fast_smoother *smoother;
    size_t rows, bytes;
    OK(sec_fast_matrix_create(&SIGMA, &TAU, 1, n, 0.05, before, after, 0, flags, &g));
    OK(sec_fast_matrix_create(&SIGMA, &TAU, 1, n, 0.05, before, after, 0, flags, &copy));
    OK(sec_fast_smoother_create(copy, weight, &smoother));
    sec_fast_matrix_destroy(copy); /* the smoother must not need it */
    OK(sec_fast_smoother_workspace(smoother, &bytes));
    OK(sec_fast_matrix_shape(g, &rows, &n));
    double *y = random_doubles(4 * rows), *x = random_doubles(4 * n);
    for (size_t i = 0; i < rows; i++) {
        y[i] = exp(-pow(((double)i - (double)rows / 2) / 8, 2)) + 0.02 * (y[i] - 0.5);
        y[rows + i] -= 0.5;
        y[2 * rows + i] = 0;
        y[3 * rows + i] = 0x1p-700 * y[i];
    }
    OK(sec_fast_smoother_apply(smoother, y, 4, x, bytes_of(bytes), bytes));
    for (size_t s = 0; s < 3; s++) check_optimal(g, weight, y + s * rows, x + s * n);
    for (size_t j = 0; j < n; j++) CLOSE(0x1p700 * x[3 * n + j], x[j], 1e-6);
    sec_fast_smoother_destroy(smoother);
    sec_fast_matrix_destroy(g);
}

static void bad_arguments(void) {
    sec_fast_matrix *g;
    sec_fast_smoother *s;
    size_t bytes;
    double y[] = {1, 2}, x[2];
    OK(sec_fast_matrix_create(&SIGMA, &TAU, 1, 2, 0.05, 3, 3, 0, SEC_FAST_SAME_AXIS, &g));
    FAILS(NULL_POINTER, sec_fast_smoother_create(NULL, 1, &s));
    FAILS(NULL_POINTER, sec_fast_smoother_create(g, 1, NULL));
    FAILS(INVALID_ARGUMENT, sec_fast_smoother_create(g, 0, &s));
    FAILS(INVALID_ARGUMENT, sec_fast_smoother_create(g, NAN, &s));
    CHECK(!s);
    OK(sec_fast_smoother_create(g, 1, &s));
    FAILS(NULL_POINTER, sec_fast_smoother_workspace(NULL, &bytes));
    FAILS(NULL_POINTER, sec_fast_smoother_workspace(s, NULL));
    OK(sec_fast_smoother_workspace(s, &bytes));
    void *work = bytes_of(bytes);
    OK(sec_fast_smoother_apply(s, NULL, 0, NULL, NULL, 0));
    FAILS(NULL_POINTER, sec_fast_smoother_apply(NULL, y, 1, x, work, bytes));
    FAILS(NULL_POINTER, sec_fast_smoother_apply(s, NULL, 1, x, work, bytes));
    FAILS(NULL_POINTER, sec_fast_smoother_apply(s, y, 1, NULL, work, bytes));
    FAILS(NULL_POINTER, sec_fast_smoother_apply(s, y, 1, x, NULL, bytes));
    FAILS(SMALL_WORKSPACE, sec_fast_smoother_apply(s, y, 1, x, work, bytes - 1));
    FAILS(TOO_LARGE, sec_fast_smoother_apply(s, y, SIZE_MAX / 2 + 2, x, work, bytes));
    for (int infinite = 0; infinite < 2; infinite++) {
        y[1] = infinite ? INFINITY : NAN;
        FAILS(NOT_FINITE, sec_fast_smoother_apply(s, y, 1, x, work, bytes));
    }
    sec_fast_smoother_destroy(s);
    sec_fast_smoother_destroy(NULL);
    sec_fast_matrix_destroy(g);

    OK(sec_fast_matrix_create(&SIGMA, &TAU, 1, 500000000, 0.05, 0, 0, 0, 0, &g));
    FAILS(TOO_LARGE, sec_fast_smoother_create(g, 1, &s));
    sec_fast_matrix_destroy(g);
}

void run_tests(void) {
    const size_t sizes[] = {1, 2, 3, 8, 13, 67, 130}, bands[][2] = {{0, 0}, {0, 1}, {4, 4}, {17, 46}};
    const double weights[] = {1e-6, 0.01, 100};
    for (size_t p = 0; p < COUNT(sizes); p++)
        for (size_t b = 0; b < COUNT(bands); b++)
            for (size_t w = 0; w < 2 * COUNT(weights); w++)
                solutions_are_optimal(sizes[p], bands[b][0], bands[b][1],
                                      w % 2 ? SEC_FAST_SAME_AXIS : 0, weights[w / 2]);
    bad_arguments();
}
