/* Small sums of linear propagation. */
#include <string.h>

#include "python/solver/solver.h"

void secf_stencilled(const double *weights, size_t length, size_t before, const double *y, size_t n,
                     double *restrict out) {
    memset(out, 0, n * sizeof *out);
    for (size_t k = 0; k < length; k++) {
        const size_t later = k > before ? k - before : 0, earlier = k < before ? before - k : 0;
        const double weight = weights[k];
        if (weight == 0 || later + earlier >= n) continue;
        for (size_t i = 0; i < n - later - earlier; i++) out[later + i] += weight * y[earlier + i];
    }
}

double secf_dot(const double *a, const double *b, size_t n) {
    double sums[8] = {0}, sum = 0;
    size_t i = 0;
    for (; i + 8 <= n; i += 8)
        for (size_t lane = 0; lane < 8; lane++) sums[lane] += a[i + lane] * b[i + lane];
    for (; i < n; i++) sum += a[i] * b[i];
    for (size_t lane = 0; lane < 8; lane++) sum += sums[lane];
    return sum;
}

void secf_widen(const double *x, size_t n, double first, double step, const double *half, size_t boxes,
                double floor, double *restrict low, double *restrict high) {
    const double per_step = 1 / step, last = (double)(boxes - 1);
    for (size_t i = 0; i < n; i++) {
        double place = (x[i] - first) * per_step;
        place = place < 0 ? 0 : place > last ? last : place;
        const int box = place < last ? (int)place : (int)boxes - 2;
        const double reach = half[box] + (place - box) * (half[box + 1] - half[box]);
        low[i] = high[i] - reach > floor ? high[i] - reach : floor;
        high[i] += reach;
    }
}
