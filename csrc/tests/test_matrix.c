#include "check.h"

#define STEP 0.05

struct setup {
    size_t points, before, after, n;
    int flags;
    double cutoff, *sigma, *tau;
};

static size_t rows_of(struct setup s) {
    return s.points + (s.flags & SEC_FAST_SAME_AXIS ? 0 : s.before + s.after);
}

static sec_fast_matrix *create(struct setup s) {
    sec_fast_matrix *g;
    OK(sec_fast_matrix_create(s.sigma, s.tau, s.n, s.points, STEP, s.before, s.after, s.cutoff,
                              s.flags, &g));
    return g;
}

/* G from its definition, a column after another. */
static double *dense(struct setup s) {
    const size_t rows = rows_of(s), width = s.before + s.after + 1;
    const size_t dropped = s.flags & SEC_FAST_SAME_AXIS ? s.before : 0;
    double *g = random_doubles(rows * s.points), *band = random_doubles(width);
    memset(g, 0, rows * s.points * sizeof *g);
    for (size_t j = 0; j < s.points; j++) {
        const double sigma = s.sigma[j % s.n], tau = s.tau[j % s.n];
        double mode = 0, top = 0, sum = 0;
        if (s.flags & SEC_FAST_ORIGIN_MODE) OK(sec_fast_emg_mode(sigma, tau, &mode));
        for (size_t k = 0; k < width; k++) {
            band[k] = reference_emg(mode + ((double)k - (double)s.before) * STEP, sigma, tau);
            top = fmax(top, band[k]);
        }
        for (size_t k = 0; k < width; k++) sum += band[k] *= band[k] >= s.cutoff * top;
        for (size_t k = 0; k < width; k++)
            if (j + k >= dropped && j + k - dropped < rows)
                g[j * rows + j + k - dropped] = band[k] / sum;
    }
    return g;
}

static void products_match(const sec_fast_matrix *g, const double *expected, size_t count) {
    size_t rows, columns;
    OK(sec_fast_matrix_shape(g, &rows, &columns));
    double *x = random_doubles(count * columns), *gx = random_doubles(count * rows);
    double *y = random_doubles(count * rows), *gy = random_doubles(count * columns);
    OK(sec_fast_matrix_apply(g, x, count, gx));
    OK(sec_fast_matrix_apply_transposed(g, y, count, gy));
    for (size_t s = 0; s < count; s++)
        for (size_t j = 0; j < columns; j++)
            for (size_t i = 0; i < rows; i++) {
                gx[s * rows + i] -= expected[j * rows + i] * x[s * columns + j];
                gy[s * columns + j] -= expected[j * rows + i] * y[s * rows + i];
            }
    for (size_t i = 0; i < count * rows; i++) CLOSE(gx[i], 0, 1e-12);
    for (size_t j = 0; j < count * columns; j++) CLOSE(gy[j], 0, 1e-12);
    if (!count) return;
    x[(size_t)(random_share() * (double)(count * columns))] = NAN;
    y[(size_t)(random_share() * (double)(count * rows))] = INFINITY;
    FAILS(NOT_FINITE, sec_fast_matrix_apply(g, x, count, gx));
    FAILS(NOT_FINITE, sec_fast_matrix_apply_transposed(g, y, count, gy));
}

static struct setup random_setup(size_t points, size_t before, size_t after, int uniform, int flags) {
    const size_t n = uniform ? 1 : points;
    struct setup s = {points, before, after, n, flags, 0, random_doubles(n), random_doubles(n)};
    for (size_t j = 0; j < n; j++) {
        s.sigma[j] = 0.06 + 0.2 * s.sigma[j];
        s.tau[j] = (j % 3 == 2 ? -1 : 1) * (0.05 + s.tau[j]);
    }
    return s;
}

static void awkward_sizes(void) {
    const size_t sizes[] = {1, 2, 7, 8, 9, 33, 211}, counts[] = {0, 1, 3, 4, 9, 17};
    const size_t bands[][2] = {{0, 0}, {1, 0}, {0, 6}, {3, 4}, {9, 14}, {70, 135}};
    for (size_t p = 0; p < COUNT(sizes); p++)
        for (size_t b = 0; b < COUNT(bands); b++)
            for (int kind = 0; kind < 4; kind++) {
                const int flags = (kind & SEC_FAST_SAME_AXIS) | (b % 2 ? SEC_FAST_ORIGIN_MODE : 0);
                struct setup s = random_setup(sizes[p], bands[b][0], bands[b][1], kind % 2, flags);
                s.cutoff = p % 2 ? 0.01 : 0;
                sec_fast_matrix *g = create(s);
                const double *expected = dense(s);
                for (size_t c = 0; c < COUNT(counts); c++) products_match(g, expected, counts[c]);
                sec_fast_matrix_destroy(g);
            }
}

