#include "python/survey/survey.h"

#define LANES 8

void secf_coarsen(const double *y, size_t n, size_t factor, double *means, double *summary) {
    const size_t count = n / factor;
    double jumps[LANES] = {0};
    size_t i = 1;
    for (; i + LANES <= n; i += LANES)
        for (size_t k = 0; k < LANES; k++) {
            const double jump = fabs(y[i + k] - y[i + k - 1]);
            jumps[k] = jump > jumps[k] ? jump : jumps[k];
        }
    for (; i < n; i++) jumps[0] = fmax(jumps[0], fabs(y[i] - y[i - 1]));
    for (size_t k = 1; k < LANES; k++) jumps[0] = fmax(jumps[0], jumps[k]);
    double low = INFINITY, high = -INFINITY;
    for (size_t k = 0; k < count; k++, y += factor) {
        double even = factor % 2 ? y[factor - 1] : 0, odd = 0;
        for (i = 0; i + 1 < factor; i += 2) even += y[i], odd += y[i + 1];
        means[k] = even + odd;
        low = means[k] < low ? means[k] : low, high = means[k] > high ? means[k] : high;
    }
    for (size_t k = 0; k < count; k++) means[k] = high > low ? (means[k] - low) / (high - low) : 0;
    summary[0] = low / (double)factor, summary[1] = (high - low) / (double)factor, summary[2] = jumps[0];
}

void secf_subtract(const double *y, size_t n, const double *knots, const double *levels,
                   size_t count, double sign, double *restrict out) {
    int start = 0;
    for (size_t k = 0; k + 1 < count; k++) {
        const double next = knots[k + 1] < (double)n ? knots[k + 1] : (double)n;
        const int stop = k + 2 == count ? (int)n : next > start ? (int)ceil(next) : start;
        const double slope = (levels[k + 1] - levels[k]) / (knots[k + 1] - knots[k]);
        const double knot = knots[k], level = levels[k];
        for (int i = start; i < stop; i++) out[i] = sign * (y[i] - (level + slope * (i - knot)));
        start = stop;
    }
}

void secf_moving_mean(const double *y, size_t n, size_t reach, double *sums, double *means) {
    sums[0] = 0;
    for (size_t i = 0; i < n; i++) sums[i + 1] = sums[i] + y[i];
    for (size_t i = 0; i < n; i++) {
        const size_t start = i > reach ? i - reach : 0, stop = n - i > reach ? i + reach + 1 : n;
        means[i] = (sums[stop] - sums[start]) / (double)(stop - start);
    }
}
