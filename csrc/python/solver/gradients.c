/* How the logarithms of Mn, Mw, Mz, Mp and the dispersity follow each slice. */
#include "python/solver/solver.h"

#define LN10 2.302585092994045684

enum { MN, MW, MZ, MP, DISPERSITY };

void secf_gradients(const double *y, const double *log_m, size_t n, double *by_height,
                    double *by_mass) {
    double *masses = by_mass + MP * n, sums[4] = {0}, positive[4] = {0};
    const size_t top = secf_highest(y, n);
    for (size_t i = 0; i < n; i++) {
        const double m = masses[i] = exp(LN10 * (log_m[i] - log_m[top]));
        const double terms[4] = {y[i] / m, y[i], y[i] * m, y[i] * m * m};
        for (int k = 0; k < 4; k++) sums[k] += terms[k], positive[k] += y[i] > 0 ? terms[k] : 0;
    }
    int clipped = 0; /* as in the averages themselves */
    for (int k = 0; k < 4; k++) clipped |= sums[k] < 0.7 * positive[k];
    for (int k = 0; k < 4; k++) {
        const double sum = clipped ? positive[k] : sums[k];
        sums[k] = sum > 0 ? 1 / sum : 0;
    }
    for (size_t i = 0; i < n; i++) {
        const double m = masses[i], height = clipped && y[i] < 0 ? 0 : y[i];
        const double number = sums[0] / m, weight = sums[2] * m, z = sums[3] * m * m;
        by_height[MN * n + i] = sums[1] - number;
        by_height[MW * n + i] = weight - sums[1];
        by_height[MZ * n + i] = z - weight;
        by_height[DISPERSITY * n + i] = weight + number - 2 * sums[1];
        by_mass[MN * n + i] = height * number;
        by_mass[MW * n + i] = height * weight;
        by_mass[MZ * n + i] = height * (2 * z - weight);
        by_mass[DISPERSITY * n + i] = height * (weight - number);
    }
    /* Here the apex is sought along log M, which bends too little over a cap to matter. */
    double *rising = by_mass + MP * n;
    for (size_t i = 0; i < n; i++) rising[i] = -LN10 * log_m[i];
    secf_apex(rising, y, n, by_height + MP * n);
    for (size_t i = 0; i < n; i++) by_height[MP * n + i] *= -1, by_mass[MP * n + i] = i == top;
}

size_t secf_slow_tail(const double *y, size_t n, size_t *end) {
    const double shares[3] = {0.3, 0.03, 0};
    const size_t top = secf_highest(y, n);
    size_t first[3], last[3];
    for (int k = 0; k < 3; k++) {
        for (first[k] = 0; first[k] < top && y[first[k]] <= shares[k] * y[top];) first[k]++;
        for (last[k] = n - 1; last[k] > top && y[last[k]] <= shares[k] * y[top];) last[k]--;
    }
    *end = last[2];
    const size_t tail = last[1] - last[0], front = first[0] - first[1];
    return tail > front ? tail - front : 0;
}