static void a_table_is_used_as_given(void) {
    const double kernel[] = {1, -2, 5}, expected[] = {1, -2, 5, 0, 0, 1, -2, 5};
    sec_fast_matrix *g;
    OK(sec_fast_matrix_create_tabulated(kernel, 2, 1, 1, 0, &g));
    products_match(g, expected, 5);
    sec_fast_matrix_destroy(g);
}

static double *applied(struct setup s, const double *x) {
    sec_fast_matrix *g = create(s);
    double *y = random_doubles(rows_of(s));
    OK(sec_fast_matrix_apply(g, x, 1, y));
    sec_fast_matrix_destroy(g);
    return y;
}

/* `scale` takes the kernels from well sampled to narrower than a step. */
static void derivatives_match_differences(struct setup s, int which, double scale) {
    const double *x = random_doubles(s.points), h = 1e-6 * scale;
    double *varied = which == SEC_FAST_D_SIGMA ? s.sigma : s.tau, *y[2];
    for (size_t j = 0; j < s.n; j++) s.sigma[j] *= scale, s.tau[j] *= j % 4 == 1 ? 1e-3 * scale : scale;
    struct setup derivative = s;
    derivative.flags |= which;
    const double *found = applied(derivative, x);
    for (int side = 0; side < 2; side++) {
        for (size_t j = 0; j < s.n; j++) varied[j] += side ? -2 * h : h;
        y[side] = applied(s, x);
    }
    for (size_t i = 0; i < rows_of(s); i++)
        CLOSE(found[i], (y[0][i] - y[1][i]) / (2 * h), 1e-6 / scale);
}

static void the_band_holds_the_kernel(double sigma, double tau, int flags) {
    size_t before, after;
    double mode = 0, sum = 0;
    OK(sec_fast_matrix_band(&sigma, &tau, 1, STEP, 1e-8, flags, &before, &after));
    if (flags) OK(sec_fast_emg_mode(sigma, tau, &mode));
    for (size_t k = 0; k <= before + after; k++)
        sum += STEP * reference_emg(mode + ((double)k - (double)before) * STEP, sigma, tau);
    CLOSE(sum, 1, 2e-8);
    CHECK((double)(before + after) * STEP < 13 * sigma + 21 * fabs(tau));
}

