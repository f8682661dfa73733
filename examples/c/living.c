/* The chromatogram of a living polymer, and its averages before and after correction.
 *
 *     cc living.c $(pkg-config --cflags --libs sec_fast) -lm -o living
 */
#include <math.h>
#include <sec_fast.h>
#include <stdio.h>
#include <stdlib.h>

enum { POINTS = 301, CHAINS = 400 };

static void check(int status) {
    if (status == SEC_FAST_OK) return;
    fprintf(stderr, "sec_fast: %s\n", sec_fast_status_message(status));
    exit(1);
}

static void report(const char *name, const double *signal, const double *log_m) {
    double mn, mw, mz;
    check(sec_fast_averages(signal, log_m, POINTS, &mn, &mw, &mz));
    printf("%-9s Mn %.4f Mw %.4f Mz %.4f\n", name, mn, mw, mz);
}

int main(void) {
    /* Once: the calibration along an axis from 14 to 20 mL, and the column's broadening. */
    const double calibration[] = {14, -1.1, 0.05, -0.0012}, step = 0.02, sigma = 0.125, tau = 0.21;
    double log_m[POINTS];
    size_t before, after;
    sec_fast_matrix *column;
    check(sec_fast_calibrate(calibration, 4, -INFINITY, INFINITY, 14, step, POINTS, log_m));
    check(sec_fast_matrix_band(&sigma, &tau, 1, step, 1e-10, 0, &before, &after));
    check(sec_fast_matrix_create(&sigma, &tau, 1, POINTS, step, before, after, 0, SEC_FAST_SAME_AXIS,
                                 &column));

    /* Each trial of a fit: chains in, chromatogram out. A refractometer responds to mass. */
    const double lambda = 150;
    double molar_mass[CHAINS], mass[CHAINS], ideal[POINTS], measured[POINTS];
    for (int i = 0; i < CHAINS; i++) {
        molar_mass[i] = 104.15 * (i + 1);
        mass[i] = molar_mass[i] * exp(i * log(lambda) - lambda - lgamma(i + 1));
    }
    check(sec_fast_bin(molar_mass, mass, CHAINS, log_m, POINTS, ideal, NULL));
    check(sec_fast_matrix_apply(column, ideal, 1, measured));
    report("ideal", ideal, log_m);
    report("measured", measured, log_m);

    /* The way back. */
    sec_fast_smoother *smoother;
    size_t bytes;
    double corrected[POINTS];
    check(sec_fast_smoother_create(column, 0.001, &smoother));
    check(sec_fast_smoother_workspace(smoother, &bytes));
    void *workspace = malloc(bytes);
    check(sec_fast_smoother_apply(smoother, measured, 1, corrected, workspace, bytes));
    report("corrected", corrected, log_m);

    free(workspace);
    sec_fast_smoother_destroy(smoother);
    sec_fast_matrix_destroy(column);
    return 0;
}
