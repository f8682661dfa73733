/* How the logarithms of Mn, Mw, Mz, Mp and the dispersity follow each slice. */
#include "python/solver/solver.h"

#define LN10 2.302585092994045684

enum { MN, MW, MZ, MP, DISPERSITY };

/* The apex of a parabola through the cap moves by its tilt over its bend. */
static void of_apex(const double *y, const double *log_m, size_t n, size_t top, double *by_height) {
    size_t first = top, last = top;
    while (first > 0 && (first == top || y[first - 1] > 0.75 * y[top])) first--;
    while (last < n - 1 && (last == top || y[last + 1] > 0.75 * y[top])) last++;
    if (last - first < 2) return;
    const double half = (double)(last - first) / 2, mean_square = half * (half + 1) / 3;
    double along = 0, norm = 0;
    for (size_t i = first; i <= last; i++) {
        const double u = (double)(i - first) - half, bend = u * u - mean_square;
        along += bend * y[i], norm += bend * bend;
    }
    const double curvature = fmin(along / norm, -0.05 * y[top] / (half * half));
    const double slope = LN10 * (log_m[last] - log_m[first]) / (2 * half);
    const double scale = -slope / (2 * curvature * mean_square * (2 * half + 1));
    for (size_t i = first; i <= last; i++) by_height[i] = ((double)(i - first) - half) * scale;
}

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
        by_height[MP * n + i] = 0;
        by_height[DISPERSITY * n + i] = weight + number - 2 * sums[1];
        by_mass[MN * n + i] = height * number;
        by_mass[MW * n + i] = height * weight;
        by_mass[MZ * n + i] = height * (2 * z - weight);
        by_mass[MP * n + i] = i == top;
        by_mass[DISPERSITY * n + i] = height * (weight - number);
    }
    if (y[top] > 0) of_apex(y, log_m, n, top, by_height + MP * n);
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
