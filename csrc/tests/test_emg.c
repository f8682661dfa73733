#include "check.h"

static const double TAUS[] = {0, 0.02, 0.3, -0.3, 9};

static void every_length_matches_the_definition(double tau) {
    for (size_t n = 0; n < 75; n++) {
        double *x = random_doubles(n), *out = random_doubles(n);
        for (size_t i = 0; i < n; i++) x[i] = 6 * x[i] - 3;
        OK(sec_fast_emg(x, n, 0.2, tau, out));
        for (size_t i = 0; i < n; i++) CLOSE(out[i] / reference_emg(x[i], 0.2, tau), 1, 1e-12);
        OK(sec_fast_emg(x, n, 0.2, tau, x));
        CHECK(memcmp(x, out, n * sizeof *x) == 0);
    }
}

static void only_nan_gives_nan(double tau) {
    double x[] = {-INFINITY, -1e300, 1e300, INFINITY, NAN, 0};
    OK(sec_fast_emg(x, COUNT(x), 0.2, tau, x));
    CHECK(x[0] == 0 && x[1] == 0 && x[2] == 0 && x[3] == 0 && isnan(x[4]) && x[5] > 0);
}

static void the_mode_is_highest(double tau) {
    double mode;
    OK(sec_fast_emg_mode(0.2, tau, &mode));
    for (int side = -1; side < 2; side += 2)
        CHECK(reference_emg(mode, 0.2, tau) > reference_emg(mode + side * 1e-6, 0.2, tau));
}

static void bad_arguments(void) {
    double x = 0;
    OK(sec_fast_emg(NULL, 0, 1, 1, NULL));
    FAILS(NULL_POINTER, sec_fast_emg(NULL, 1, 1, 1, &x));
    FAILS(NULL_POINTER, sec_fast_emg(&x, 1, 1, 1, NULL));
    FAILS(NULL_POINTER, sec_fast_emg_mode(1, 1, NULL));
    FAILS(TOO_LARGE, sec_fast_emg(&x, SIZE_MAX, 1, 1, &x));
    FAILS(TOO_LARGE, sec_fast_emg(&x, SIZE_MAX / 8 + 2, 1, 1, &x));
    const double widths[][2] = {{0, 1}, {-1, 1}, {NAN, 1}, {INFINITY, 1}, {1, NAN}, {1, -INFINITY},
                                {1e-250, 1e-250}};
    for (size_t i = 0; i < COUNT(widths); i++) {
        FAILS(BAD_WIDTH, sec_fast_emg(&x, 1, widths[i][0], widths[i][1], &x));
        FAILS(BAD_WIDTH, sec_fast_emg_mode(widths[i][0], widths[i][1], &x));
    }
}

static void each_status_has_its_own_message(void) {
    for (int status = 0; status <= SEC_FAST_EMPTY_BAND; status++)
        for (int other = -1; other < status; other++)
            CHECK(strcmp(sec_fast_status_message(status), sec_fast_status_message(other)) != 0);
}

void run_tests(void) {
    for (size_t i = 0; i < COUNT(TAUS); i++) {
        every_length_matches_the_definition(TAUS[i]);
        only_nan_gives_nan(TAUS[i]);
        the_mode_is_highest(TAUS[i]);
    }
    bad_arguments();
    each_status_has_its_own_message();
}
