/* A trace in boxes: their means, how sharply they bend, and where they stand out of the noise. */
#include "python/solver/solver.h"

#define SIGNIFICANT 4.0

double secf_box_peak(const double *signal, size_t boxes, size_t factor, double *means, size_t *top) {
    secf_box_means(signal, boxes, factor, means);
    const double highest = means[*top = secf_highest(means, boxes)];
    for (size_t i = 0; highest > 0 && i < boxes; i++) means[i] /= highest;
    return highest;
}

/* The square root is the smoother curve near zero, and its square cannot dip below it. */
void secf_refine_positive(const double *y, size_t boxes, size_t factor, double scale, double *scratch,
                          double *fine) {
    double area = 0;
    for (size_t box = 0; box < boxes; box++) area += y[box], scratch[box] = sqrt(y[box]);
    DISPATCH(refine)(scratch, boxes, factor, scratch + boxes, fine);
    const double sum = secf_dot(fine, fine, boxes * factor);
    scale = sum > 0 ? scale * ((double)factor * area / sum) : 0;
    for (size_t i = 0; i < boxes * factor; i++) fine[i] = fine[i] * fine[i] * scale;
}

double secf_sharpness(const double *y, size_t n, double width) {
    const size_t lag = (size_t)fmin(fmax(rint(width), 1), (double)((n - 1) / 2));
    double most = 0;
    if (!lag) return 0;
    for (size_t i = 2 * lag; i < n; i++) {
        const double bend = fabs(y[i] - 2 * y[i - lag] + y[i - 2 * lag]);
        most = bend > most ? bend : most;
    }
    const double ratio = fmin(width / (double)lag, 1.5);
    return most * ratio * ratio;
}

static double mean_about(const double *sums, size_t n, size_t i, size_t reach) {
    const size_t start = i > reach ? i - reach : 0, stop = n - i > reach ? i + reach + 1 : n;
    return (sums[stop] - sums[start]) / (double)(stop - start);
}

void secf_support(const double *y, size_t n, double noise, double width, double *sums,
                  size_t *start, size_t *stop) {
    size_t high = 0;
    sums[0] = 0;
    for (size_t i = 0; i < n; i++) sums[i + 1] = sums[i] + y[i], high += y[i] > 0.5;
    const size_t narrow = (size_t)fmin(fmax(rint(width), 1), 1e9);
    /* A low, broad tail shows only in means on the scale of the peak itself. */
    const size_t reaches[2] = {narrow, high / 4 > narrow ? high / 4 : narrow};
    *start = n, *stop = 0;
    for (int k = 0; k < 2; k++) {
        const size_t reach = reaches[k];
        const double threshold = SIGNIFICANT * noise / sqrt(2 * (double)reach + 1);
        size_t first = 0, last = n;
        while (first < n && mean_about(sums, n, first, reach) <= threshold) first++;
        if (first == n) continue;
        while (mean_about(sums, n, last - 1, reach) <= threshold) last--;
        while (first > 0 && mean_about(sums, n, first, reach) > 0) first--;
        while (last < n && mean_about(sums, n, last - 1, reach) > 0) last++;
        *start = first < *start ? first : *start, *stop = last > *stop ? last : *stop;
    }
    if (*stop <= *start) *start = 0, *stop = n;
}
