/* Smoothly varying kernels, which go by recurrence, with a slow tail and a remainder. */
#include "check.h"

#define STEP 0.02
enum { POINTS = 19, BEFORE = 45, AFTER = 290, WIDTH = BEFORE + AFTER + 1, ROWS = POINTS + WIDTH - 1 };

static const double OFFSETS[] = {-0.113, 1.507}, WEIGHTS[] = {0.01, 0.06};

struct setup {
    double sigma, tau, share, decay;
    size_t copies;
    int stretched;
};

static double spread(size_t j) { return 1 + 0.01 * (double)j; }

static long double density(struct setup s, size_t j, long double x) {
    const double sigma = s.sigma + 0.001 * (double)j, tau = s.tau + 0.01 * spread(j);
    long double sum = 0, own = 1;
    for (size_t k = 0; k <= s.copies; k++) {
        const long double at = k < s.copies ? x - OFFSETS[k] * (s.stretched ? spread(j) : 1) : x;
        const long double weight = k < s.copies ? WEIGHTS[k] : own;
        sum += weight * ((1 - s.share) * reference_emg(at, sigma, tau) +
                         s.share * reference_emg(at + tau - s.decay, sigma, s.decay));
        own -= weight;
    }
    return sum;
}

static void exact_column(struct setup s, size_t j, double *column) {
    long double sum = 0;
    for (int k = 0; k < WIDTH; k++) sum += column[k] = (double)density(s, j, (k - BEFORE) * STEP);
    for (int k = 0; k < WIDTH; k++) column[k] /= (double)sum;
}

static struct setup moved(struct setup s, int which, double by) {
    *(which == SEC_FAST_D_SIGMA ? &s.sigma
      : which == SEC_FAST_D_TAU ? &s.tau
      : which == SEC_FAST_D_SHARE ? &s.share
                                  : &s.decay) += by;
    return s;
}

static void columns_match(struct setup s, int which) {
    double *sigma = random_doubles(POINTS), *tau = random_doubles(POINTS), stretch[POINTS];
    for (size_t j = 0; j < POINTS; j++)
        sigma[j] = s.sigma + 0.001 * (double)j, tau[j] = s.tau + 0.01 * spread(j);
    for (size_t j = 0; j < POINTS; j++) stretch[j] = spread(j);
    sec_fast_matrix *g;
    OK(sec_fast_matrix_create_tailed(sigma, tau, POINTS, s.share, s.decay, OFFSETS, WEIGHTS, s.copies,
                                     s.stretched ? stretch : NULL, POINTS, STEP, BEFORE, AFTER, 0,
                                     which, &g));
    for (size_t j = 5; j < POINTS; j += 13) {
        double x[POINTS] = {0}, y[ROWS], expected[WIDTH], lower[WIDTH];
        const double h = 1e-6;
        x[j] = 1;
        OK(sec_fast_matrix_apply(g, x, 1, y));
        exact_column(which ? moved(s, which, h) : s, j, expected);
        if (which) exact_column(moved(s, which, -h), j, lower);
        for (size_t k = 0; k < WIDTH; k++)
            y[j + k] -= which ? (expected[k] - lower[k]) / (2 * h) : expected[k];
        for (size_t i = 0; i < ROWS; i++) CLOSE(y[i], 0, which ? 1e-7 : s.copies ? 1e-11 : 1e-13);
    }
    sec_fast_matrix_destroy(g);
}

static void bad_arguments(void) {
    const double w[] = {0.1}, bad[] = {NAN}, far[] = {1e300};
    sec_fast_matrix *g;
    size_t before, after;
#define CREATE(share, decay, offsets, weights, flags)                                              \
    sec_fast_matrix_create_tailed(w, w, 1, share, decay, offsets, weights, 1, NULL, 5, STEP, 3, 3, 0, flags, &g)
    FAILS(BAD_TAIL, CREATE(1, 1, w, w, 0));
    FAILS(BAD_TAIL, CREATE(NAN, 1, w, w, 0));
    FAILS(BAD_TAIL, CREATE(0.1, INFINITY, w, w, 0));
    FAILS(BAD_TAIL, CREATE(0.1, 1, bad, w, 0));
    FAILS(BAD_TAIL, CREATE(0.1, 1, w, bad, 0));
    FAILS(NULL_POINTER, CREATE(0.1, 1, NULL, w, 0));
    FAILS(TOO_LARGE, CREATE(0.1, 1, far, w, 0));
    FAILS(INVALID_ARGUMENT, CREATE(0.1, 1, w, w, SEC_FAST_D_TAU | SEC_FAST_D_DECAY));
    FAILS(INVALID_ARGUMENT, sec_fast_matrix_create(w, w, 1, 5, STEP, 3, 3, 0, SEC_FAST_D_SHARE, &g));
    CHECK(!g);
    FAILS(TOO_LARGE, sec_fast_matrix_band_tailed(w, w, 1, 0, 0, far, w, 1, NULL, STEP, 0.1, 0, &before, &after));
    FAILS(BAD_TAIL, sec_fast_matrix_band_tailed(w, w, 1, 0, 0, w, w, 1, bad, STEP, 0.1, 0, &before, &after));
}

void run_tests(void) {
    const struct setup setups[] = {{0.12, 0.15, 0, 0.6, 0, 0}, {0.12, -0.1, 0.08, 0.6, 0, 0},
                                   {0.02, 0.03, 0.08, 0.6, 0, 0}, {0.12, 0.15, 0.08, 0.6, 2, 0},
                                   {0.12, 0.15, 0.08, 0.6, 2, 1}};
    const int flags[] = {0, SEC_FAST_D_SIGMA, SEC_FAST_D_TAU, SEC_FAST_D_SHARE, SEC_FAST_D_DECAY};
    for (size_t i = 0; i < COUNT(setups); i++)
        for (size_t k = 0; k < COUNT(flags); k++) columns_match(setups[i], flags[k]);
    bad_arguments();
}
