#include "python/survey/survey.h"

double secf_drift(const double *x, size_t n, double step) {
    double lowest = x[0], highest = x[0];
    for (ptrdiff_t i = 1; i < (ptrdiff_t)n; i++) {
        const double start = x[i] - (double)i * step;
        lowest = lowest < start ? lowest : start;
        highest = highest > start ? highest : start;
    }
    return highest - lowest;
}

void secf_moving_mean(const double *y, size_t n, size_t reach, double *sums, double *means) {
    sums[0] = 0;
    for (size_t i = 0; i < n; i++) sums[i + 1] = sums[i] + y[i];
    for (size_t i = 0; i < n; i++) {
        const size_t start = i > reach ? i - reach : 0, stop = n - i > reach ? i + reach + 1 : n;
        means[i] = (sums[stop] - sums[start]) / (double)(stop - start);
    }
}

/* Keys' cubic convolution keeps a peak's area, mean and variance. */
static double keys(double d) {
    return d < 1 ? (1.5 * d - 2.5) * d * d + 1 : d < 2 ? -0.5 * (d - 1) * (d - 2) * (d - 2) : 0;
}

void secf_refine(const double *y, size_t n, size_t factor, double *restrict weights,
                 double *restrict fine) {
    for (size_t k = 0; k < 5; k++)
        for (size_t p = 0; p < factor; p++)
            weights[k * factor + p] = keys(fabs(((double)p + 0.5) / (double)factor + 1.5 - (double)k));
    for (size_t i = 0; i < n; i++, fine += factor) {
        double near[5];
        for (size_t k = 0; k < 5; k++) near[k] = y[i + k < 2 ? 0 : i + k - 2 < n ? i + k - 2 : n - 1];
        for (size_t p = 0; p < factor; p++) {
            double sum = 0;
            for (size_t k = 0; k < 5; k++) sum += near[k] * weights[k * factor + p];
            fine[p] = sum;
        }
    }
}