static void bad_arguments(void) {
    const double w[] = {0.1, 0.1}, bad[] = {0.1, NAN};
    sec_fast_matrix *g = (sec_fast_matrix *)&g;
    size_t n;
    FAILS(NULL_POINTER, sec_fast_matrix_create(NULL, w, 1, 5, STEP, 1, 1, 0, 0, &g));
    CHECK(!g);
    FAILS(NULL_POINTER, sec_fast_matrix_create(w, NULL, 1, 5, STEP, 1, 1, 0, 0, &g));
    FAILS(NULL_POINTER, sec_fast_matrix_create(w, w, 1, 5, STEP, 1, 1, 0, 0, NULL));
    FAILS(INVALID_ARGUMENT, sec_fast_matrix_create(w, w, 1, 0, STEP, 1, 1, 0, 0, &g));
    FAILS(INVALID_ARGUMENT, sec_fast_matrix_create(w, w, 0, 0, STEP, 1, 1, 0, 0, &g));
    FAILS(INVALID_ARGUMENT, sec_fast_matrix_create(w, w, 2, 5, STEP, 1, 1, 0, 0, &g));
    FAILS(INVALID_ARGUMENT, sec_fast_matrix_create(w, w, 1, 5, 0, 1, 1, 0, 0, &g));
    FAILS(INVALID_ARGUMENT, sec_fast_matrix_create(w, w, 1, 5, STEP, 1, 1, NAN, 0, &g));
    FAILS(INVALID_ARGUMENT, sec_fast_matrix_create(w, w, 1, 5, STEP, 1, 1, 0, 1 << 20, &g));
    FAILS(INVALID_ARGUMENT, sec_fast_matrix_create(w, w, 1, 5, STEP, 1, 1, 0,
                                                   SEC_FAST_D_SIGMA | SEC_FAST_D_TAU, &g));
    FAILS(BAD_WIDTH, sec_fast_matrix_create(w, bad, 2, 2, STEP, 1, 1, 0, 0, &g));
    FAILS(NULL_POINTER, sec_fast_matrix_create_tabulated(NULL, 5, 0, 1, 0, &g));
    FAILS(NULL_POINTER, sec_fast_matrix_create_tabulated(w, 5, 0, 1, 0, NULL));
    FAILS(NOT_FINITE, sec_fast_matrix_create_tabulated(bad, 5, 0, 1, 0, &g));
    FAILS(INVALID_ARGUMENT, sec_fast_matrix_create_tabulated(w, 5, 0, 1, SEC_FAST_D_TAU, &g));
    const size_t huge[][3] = {{SIZE_MAX, 0, 0}, {5, SIZE_MAX, 1}, {5, 1, SIZE_MAX},
                              {5, SIZE_MAX / 2 + 1, SIZE_MAX / 2 + 1}, {100000, 100000, 0}};
    for (size_t i = 0; i < COUNT(huge); i++) {
        const size_t *s = huge[i];
        FAILS(TOO_LARGE, sec_fast_matrix_create(w, w, 1, s[0], STEP, s[1], s[2], 0, 0, &g));
        FAILS(TOO_LARGE, sec_fast_matrix_create_tabulated(w, s[0], s[1], s[2], 0, &g));
    }
    FAILS(NULL_POINTER, sec_fast_matrix_band(w, w, 1, STEP, 0.1, 0, NULL, &n));
    FAILS(NULL_POINTER, sec_fast_matrix_band(NULL, w, 1, STEP, 0.1, 0, &n, &n));
    FAILS(INVALID_ARGUMENT, sec_fast_matrix_band(w, w, 0, STEP, 0.1, 0, &n, &n));
    FAILS(INVALID_ARGUMENT, sec_fast_matrix_band(w, w, 1, STEP, 0, 0, &n, &n));
    FAILS(TOO_LARGE, sec_fast_matrix_band(w, w, SIZE_MAX, STEP, 0.1, 0, &n, &n));
    FAILS(TOO_LARGE, sec_fast_matrix_band(w, w, 1, 1e-300, 0.1, 0, &n, &n));

    double out[2];
    OK(sec_fast_matrix_create(w, w, 1, 2, STEP, 0, 0, 0, 0, &g));
    FAILS(NULL_POINTER, sec_fast_matrix_shape(NULL, &n, &n));
    FAILS(NULL_POINTER, sec_fast_matrix_shape(g, &n, NULL));
    for (int transposed = 0; transposed < 2; transposed++) {
        int (*product)(const sec_fast_matrix *, const double *, size_t, double *) =
            transposed ? sec_fast_matrix_apply_transposed : sec_fast_matrix_apply;
        OK(product(g, NULL, 0, NULL));
        FAILS(NULL_POINTER, product(NULL, w, 1, out));
        FAILS(NULL_POINTER, product(g, NULL, 1, out));
        FAILS(NULL_POINTER, product(g, w, 1, NULL));
        FAILS(TOO_LARGE, product(g, w, SIZE_MAX / 2 + 2, out));
    }
    sec_fast_matrix_destroy(g);
    sec_fast_matrix_destroy(NULL);
}

void run_tests(void) {
    awkward_sizes();
    a_table_is_used_as_given();
    /* At sigma = step / sqrt(6), which these scales avoid, G has a corner. */
    const double scales[] = {1, 0.4, 0.06};
    for (int kind = 0; kind < 48; kind++) {
        struct setup s = random_setup(kind % 3 ? 37 : 1, 5, 12, kind & 4, kind & 3);
        s.cutoff = kind % 5 ? 0 : 0.01;
        const int which = kind & 8 ? SEC_FAST_D_TAU : SEC_FAST_D_SIGMA;
        derivatives_match_differences(s, which, scales[kind / 16]);
    }
    for (int flags = 0; flags <= SEC_FAST_ORIGIN_MODE; flags++)
        for (int k = -3; k <= 3; k++) the_band_holds_the_kernel(0.2, 0.05 * k * k * k, flags);
    bad_arguments();
}
