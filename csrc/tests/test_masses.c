#include "check.h"

static const double CUBIC[] = {14.035, -1.197, 0.0643, -0.0017};

static void the_calibration_continues_along_its_tangents(void) {
    const double parabola[] = {9, 0, -1}, expected[] = {10, 8, 5, 1, -3};
    double *log_m = random_doubles(5);
    OK(sec_fast_calibrate(parabola, 3, 1, 2, 0, 1, 5, log_m));
    for (size_t i = 0; i < 5; i++) CLOSE(log_m[i], expected[i], 1e-15);
    OK(sec_fast_calibrate(parabola, 3, -INFINITY, INFINITY, 3, 1, 1, log_m));
    CHECK(log_m[0] == 0);
    FAILS(BAD_CALIBRATION, sec_fast_calibrate(parabola, 3, -INFINITY, INFINITY, -2, 1, 5, log_m));
}

static double *axis_of(size_t points, int ragged) {
    double *log_m = random_doubles(points);
    OK(sec_fast_calibrate(CUBIC, 4, -INFINITY, INFINITY, 12, 8 / (double)points, points, log_m));
    for (size_t i = 1; ragged && i < points; i++)
        log_m[i] = log_m[i - 1] - (1e-4 + 20 * pow(random_share(), 8)) / (double)points;
    return log_m;
}

static void binning_matches_a_plain_search(size_t n, const double *log_m, size_t points, int sorted) {
    double *mass = random_doubles(n), *amount = random_doubles(n), *signal = random_doubles(points);
    for (size_t k = 0; k < n; k++) mass[k] = sorted ? 104.15 * (double)k : pow(10, 1 + 6 * mass[k]);
    double outside = NAN;
    OK(sec_fast_bin(mass, amount, n, log_m, points, signal, &outside));
    for (size_t k = 0; k < n; k++) {
        const double value = log10(mass[k]);
        if (value > log_m[0] || value < log_m[points - 1]) {
            outside -= amount[k];
            continue;
        }
        size_t i = 0;
        while (log_m[i + 1] > value) i++;
        const double later = (log_m[i] - value) / (log_m[i] - log_m[i + 1]);
        signal[i] -= amount[k] * (1 - later);
        signal[i + 1] -= amount[k] * later;
    }
    CLOSE(outside, 0, 1e-10);
    for (size_t i = 0; i < points; i++) CLOSE(signal[i], 0, 1e-8);
}

static void masses_on_the_points_stay_there(void) {
    const double log_m[] = {5.5, 5, 4, 3, 2.5}, mass[] = {1e3, 1e5, 1e4}, amount[] = {1, 2, 4};
    const double expected[] = {0, 2, 4, 1, 0};
    double signal[5];
    OK(sec_fast_bin(mass, amount, 3, log_m, 5, signal, NULL));
    for (size_t i = 0; i < 5; i++) CLOSE(signal[i], expected[i], 1e-13);
}

static void averages_match_plain_sums(size_t points) {
    const double *signal = random_doubles(points), *log_m = axis_of(points, 0);
    double found[3], sums[4] = {0};
    OK(sec_fast_averages(signal, log_m, points, found, found + 1, found + 2));
    for (size_t i = 0; i < points; i++)
        for (int k = 0; k < 4; k++) sums[k] += signal[i] * pow(10, (k - 1) * log_m[i]);
    for (int k = 0; k < 3; k++) CLOSE(found[k] * sums[k] / sums[k + 1], 1, 1e-13);
}

static void bad_arguments(void) {
    const double axis[] = {5, 4}, flat[] = {4, 4}, bad[] = {5, NAN}, negative[] = {-1e4, -1};
    double out[2], m;
    OK(sec_fast_calibrate(CUBIC, 4, 0, 1, 0, 1, 0, NULL));
    FAILS(NULL_POINTER, sec_fast_calibrate(NULL, 4, 0, 1, 0, 1, 2, out));
    FAILS(NULL_POINTER, sec_fast_calibrate(CUBIC, 4, 0, 1, 0, 1, 2, NULL));
    FAILS(INVALID_ARGUMENT, sec_fast_calibrate(CUBIC, 1, 0, 1, 0, 1, 2, out));
    FAILS(INVALID_ARGUMENT, sec_fast_calibrate(CUBIC, 4, 1, 0, 0, 1, 2, out));
    FAILS(BAD_CALIBRATION, sec_fast_calibrate(bad, 2, 0, 1, 0, 1, 2, out));
    FAILS(TOO_LARGE, sec_fast_calibrate(CUBIC, 4, 0, 1, 0, 1, SIZE_MAX, out));

    OK(sec_fast_bin(NULL, NULL, 0, axis, 2, out, NULL));
    FAILS(NULL_POINTER, sec_fast_bin(NULL, axis, 2, axis, 2, out, &m));
    FAILS(NULL_POINTER, sec_fast_bin(axis, NULL, 2, axis, 2, out, &m));
    FAILS(NULL_POINTER, sec_fast_bin(axis, axis, 2, NULL, 2, out, &m));
    FAILS(NULL_POINTER, sec_fast_bin(axis, axis, 2, axis, 2, NULL, &m));
    FAILS(INVALID_ARGUMENT, sec_fast_bin(axis, axis, 2, axis, 1, out, &m));
    FAILS(INVALID_ARGUMENT, sec_fast_bin(negative, axis, 2, axis, 2, out, &m));
    FAILS(BAD_CALIBRATION, sec_fast_bin(axis, axis, 2, flat, 2, out, &m));
    FAILS(NOT_FINITE, sec_fast_bin(bad, axis, 2, axis, 2, out, &m));
    FAILS(NOT_FINITE, sec_fast_bin(axis, bad, 2, axis, 2, out, &m));
    FAILS(TOO_LARGE, sec_fast_bin(axis, axis, SIZE_MAX, axis, 2, out, &m));
    FAILS(TOO_LARGE, sec_fast_bin(axis, axis, 2, axis, SIZE_MAX, out, &m));

    FAILS(NO_SIGNAL, sec_fast_averages(NULL, NULL, 0, &m, &m, &m));
    FAILS(NO_SIGNAL, sec_fast_averages(negative, axis, 2, &m, &m, &m));
    FAILS(NULL_POINTER, sec_fast_averages(NULL, axis, 2, &m, &m, &m));
    FAILS(NULL_POINTER, sec_fast_averages(axis, axis, 2, &m, NULL, &m));
    FAILS(NOT_FINITE, sec_fast_averages(bad, axis, 2, &m, &m, &m));
    FAILS(BAD_CALIBRATION, sec_fast_averages(axis, bad, 2, &m, &m, &m));
    FAILS(TOO_LARGE, sec_fast_averages(axis, axis, SIZE_MAX, &m, &m, &m));
}

void run_tests(void) {
    const size_t lengths[] = {0, 1, 7, 8, 9, 3001}, sizes[] = {2, 3, 17, 500};
    the_calibration_continues_along_its_tangents();
    for (size_t n = 0; n < COUNT(lengths); n++)
        for (size_t p = 0; p < COUNT(sizes); p++)
            for (int kind = 0; kind < 4; kind++)
                binning_matches_a_plain_search(lengths[n], axis_of(sizes[p], kind & 1), sizes[p],
                                               kind & 2);
    masses_on_the_points_stay_there();
    for (size_t points = 1; points < 20; points++) averages_match_plain_sums(points);
    bad_arguments();
}
