#include "python/points/passes.h"
#include "python/survey/survey.h"

void secf_coarsen(const double *y, size_t n, size_t factor, double *means, double *summary) {
    const size_t count = n / factor;
    secf_box_means(y, count, factor, means);
    const double low = means[DISPATCH(highest)(means, count, -1)];
    const double span = means[secf_highest(means, count)] - low;
    for (size_t k = 0; k < count; k++) means[k] = span > 0 ? (means[k] - low) / span : 0;
    summary[0] = low, summary[1] = span, summary[2] = DISPATCH(longest_step)(y, n);
}

void secf_subtract(const double *y, size_t n, const double *knots, const double *levels,
                   size_t count, double origin, double step, double *out) {
    for (size_t k = 0, start = 0; k + 1 < count && start < n; k++) {
        const double next = k + 2 == count ? (double)n : ceil((knots[k + 1] - origin) / step);
        if (!(next > (double)start)) continue;
        const size_t stop = next < (double)n ? (size_t)next : n;
        const double slope = (levels[k + 1] - levels[k]) / (knots[k + 1] - knots[k]);
        const double first = levels[k] + slope * (origin + step * (double)start - knots[k]);
        DISPATCH(less_line)(y + start, stop - start, first, slope * step, out + start);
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
