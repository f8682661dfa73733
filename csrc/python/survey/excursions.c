#include "python/survey/survey.h"

/* Alternating maxima and minima at least `swing` apart, with both ends. Returns their number. */
static size_t turning_points(const double *y, size_t n, double swing, ptrdiff_t *indices) {
    size_t count = 0, lowest = 0, highest = 0;
    int direction = 0;
    for (size_t i = 1; i < n; i++) {
        if (y[i] > y[highest]) highest = i;
        if (y[i] < y[lowest]) lowest = i;
        if (direction <= 0 && y[i] - y[lowest] > swing) {
            indices[count++] = (ptrdiff_t)lowest;
            direction = 1, highest = i;
        } else if (direction >= 0 && y[highest] - y[i] > swing) {
            indices[count++] = (ptrdiff_t)highest;
            direction = -1, lowest = i;
        }
    }
    if (direction) indices[count++] = (ptrdiff_t)(direction > 0 ? highest : lowest);
    return count;
}

/* From the apex to the valley at `turn`, or to where the peak is lost in the baseline. */
static ptrdiff_t edge(const double *relief, ptrdiff_t apex, ptrdiff_t turn, double sign, double lost) {
    const ptrdiff_t way = turn > apex ? 1 : -1;
    while (apex != turn && sign * relief[apex] > lost) apex += way;
    return apex;
}

/* Taken half way down to the edge, so that a peak on a shelf keeps its own width. */
static double half_width(const double *relief, ptrdiff_t apex, ptrdiff_t edge, double sign) {
    if (edge == apex) return 0;
    const ptrdiff_t way = edge > apex ? 1 : -1;
    const double half = (sign * relief[apex] + fmax(sign * relief[edge], 0)) / 2;
    ptrdiff_t i = apex + way;
    while (i != edge && sign * relief[i] > half) i += way;
    const double fall = sign * (relief[i - way] - relief[i]);
    return (double)((i - apex) * way) - (fall > 0 ? (half - sign * relief[i]) / fall : 0);
}

size_t secf_excursions(const double *relief, size_t n, double swing, double least, ptrdiff_t *turns,
                       double *rows) {
    const size_t count = turning_points(relief, n, swing, turns);
    size_t found = 0;
    for (size_t k = 0; k < count; k++) {
        const ptrdiff_t apex = turns[k];
        const double sign = relief[apex] > relief[turns[k ? k - 1 : 1]] ? 1 : -1;
        const double height = sign * relief[apex];
        if (height <= least) continue;
        const double lost = fmax(0.005 * height, 0.1 * swing);
        const ptrdiff_t start = edge(relief, apex, k ? turns[k - 1] : 0, sign, lost);
        const ptrdiff_t stop =
            edge(relief, apex, k + 1 < count ? turns[k + 1] : (ptrdiff_t)n - 1, sign, lost);
        double area = -(relief[start] + relief[stop]) / 2;
        for (ptrdiff_t i = start; i <= stop; i++) area += relief[i];
        double *row = rows + SECF_EXCURSION * found++;
        row[0] = (double)start, row[1] = (double)apex, row[2] = (double)stop;
        row[3] = relief[apex], row[4] = sign * fmax(sign * area, height / 2);
        /* One that an end of the trace cuts before its top has no width on that side. */
        row[5] = k ? half_width(relief, apex, start, sign) : 0;
        row[6] = k + 1 < count ? half_width(relief, apex, stop, sign) : 0;
    }
    return found;
}
